"""Notices that a run may have cause to give many times, since each of its threads builds its own generator."""

import logging
from functools import cache


@cache
def say_once(level: int, message: str) -> None:
    logging.getLogger(__name__).log(level, message)
