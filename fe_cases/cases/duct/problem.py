"""Steady laminar flow along a duct of half-widths a and b, with x and y in those units and aspect = b / a.

    aspect^2 w_xx + w_yy + source = 0    on [-1, 1]^2

A wall holds a value of w, or a flux: the outward derivative of w times its coefficient, aspect^2 or 1.
"""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from fe_cases.core import keytypes
from fe_cases.core.arrays import pair
from fe_cases.core.constants import ON_WALL
from fe_cases.core.errors import InputError, place
from fe_cases.core.expression import PlaneFormula, in_plane
from fe_cases.core.model import AnyCase, Count, Model, Number, Points, about
from fe_cases.core.problem import Case, Fd, Fem, FemOptions, GridOptions
from fe_cases.driver.probed import Probed, require_within

_FLATTEST = 1000  # the longer side over the shorter: cells and grid lines grow in number with it
_SAMPLED = (64, 62)  # cells at whose middles the formulas are tried; unlike, so that no sample lies on a diagonal

_Lines = Annotated[Count, Field(ge=3, le=1_000_000)]


def _both_ways(grid: Any) -> Any:
    return [grid, grid] if isinstance(grid, int) else grid


class Wall(Model):
    value: Annotated[PlaneFormula | None, about("Of w: a number or a formula in x and y.", "1")] = None
    flux: Annotated[PlaneFormula | None, about("The outward derivative of w times its coefficient, likewise.", "1")] = (
        None
    )

    @model_validator(mode="after")
    def _one_condition(self) -> Self:
        if (self.value is None) == (self.flux is None):
            raise InputError("a wall holds either a value or a flux; write { value = ... } or { flux = ... }")
        return self


class Walls(Model):
    left: Annotated[Wall, about("At x = -1. Each wall has w = 0 unless it is given.")] = Wall(value=0)
    right: Annotated[Wall, about("At x = 1.")] = Wall(value=0)
    bottom: Annotated[Wall, about("At y = -1.")] = Wall(value=0)
    top: Annotated[Wall, about("At y = 1.")] = Wall(value=0)


class FdOptions(GridOptions):
    stencil: Annotated[Literal["five-point", "bilinear"], AnyCase, about('"five-point" or "bilinear".')] = "five-point"
    grid: Annotated[
        Annotated[tuple[_Lines, _Lines], BeforeValidator(_both_ways)] | None,
        about("The lines of one even grid, each way or as [x, y]. It is then not refined.", "1"),
    ] = None
    omega: Annotated[
        Annotated[Number, Field(gt=0, lt=2)] | None, about("The factor of SOR. The default is the best one.", "1")
    ] = None


class Duct(Probed):
    """Steady laminar flow along a rectangular duct: aspect^2 w_xx + w_yy + source = 0, for x and y from -1 to 1."""

    methods: ClassVar = ("fem", "fd", "exact", "dolfinx")

    case: Annotated[Literal["duct"], AnyCase, Case] = "duct"
    aspect: Annotated[Number, about("The duct's height over its width, from 0.001 to 1000.", "1")] = 1.0
    source: Annotated[PlaneFormula, about("The pressure gradient: a number or a formula in x and y.", "1")] = 1.0
    walls: Annotated[Walls, about("The condition on each wall.")] = Walls()
    probes: Annotated[Points, about("Points at which to give w and its gradient.", "half-widths")] = ()
    fem: Fem = FemOptions()
    fd: Annotated[FdOptions, Fd] = FdOptions()

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            case: str = ...,
            aspect: keytypes.Number = ...,
            source: keytypes.Number = ...,
            walls: keytypes.Keys = ...,
            probes: keytypes.Coordinates = ...,
            probe_lines: keytypes.Tables | None = ...,
            fem: keytypes.Keys = ...,
            fd: keytypes.Keys = ...,
            quantities: keytypes.Names | None = ...,
            parameters: keytypes.Parameters | None = ...,
        ) -> None: ...

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if not 1 / _FLATTEST <= self.aspect <= _FLATTEST:
            raise InputError(f"aspect: the height over the width should be from 0.001 to 1000, not {self.aspect:g}")
        if all(wall.value is None for _, wall in self.walls):
            raise InputError("walls: with a flux on every wall nothing fixes the level of w; give one wall a value")
        for number, probe in enumerate(self.probes):
            if max(map(abs, probe)) > 1 + ON_WALL:
                raise InputError(f"probes.{number}: {place(probe)} lies outside the duct; keep x and y from -1 to 1")
        require_within(self, (-1, -1), (1, 1), ON_WALL)
        x, y = (np.linspace(-1, 1, 2 * cells + 1)[1::2] for cells in _SAMPLED)
        in_plane(self.source, pair(x[:, None], y), "source")
        for (name, wall), points in zip(self.walls, (pair(-1, y), pair(1, y), pair(x, -1), pair(x, 1)), strict=True):
            for kind, formula in wall:
                in_plane(formula or 0.0, points, f"walls.{name}.{kind}")
        return self


def short_side(problem: Duct) -> tuple[float, float]:
    """The lesser half-width in the units of x, and in those of y: the reach of a wall or a corner."""
    return min(problem.aspect, 1.0), min(1 / problem.aspect, 1.0)
