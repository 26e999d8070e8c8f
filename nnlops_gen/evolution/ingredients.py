"""Switches with which the validation shows what each ingredient does. No card can set them."""

from typing import NamedTuple


class Ingredients(NamedTuple):
    """The defaults are those of every run. The first five act at NNLO only."""

    three_loops: bool = True
    k2: bool = True
    hand_over: bool = True
    double_soft: bool = True
    hard_term: bool = True
    spin: bool = True
    smallest_angle: float = 0.0  # the plain shower makes no parton closer than this to a parent
    smallest_share: float = 0.0  # and no gluon with a smaller v


EVERYTHING = Ingredients()
