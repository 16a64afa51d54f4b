"""The shapes and slits of a model as snapping sees them: some typed numbers, and the sides that move with them.

A part moves by its *handles*. A round shape has one, at its centre. Any other has one at each end of each curve, and
one in the middle of each circular arc.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fe_cases.core.arrays import Array, to_complex
from fe_cases.geometry import ovals
from fe_cases.geometry.curves import ENDS, FLATTEST, UNMOVED, Arc, Piece, arc_between, ends_of
from fe_cases.geometry.fitting import smooth_curves
from fe_cases.geometry.joints import Joint, Steps, points_in
from fe_cases.geometry.nearby import SAME_POINT, merged
from fe_cases.geometry.paths import chain_of
from fe_cases.geometry.placement import Placement, placement_of, transforms_given
from fe_cases.geometry.regions import Slit
from fe_cases.geometry.shapes import Shape, Shaped, center_of, corners_of, own_shape


@dataclass(frozen=True, eq=False)
class Part:
    """The curves and the centre are as seen from the model's origin. All other numbers are as they were typed."""

    curves: tuple[Piece, ...]
    closed: bool
    placement: Placement
    typed: Array  # its points
    center: Array | None = None
    angles: tuple[float, ...] = ()  # of a sector, an ellipse or the arcs of a path, in degrees
    radii: Array = field(default_factory=lambda: np.zeros(0))  # of a round shape
    thickness: float = math.inf  # roughly its least width. A slit is meant to have none.
    derived: bool = False  # whether its curves were computed from these, and so have round-off
    drawing: Hashable = None  # which the faces of one drawing in one place share: they fit already

    @property
    def rigid(self) -> bool:
        return self.center is not None

    @cached_property
    def _held(self) -> tuple[Array, Array]:
        if self.center is not None:
            return self.center[None], np.zeros((len(self.curves), 3), int)
        ends, rows = ends_of(self.curves), ovals.rows_of(self.curves)
        whole, circular = ovals.is_whole(rows), is_circular(rows)
        points = np.concatenate([ends, np.where(circular[:, None], ovals.points_at(rows, 0.5), ends[:, 0])[:, None]], 1)
        points[whole] = rows[whole, None, :2]
        points = points.reshape(-1, 2)
        firsts, grips = np.unique(merged(points, SAME_POINT * np.ptp(points, axis=0).max()), return_inverse=True)
        return points[firsts], grips.reshape(-1, 3)

    @property
    def handles(self) -> Array:
        return self._held[0]

    @property
    def grips(self) -> Array:
        """[curve, 3]: the handles of its start, its end and its middle. Where it has fewer, the first stands in."""
        return self._held[1]

    @property
    def lever(self) -> float:
        """How far a change of its `angles` by a radian would move a side."""
        arcs = ovals.rows_of(self.curves)
        return float((arcs[:, 2:4].max(axis=1) * (1 if self.rigid else np.abs(arcs[:, 6] - arcs[:, 5]) / 4)).max())

    @property
    def swell(self) -> float:
        """The share by which the rounding of their ends moves the arcs of a path further than those ends."""
        return 0.0 if self.rigid else 1 / math.cos(math.radians(max(map(abs, self.angles), default=0)) / 4) - 1

    def moved(self, moves: Array) -> tuple[Piece, ...]:
        """Its curves, with its handles moved so."""
        if not moves.any():
            return self.curves
        return tuple(
            _through(curve, self.handles[own] + moves[own])
            if np.ptp(moves[own], axis=0).any()
            else curve.mapped(UNMOVED, moves[own[0]])
            for curve, own in zip(self.curves, self.grips, strict=True)
        )


def is_circular(rows: Array) -> Array:
    """Which of these ovals are arcs that three handles fix."""
    return (rows[:, 2] == rows[:, 3]) & (np.abs(rows[:, 6] - rows[:, 5]) > FLATTEST) & ~ovals.is_whole(rows)


def part_of_shape(table: Shaped, shape: Shape, origin: Array) -> Part:
    placement = placement_of(table)
    part = Part(shape.curves, True, placement, np.zeros((0, 2)), derived=bool(transforms_given(table)))
    if (center := center_of(table)) is None:
        part = replace(part, thickness=2 * shape.strands.area / float(shape.strands.lengths.sum()))
    if table.dxf:
        return replace(part, derived=True, drawing=(table.dxf.file, placement))
    if table.outline:
        return _with_path(part, table.outline, table.fillet is not None)
    if center is None:
        return replace(part, typed=corners_of(table), derived=part.derived or table.fillet is not None)
    angles = (table.ellipse.angle,) if table.ellipse else (table.annulus and table.annulus.angles) or ()
    radii = np.ravel([curve.axes for curve in own_shape(table, center).curves if isinstance(curve, Arc)])
    least = np.array([min(curve.axes) for curve in shape.curves if isinstance(curve, Arc)])
    part, typed = replace(part, thickness=float(np.ptp(least) if len(least) > 1 else least[0])), np.array([center])
    return replace(part, typed=typed, center=placement.points(typed[0], origin), angles=angles, radii=radii)


def part_of_slit(slit: Slit, origin: Array) -> Part:
    placement, chain = placement_of(slit), chain_of(slit.line, False, slit.fillet)
    curves = tuple(c.mapped(placement.matrix, placement.points(np.array(chain.anchor), origin)) for c in chain.curves)
    part = Part(curves, False, placement, np.zeros((0, 2)), derived=bool(transforms_given(slit)))
    return _with_path(part, slit.line, slit.fillet is not None)


def _with_path(part: Part, steps: Steps, filleted: bool) -> Part:
    joints = [step for step in steps if isinstance(step, Joint)]
    angles, derived = tuple(joint.arc for joint in joints if joint.arc), part.derived or filleted or bool(joints)
    return replace(part, typed=np.reshape(points_in(steps), (-1, 2)), angles=angles, derived=derived)


def _through(curve: Piece, points: Array) -> Piece:
    """The curve with its start, its end and, if it is circular, its middle at these points."""
    if not isinstance(curve, Arc):
        return curve.with_ends(points[0], points[1])
    if is_circular(ovals.rows_of([curve]))[0]:
        start, end, middle = to_complex(points)
        return arc_between(points[0], points[1], 2 * float(np.angle((end - middle) / (middle - start))))
    return smooth_curves(curve.at, ENDS)[0].with_ends(points[0], points[1])
