"""A path as a case file gives it: points, with a joint between two wherever the way is not straight."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    Field,
    TypeAdapter,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from fe_cases.core import limits
from fe_cases.core.errors import InputError
from fe_cases.core.expression import formula_in
from fe_cases.core.model import LENGTH, Model, Number, Point, Points, about
from fe_cases.geometry.curves import XY

_InT = Annotated[float | str, formula_in("t")]


class Joint(Model):
    arc: Annotated[
        Annotated[Number, Field(gt=-360, lt=360)] | None,
        about("A circular arc that turns through this angle, anticlockwise if it is positive.", "degrees"),
    ] = None
    spline: Annotated[
        Annotated[Points, Field(min_length=1)] | None, about("A smooth curve through these points.", LENGTH)
    ] = None
    x: Annotated[_InT | None, about("Of a curve: a formula in t.", LENGTH)] = None
    y: Annotated[_InT | None, about("Likewise.", LENGTH)] = None
    t: Annotated[tuple[Number, Number] | None, about("[from, to], for that curve.", "1")] = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = {key for key in type(self).model_fields if getattr(self, key) is not None}
        if given not in ({"arc"}, {"spline"}, {"x", "y", "t"}):
            raise InputError("a joint is { arc = DEGREES }, { spline = [[x, y], ...] } or { x, y, t = [from, to] }")
        if self.t and self.t[0] == self.t[1]:
            raise InputError("t should be [from, to], with two different numbers")
        return self


type Steps = tuple[XY | Joint, ...]

_POINT: TypeAdapter[XY] = TypeAdapter(Point, config={"defer_build": True})


def _point_or_joint(given: Any, _: ValidatorFunctionWrapHandler) -> XY | Joint:
    """Left to itself, pydantic would try both, and tell of the wrong one's fault."""
    return Joint.model_validate(given) if isinstance(given, Mapping | Joint) else _POINT.validate_python(given)


def needs_points(step: XY | Joint) -> bool:
    """Whether it is an arc or a spline. A formula has ends of its own."""
    return isinstance(step, Joint) and step.t is None


def _has_start(steps: Steps) -> Steps:
    if not steps or needs_points(steps[0]):
        raise InputError("it should start with a point [x, y]")
    for number, (before, after) in enumerate(pairwise(steps)):
        if needs_points(before) and needs_points(after):
            raise InputError(f"items {number} and {number + 1} are both joints; put the point where they meet between")
    return steps


def _has_end(steps: Steps) -> Steps:
    if needs_points(steps[-1]):
        raise InputError("it should end with a point [x, y], since it is open")
    return steps


def _radius_or_radii(given: Any, checked: ValidatorFunctionWrapHandler) -> Any:
    try:
        return checked(given)
    except ValidationError:
        raise InputError(f"should be a radius of 0 or more, or a list of them, not {given!r:.60}") from None


ClosedPath = Annotated[
    tuple[Annotated[Point | Joint, WrapValidator(_point_or_joint)], ...],
    Field(max_length=2 * limits.POINTS),
    AfterValidator(_has_start),
]
OpenPath = Annotated[ClosedPath, AfterValidator(_has_end)]
_Radius = Annotated[Number, Field(ge=0)]
Fillet = Annotated[_Radius | tuple[_Radius, ...], WrapValidator(_radius_or_radii)]


def points_in(steps: Steps) -> list[XY]:
    """All that were typed, those of its splines among them."""
    return [point for step in steps for point in ((step.spline or ()) if isinstance(step, Joint) else (step,))]
