"""Steady, inviscid, incompressible flow round bodies in an endless plane (Caspi et al., 1985).

The stream function is harmonic, with the velocity (psi_y, -psi_x), and constant on each body. Far away it tends to
U (y cos alpha - x sin alpha) + (circulation / 2 pi) log r. A body's circulation, taken clockwise, is given, or else it
is the one that keeps the speed finite at the trailing edge (Kutta).
"""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fe_cases.cases.airfoil.bodies import Body
from fe_cases.cases.airfoil.section import Section, laid_out
from fe_cases.core.errors import InputError
from fe_cases.core.model import AnyCase, Count, Number, Points, Positive, reads_files
from fe_cases.core.problem import FemOptions, GridOptions, Problem
from fe_cases.geometry.shapes import Oval

_ANGLES, _BODIES, _PROBE_VALUES = 1_000, 100, 200_000


def _listed(angles: Any) -> Any:
    return angles if isinstance(angles, list | tuple) else [angles]


class FdOptions(GridOptions):
    grid: tuple[Annotated[Count, Field(ge=12)], Annotated[Count, Field(ge=12)]] | None = None


class Airfoil(Problem):
    """`alpha` is in degrees from the x axis. The answer does not depend on the `boundary` of the mesh or grid."""

    methods: ClassVar = ("fem", "fd", "exact")

    case: Annotated[Literal["airfoil"], AnyCase] = "airfoil"
    alpha: Annotated[tuple[Number, ...], Field(min_length=1, max_length=_ANGLES), BeforeValidator(_listed)] = (0.0,)
    speed: Annotated[Positive, Field(ge=1e-50)] = 1.0
    chord: Annotated[Positive, Field(ge=1e-50)] | None = None
    boundary: Oval | None = None
    bodies: Annotated[tuple[Body, ...], Field(min_length=1, max_length=_BODIES)]
    probes: Points = ()
    fem: FemOptions = FemOptions()
    fd: FdOptions = FdOptions()

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if len(self.alpha) * len(self.probes) > _PROBE_VALUES:
            raise InputError(f"probes: with these angles they pass the limit of {_PROBE_VALUES:,} speeds; give fewer")
        if reads_files():
            section_of(self)
        return self


def section_of(problem: Airfoil) -> Section:
    return laid_out(problem.bodies, problem.boundary, problem.probes, problem.chord)
