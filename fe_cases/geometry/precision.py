"""How far a typed point may be from where it was meant to be.

A point that is meant to lie on a slanted or curved edge misses it by the rounding of its last decimal. So the decimals
that were typed set the tolerance. The *rounding* of some coordinates is half a unit of their last decimal. It is 0 if
they were computed to full precision, and NaN if they are so short that they must be meant exactly.
"""

import math
from dataclasses import dataclass

import numpy as np

from fe_cases.core.arrays import Array, norm
from fe_cases.core.errors import place
from fe_cases.core.remarks import Remarks
from fe_cases.geometry.nearby import SAME_POINT, Edges, feet_on

_FEWEST_DECIMALS = 3  # with fewer, numbers are dimensions and not rounded results
_MOST_DIGITS = 14  # with more, they were computed
_FEWEST_DIGITS = 5  # from which a count of significant digits, as %g prints them, is no coincidence
_COARSEST = 2e-3  # of the extent: a coarser last decimal is the grid that the model was drawn on
_SLIGHT = 1e-6  # of the extent: a miss this small is not drawn on purpose, and mending it deserves only a note
_STRICTLY = 0.999  # a miss of a whole unit in the last decimal is meant
_SAMPLE = 3000  # coordinates are enough to show their decimals
_ROUND_OFF = 1e-15  # of the extent: a point that is on its edge to this keeps the digits it was given
_ALONG_AXIS = 1e-12  # the lesser component of a unit tangent


def rounding_of(coordinates: Array, extent: float) -> float:
    """Half a unit in the last decimal of these coordinates, 0 if they were computed, or NaN if they are exact."""
    numbers = np.abs(coordinates[coordinates != 0])
    numbers = numbers[:: 1 + len(numbers) // _SAMPLE]
    if not len(numbers):
        return math.nan
    powers = np.floor(np.log10(numbers)).astype(int)
    digits = np.array([len(f"{number:.14e}"[:16].rstrip("0")) - 1 for number in numbers.tolist()])
    if digits.max() > _MOST_DIGITS:
        single = np.array_equal(numbers.astype(np.float32), numbers)
        return float(np.spacing(np.float32(numbers.max()))) / 2 if single else 0.0
    decimals = int((digits - 1 - powers).max())
    if decimals < _FEWEST_DECIMALS:
        return math.nan
    if digits.max() >= _FEWEST_DIGITS and digits[powers == powers.max()].max() == digits.max():
        decimals = int(digits.max() - 1 - powers.max())
    rounding = 10.0**-decimals / 2
    return rounding if rounding <= _COARSEST * extent else math.nan


@dataclass(frozen=True)
class Precision:
    """Of a model. `snap` is the user's own tolerance, which then replaces all that the decimals tell."""

    extent: float
    rounding: float = math.nan
    moved: float = 0.0  # the furthest that snapping has moved any of its corners
    snap: float | None = None

    @property
    def tolerance(self) -> float:
        """Two points that are closer than this are one."""
        return SAME_POINT * self.extent

    def share_of(self, own: Array | float, other: Array | float) -> Array:
        """The rounding that one of two neighbours is granted. The finer one shows how carefully both were typed."""
        return np.nan_to_num(np.minimum(own, np.maximum(np.fmin(own, other), _SLIGHT * self.extent)))

    def rounding_at(self, points: Array) -> float:
        """That of points which were typed for the model. If it has more decimals than they do, theirs are meant."""
        own = rounding_of(points, self.extent)
        return float(self.share_of(own, self.rounding)) if own > 0 and self.rounding > 0 else own

    def reach(self, rounding: Array | float, directions: Array) -> Array:
        """How far a point with this rounding may miss an edge that runs in this direction, and still be on it."""
        if self.snap is not None:
            return np.full(directions.shape[:-1], self.snap + self.moved + self.tolerance)
        slack = np.nan_to_num(rounding) + self.share_of(self.rounding, rounding) * is_slanted(directions)
        return across(slack, directions) + self.moved + self.tolerance

    def onto(
        self, points: Array, origin: Array, edges: Edges, count: int, corners: Array, generous: bool = False
    ) -> Array:
        """The points, as seen from the origin, each moved onto the corner or else the edge that it was typed for.

        `generous` grants them their own rounding even beside a finer model, for points that would else be refused.
        """
        placed = points - origin
        if not (len(points) and count):
            return placed
        roundings = np.array([rounding_of(p, self.extent) if generous else self.rounding_at(p) for p in points])
        feet = feet_on(edges, count, placed, float(self.reach(roundings, np.full(points.shape, 0.5**0.5)).max()))
        misses = norm(placed[feet.point] - feet.place)
        meant = np.flatnonzero(misses <= self.reach(roundings[feet.point], feet.tangent))
        for foot in meant[np.argsort(-misses[meant])]:  # the nearest comes last
            point = feet.point[foot]
            gaps = norm(corners - (points[point] - origin))
            at_corner = len(corners) and gaps.min() <= self.reach(roundings[point], feet.tangent[foot])
            placed[point] = corners[gaps.argmin()] if at_corner else feet.place[foot]
        return np.where(norm(placed - (points - origin))[:, None] <= _ROUND_OFF * self.extent, points - origin, placed)

    def report(self, remarks: Remarks, distance: float, repair: str) -> None:
        """Tell of a repair that moved something this far, if that matters."""
        if distance > self.tolerance:
            (remarks.warnings if distance > _SLIGHT * self.extent else remarks.notes).append(repair)

    def report_points(self, remarks: Remarks, what: str, points: Array, moves: Array) -> None:
        """Tell of the points that `onto` has moved."""
        moved = np.flatnonzero(moves > self.tolerance)
        more = f", as are {len(moved) - 1} more" if len(moved) > 1 else ""
        for worst in moved[np.argsort(-moves[moved])[:1]]:
            miss = f"{what} at {place(points[worst])} misses an edge or a corner by {moves[worst]:.1e}"
            self.report(remarks, moves[worst], f"{miss}, which rounding explains, and is taken to be on it{more}")


def is_slanted(directions: Array) -> Array:
    """Rounding keeps a point on a line that runs along an axis, so there a miss is meant."""
    return np.abs(directions).min(axis=-1) > _ALONG_AXIS


def across(rounding: Array, directions: Array) -> Array:
    """How far the rounding of both coordinates can move a point across a line that runs in this unit direction."""
    return _STRICTLY * rounding * np.abs(directions).sum(axis=-1)
