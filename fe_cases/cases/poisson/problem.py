"""-div(coefficient grad u) = source, on painted shapes or a mesh file.

On a boundary either u is given, or its flux: the coefficient times the outward normal derivative. The rest is
insulated.
"""

from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from fe_cases.core import limits
from fe_cases.core.errors import InputError, place
from fe_cases.core.expression import PlaneFormula, expression
from fe_cases.core.model import AnyCase, File, Flag, Model, Name, Point, Points
from fe_cases.core.problem import FemOptions, Problem
from fe_cases.geometry.regions import GroupName, Region, check_regions, match_name


class Material(Region):
    coefficient: PlaneFormula = 1.0
    source: PlaneFormula = 0.0
    hole: Flag = False

    @model_validator(mode="after")
    def _conducts(self) -> Self:
        coefficient = expression(self.coefficient, "x", "y")
        if not coefficient.uses and coefficient() < 1e-50:
            raise InputError(f"the coefficient should be positive, not {self.coefficient}; an insulator is hole = true")
        return self


class Slit(Model):
    name: Name | None = None
    line: Points

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if len(set(self.line)) < 2:
            raise InputError("the line needs two different points or more")
        return self


def _name_or_piece(on: Any) -> Any:
    if isinstance(on, list | tuple):
        numbers = [x for point in on if isinstance(point, list | tuple) and len(point) == 2 for x in point]
        if len(on) == 2 and len(numbers) == 4 and all(type(x) in (int, float) and abs(x) <= 1e50 for x in numbers):
            return on
    elif type(on) in (int, str) and 0 < len(str(on)) <= 200:
        return on
    raise InputError(f'should be a name, "all" or a straight piece [[x0, y0], [x1, y1]], not {on!r:.60}')


class Boundary(Model):
    on: Annotated[GroupName | tuple[Point, Point], BeforeValidator(_name_or_piece)]
    name: Name | None = None
    value: PlaneFormula | None = None
    flux: PlaneFormula | None = None

    @model_validator(mode="after")
    def _one_condition(self) -> Self:
        if (self.value is None) == (self.flux is None):
            raise InputError("give either value or flux")
        if not isinstance(self.on, str) and self.on[0] == self.on[1]:
            raise InputError("the two ends of the piece are the same point")
        return self


class Poisson(Problem):
    """`regions` are painted in order. Of two `boundaries` on one place, the later holds."""

    methods: ClassVar = ("fem",)

    case: Annotated[Literal["poisson"], AnyCase] = "poisson"
    mesh: File | None = None
    regions: Annotated[tuple[Material, ...], Field(max_length=limits.REGIONS)] = ()
    slits: Annotated[tuple[Slit, ...], Field(max_length=limits.REGIONS)] = ()
    boundaries: Annotated[tuple[Boundary, ...], Field(max_length=limits.REGIONS)] = ()
    probes: Points = ()
    fem: FemOptions = FemOptions()

    @model_validator(mode="after")
    def _whole(self) -> Self:
        check_regions(self.regions, self.mesh)
        if self.mesh and self.slits:
            raise InputError("slits: they cannot be added to a mesh file; draw them in it, or use shapes")
        corners = np.sum([len(r.polygon or ()) for r in self.regions]) + np.sum([len(s.line) for s in self.slits])
        if corners > 2 * limits.POINTS:
            raise InputError(
                f"the polygons and slits have over {2 * limits.POINTS:,} points in all, which is the limit"
            )
        names = ["all", *(table.name for table in (*self.regions, *self.slits) if table.name)]  # type: ignore[attr-defined]
        for number, boundary in enumerate(self.boundaries):
            if isinstance(boundary.on, str) and not self.mesh:
                match_name(boundary.on, names, f"boundaries.{number}.on")
        if all(boundary.value is None for boundary in self.boundaries):
            raise InputError("boundaries: no value is fixed anywhere, so u is not determined; give one a value")
        return self


def name_of(boundary: Boundary) -> str:
    return boundary.name or (boundary.on if isinstance(boundary.on, str) else " to ".join(map(place, boundary.on)))
