"""A distance from NNLL at a few couplings, its limit, and the verdict on it."""

from typing import NamedTuple

from scripts.validation.common import Curve
from scripts.validation.logarithms.comparison import Comparison, Point
from scripts.validation.nnll.variants import COMPLETE

CLEARLY = 3.0  # standard deviations


def _listed(points: list[Point]) -> str:
    return "  ".join(f"{point.x:.3g}: {point.value:+.3f}({1000 * point.error:.0f})" for point in points)


class Distance(NamedTuple):
    observable: str
    points: list[Point]
    allowance: float
    # If the points bend: the part of them that gets a parabola, and the rest, which gets a line.
    bent: list[Point] | None = None
    straight: list[Point] | None = None

    @property
    def curve(self) -> Curve:
        parts = None if self.bent is None else (self.straight, self.bent)
        return Comparison("", self.observable, "", self.points, parts=parts).curve

    @property
    def is_clearly_off(self) -> bool:
        return abs(self.curve.intercept) > max(self.allowance, CLEARLY * self.curve.error)

    @property
    def fault(self) -> str:
        """Return why this is not shown to be NNLL, or nothing. A limit that is too imprecise to fail does not pass."""
        if not (self.is_clearly_off or 2.0 * self.curve.error <= self.allowance):
            return "TOO FEW EVENTS"
        return "OFF" if abs(self.curve.intercept) > self.allowance else ""

    def __str__(self) -> str:
        curve = self.curve
        points = _listed(self.points) + (f"; of which bent {_listed(self.bent)}" if self.bent else "")
        return (
            f"{self.observable:8} {points}  ->  {curve.intercept:+.3f} +- {curve.error:.3f}  (chi^2 {curve.chi2:.1f})"
        )


def fault(variant: str, distances: list[Distance]) -> str:
    """Return why a variant's result is not what it must be: NNLL with all terms, and clearly not without some."""
    if variant == COMPLETE:
        return ", ".join(f"{distance.observable} {distance.fault}" for distance in distances if distance.fault)
    return "" if any(distance.is_clearly_off for distance in distances) else "NOT SEEN TO FAIL"
