"""A model as curves that meet only at their ends. Shapes, a traced mesh file and the fixed cases all come to this."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fe_cases.core.arrays import Array, clockwise, norm, unit
from fe_cases.core.remarks import Remarks
from fe_cases.geometry.chains import gentle_pieces, spans_between
from fe_cases.geometry.curves import Curve
from fe_cases.geometry.precision import Precision

type Paint = Callable[[Array], Array]  # the region of each point [point, 2], or -1 where there is none

_OFF_MIDDLE = np.array([0.37, 0.38, 0.39])  # symmetry likes to put a point of contact in the middle of a curve
_ASIDE = 1.2  # times the tolerance: clear of a second curve that counts as the same one


@dataclass(frozen=True, eq=False)
class Drawing:
    """Points are as seen from `origin`. `regions` and `edges` name some numbers of regions and of curves.

    The curves in `slits` have two sides. Those in `seams` only guide the mesh, where a formula switches.
    """

    curves: Sequence[Curve]
    paint: Paint
    precision: Precision
    origin: Array = field(default_factory=lambda: np.zeros(2))
    regions: Mapping[str, Sequence[int]] = field(default_factory=dict)
    edges: Mapping[str, Sequence[int]] = field(default_factory=dict)
    slits: Sequence[int] = ()
    seams: Sequence[int] = ()
    remarks: Remarks = field(default_factory=Remarks)

    @cached_property
    def sides(self) -> Array:
        """[curve, 2]: the regions on the left and on the right."""
        return regions_beside(self.curves, self.paint, self.precision.tolerance)


def regions_beside(curves: Sequence[Curve], paint: Paint, tolerance: float) -> Array:
    """[curve, 2]: the regions on the left and on the right."""
    before, middle, after = np.reshape([curve.at(_OFF_MIDDLE) for curve in curves], (-1, 3, 2)).swapaxes(0, 1)
    right = _ASIDE * tolerance * clockwise(unit(after - before))
    return np.column_stack([paint(middle - right), paint(middle + right)])


def onto_curves(
    curves: Sequence[Curve], points: Array, origin: Array, precision: Precision, generous: bool = False
) -> Array:
    """The points as seen from the origin, each moved onto the curve or the corner that it was typed for."""
    if not (len(points) and len(curves)):
        return points - origin
    spans, which, _, _ = spans_between(curves, [curve.knots for curve in curves])
    pieces, owners = gentle_pieces(spans, np.array([not curve.straight for curve in curves])[which])
    ends = np.array([curve.at(np.array([0.0, 1.0])) for curve in curves])
    corners = ends[norm(ends[:, 1] - ends[:, 0]) > precision.tolerance].reshape(-1, 2)  # a closed curve has none
    return precision.onto(points, origin, corners, pieces, len(owners), generous)
