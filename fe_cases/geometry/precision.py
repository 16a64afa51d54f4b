"""How far a typed point may be from where it was meant to be.

A point that is meant to lie on a slanted or curved edge misses it by the rounding of its last decimal. So the decimals
that were typed set the tolerance, by their *rounding* as `digits` defines it.
"""

import math
from dataclasses import dataclass

import numpy as np

from fe_cases.core.arrays import Array, norm, unit
from fe_cases.core.errors import place
from fe_cases.core.remarks import Remarks
from fe_cases.geometry.digits import digits_of
from fe_cases.geometry.nearby import SAME_POINT, Edges, feet_on, within

SLIGHT = 1e-6  # of the extent: a miss this small is seldom drawn on purpose, and mending it deserves only a note
WIDEST_MISS = 2 * math.sqrt(2)  # times their rounding: the most that two parts may miss each other by

TO_SPARE = 1.1  # times a gap: a `snap` that still closes it when it is printed to two digits
_STRICTLY = 0.999  # a miss of a whole unit in the last decimal is meant
_ROUND_OFF = 1e-15  # of the extent: a point that is on its edge to this keeps the digits it was given
_ALONG_AXIS = 1e-12  # the lesser component of a unit tangent
_DIAGONAL = np.full(2, 0.5**0.5)  # the direction across which rounding moves a point furthest


def rounding_of(coordinates: Array, extent: float) -> float:
    """Half a unit in the last decimal of these coordinates, 0 if they were computed, or NaN if they are exact."""
    return digits_of(coordinates).rounding(extent)


@dataclass(frozen=True)
class Precision:
    """Of a model. `snap` is the user's own tolerance, which then replaces all that the decimals tell."""

    extent: float
    rounding: float = math.nan
    moved: float = 0.0  # the furthest that snapping has moved any of its corners
    snap: float | None = None
    printed: float = 0.0  # the rounding of its largest coordinates, if all were cut to one count of significant digits
    roughest: float = 0.0  # the rounding of the part that has the fewest decimals; `rounding` is of that with the most

    @property
    def tolerance(self) -> float:
        """Two points that are closer than this are one."""
        return SAME_POINT * self.extent

    def share_of(self, own: Array | float, other: Array | float) -> Array:
        """The rounding that one of two neighbours is granted. The finer one shows how carefully both were typed."""
        return np.nan_to_num(np.minimum(own, np.maximum(np.fmin(own, other), SLIGHT * self.extent)))

    def rounding_at(self, points: Array, generous: bool = False) -> float:
        """That of points which were typed for the model. If it has more decimals than they do, theirs are meant.

        To be `generous` is for points that would else be refused: it grants them their own in any case.
        """
        digits = digits_of(points)
        own = digits.rounding(self.extent)
        if math.isnan(own) and self.printed and not digits.nudged:
            return self.printed  # large numbers may have too few decimals to show that they were cut
        if own > 0 and self.rounding > 0 and not generous:
            return max(float(self.share_of(own, self.rounding)), min(own, self.printed))
        return own

    def reach(self, rounding: Array | float, directions: Array, generous: bool = False) -> Array:
        """How far a point with this rounding may miss an edge that runs in this direction, and still be on it."""
        edge = np.maximum(self.share_of(self.rounding, rounding), self.printed * (np.asarray(rounding) > 0))
        edge = np.maximum(edge, self.roughest * generous)
        reach = across(np.nan_to_num(rounding) + edge * is_slanted(directions), directions)
        if generous:  # a point that was computed may have come through single precision
            reach = np.maximum(reach, SLIGHT * self.extent * (np.asarray(rounding) == 0))
        if self.snap is not None:
            reach = np.maximum(reach * generous, self.snap)
        return reach + self.moved + self.tolerance

    def onto(
        self,
        points: Array,
        origin: Array,
        corners: Array,
        edges: Edges | None = None,
        count: int = 0,
        generous: bool = False,
    ) -> Array:
        """The points, as seen from the origin, each moved onto the corner or else the edge that it was typed for.

        If `generous`, so are those that are on none by the strict rule.
        """
        typed = points - origin
        placed = np.full(typed.shape, np.nan)
        for lenient in (False, True)[: 1 + generous]:
            if (left := np.isnan(placed[:, 0])).any():
                roundings = np.array([self.rounding_at(point, lenient) for point in points[left]])
                placed[left] = self._places(typed[left], roundings, corners, edges, count, lenient)
        return np.where(norm(placed - typed)[:, None] > _ROUND_OFF * self.extent, placed, typed)

    def _places(
        self, typed: Array, roundings: Array, corners: Array, edges: Edges | None, count: int, generous: bool
    ) -> Array:
        """NaN for a point that is on no edge and at no corner."""
        widest = float(self.reach(roundings, np.tile(_DIAGONAL, (len(typed), 1)), generous).max())
        placed = np.full(typed.shape, np.nan)

        def take(point: Array, places: Array, directions: Array) -> None:
            misses = norm(typed[point] - places)
            meant = np.flatnonzero(misses <= self.reach(roundings[point], directions, generous))
            meant = meant[np.argsort(-misses[meant])]  # the nearest comes last
            placed[point[meant]] = places[meant]

        if edges and count:
            feet = feet_on(edges, count, typed, widest)
            take(feet.point, feet.place, feet.tangent)
        point, corner = within(typed, widest, corners)
        take(point, corners[corner], unit(corners[corner] - typed[point]))
        return placed

    def report(self, remarks: Remarks, distance: float, repair: str) -> None:
        """Tell of a repair that moved something this far, if that matters."""
        if distance > self.tolerance:
            (remarks.warnings if distance > SLIGHT * self.extent else remarks.notes).append(repair)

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
