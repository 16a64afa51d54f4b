"""Steady laminar flow along a duct of half-widths a and b, with x and y in those units and aspect = b / a.

    aspect^2 w_xx + w_yy + source = 0    on [-1, 1]^2

A wall holds a value of w, or a flux: the outward derivative of w times its coefficient, aspect^2 or 1.
"""

from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from fe_cases.core.arrays import pair
from fe_cases.core.errors import InputError, place
from fe_cases.core.expression import PlaneFormula, in_plane
from fe_cases.core.model import AnyCase, Count, Model, Number, Points
from fe_cases.core.problem import FemOptions, GridOptions, Problem

_Lines = Annotated[Count, Field(ge=3, le=1_000_000)]


def _both_ways(grid: Any) -> Any:
    return [grid, grid] if isinstance(grid, int) else grid


class Wall(Model):
    value: PlaneFormula | None = None
    flux: PlaneFormula | None = None

    @model_validator(mode="after")
    def _one_condition(self) -> Self:
        if (self.value is None) == (self.flux is None):
            raise InputError("a wall holds either a value or a flux; write { value = ... } or { flux = ... }")
        return self


class Walls(Model):
    left: Wall = Wall(value=0)
    right: Wall = Wall(value=0)
    bottom: Wall = Wall(value=0)
    top: Wall = Wall(value=0)


class FdOptions(GridOptions):
    stencil: Annotated[Literal["five-point", "bilinear"], AnyCase] = "five-point"
    grid: Annotated[tuple[_Lines, _Lines], BeforeValidator(_both_ways)] | None = None
    omega: Annotated[Number, Field(gt=0, lt=2)] | None = None


class Duct(Problem):
    """`aspect` is the duct's height over its width. `source` and the walls' conditions are expressions in x and y."""

    methods: ClassVar = ("fem", "fd", "exact")

    case: Annotated[Literal["duct"], AnyCase] = "duct"
    aspect: Number = 1.0
    source: PlaneFormula = 1.0
    walls: Walls = Walls()
    probes: Points = ()
    fem: FemOptions = FemOptions()
    fd: FdOptions = FdOptions()

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if not 1e-3 <= self.aspect <= 1e3:
            raise InputError(f"aspect: the height over the width should be from 0.001 to 1000, not {self.aspect:g}")
        if all(wall.value is None for _, wall in self.walls):
            raise InputError("walls: with a flux on every wall nothing fixes the level of w; give one wall a value")
        for number, probe in enumerate(self.probes):
            if max(map(abs, probe)) > 1 + 1e-12:
                raise InputError(f"probes.{number}: {place(probe)} lies outside the duct; keep x and y from -1 to 1")
        x, y = (np.linspace(-1, 1, 2 * cells + 1)[1::2] for cells in (64, 62))
        in_plane(self.source, pair(x[:, None], y), "source")
        for (name, wall), points in zip(self.walls, (pair(-1, y), pair(1, y), pair(x, -1), pair(x, 1)), strict=True):
            for kind, formula in wall:
                in_plane(formula or 0.0, points, f"walls.{name}.{kind}")
        return self


def short_side(problem: Duct) -> tuple[float, float]:
    """The lesser half-width in the units of x, and in those of y: the reach of a wall or a corner."""
    return min(problem.aspect, 1.0), min(1 / problem.aspect, 1.0)
