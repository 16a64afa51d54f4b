"""The shapes and slits of a model as snapping sees them: some typed numbers, and the sides that move with them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fe_cases.core.arrays import Array, clockwise, norm, unit
from fe_cases.geometry import polygons
from fe_cases.geometry.contacts import Outlines
from fe_cases.geometry.curves import Arc, Piece, Segment
from fe_cases.geometry.shapes import Shaped, center_of, corners_of, shape_of, xy

_CAP = 1e-6  # of the extent: half the stop across a slit's end, long enough to keep its direction through round-off


@dataclass(frozen=True)
class Part:
    """A chain of corners, or some `curves` that move together with one centre. `handles` are as they were typed."""

    handles: Array
    closed: bool = False
    curves: tuple[Piece, ...] = ()
    angles: tuple[float, ...] = ()  # of a sector or an ellipse, in degrees as they were typed

    @property
    def radii(self) -> Array:
        return np.ravel([curve.axes for curve in self.curves if isinstance(curve, Arc)])

    @property
    def thickness(self) -> float:
        """Roughly its least width. It is infinite for a slit, which is meant to have none."""
        if self.closed:
            return 2 * abs(polygons.area(self.handles)) / float(norm(self.handles - np.roll(self.handles, 1, 0)).sum())
        arcs = [curve for curve in self.curves if isinstance(curve, Arc)]
        return float(np.ptp(self.radii) if len(arcs) > 1 else self.radii.min(initial=np.inf))


def part_of(table: Shaped, origin: Array) -> Part:
    if (center := center_of(table)) is None:
        return Part(corners_of(table), closed=True)
    angles = (table.ellipse.angle,) if table.ellipse else (table.annulus and table.annulus.angles) or ()
    return Part(np.array([center]), curves=shape_of(table, origin).curves, angles=angles)


def outlines_of(parts: Sequence[Part], handles: list[Array], origin: Array, extent: float) -> Outlines:
    rows: list[tuple[Piece, int, int, int]] = []
    caps: list[tuple[Piece, int, int, int]] = []
    for number, (part, own) in enumerate(zip(parts, handles, strict=True)):
        rows += [(curve, own[0], own[0], number) for curve in part.curves]
        chain = list(zip(map(xy, part.handles - origin), own, strict=True))
        sides = pairwise(chain + chain[:1] if part.closed else chain)
        rows += [(Segment(start, end), a, b, number) for (start, a), (end, b) in sides if a != b]
        for end, inner in ((0, 1), (-1, -2)) if not (part.closed or part.curves) else ():
            tip, half = (
                part.handles[end] - origin,
                _CAP * extent * clockwise(unit(part.handles[end] - part.handles[inner])),
            )
            caps += [(Segment(xy(tip - half), xy(tip + half)), own[end], own[end], number)] if half.any() else []
    numbers = np.array([row[1:] for row in rows + caps])
    is_cap = np.arange(len(numbers)) >= len(rows)
    return Outlines([row[0] for row in rows + caps], numbers[:, :2], numbers[:, 2], is_cap)
