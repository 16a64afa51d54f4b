"""Steady, inviscid, incompressible flow round bodies in an endless plane (Caspi et al., 1985).

The stream function is harmonic, with the velocity (psi_y, -psi_x), and constant on each body. Far away it tends to
U (y cos alpha - x sin alpha) + (circulation / 2 pi) log r. A body's circulation, taken clockwise, is given, or else it
is the one that keeps the speed finite at the trailing edge (Kutta).
"""

from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fe_cases.cases.airfoil.bodies import Body
from fe_cases.cases.airfoil.section import Section, laid_out
from fe_cases.core import keytypes, limits
from fe_cases.core.errors import InputError
from fe_cases.core.model import LENGTH, AnyCase, Count, Number, Points, Positive, about, listed, reads_files
from fe_cases.core.problem import Case, Fd, Fem, FemOptions, GridOptions, Problem
from fe_cases.geometry.shapes import Oval

_ANGLES, _BODIES, _PROBE_VALUES = 1_000, 100, 200_000


class FdOptions(GridOptions):
    grid: Annotated[
        tuple[Annotated[Count, Field(ge=12)], Annotated[Count, Field(ge=12)]] | None,
        about("The lines [x, y] of one even grid across the boundary, which is then not refined.", "1"),
    ] = None


class Airfoil(Problem):
    """Steady, inviscid, incompressible flow round airfoils and other bodies in an endless plane."""

    methods: ClassVar = ("fem", "fd", "exact", "dolfinx")

    case: Annotated[Literal["airfoil"], AnyCase, Case] = "airfoil"
    alpha: Annotated[
        tuple[Number, ...],
        about(
            "The angle of the stream from the x axis, or a list of them.", "degrees", min_length=1, max_length=_ANGLES
        ),
        BeforeValidator(listed),
    ] = (0.0,)
    speed: Annotated[Positive, about("Of the free stream.", "length / time", ge=1 / limits.NUMBER)] = 1.0
    chord: Annotated[
        Annotated[Positive, Field(ge=1 / limits.NUMBER)] | None,
        about("The length that cl and cm are on. The default is the first body's.", LENGTH),
    ] = None
    boundary: Annotated[Oval | None, about("Where the mesh or grid ends. The answer does not depend on it.")] = None
    bodies: Annotated[tuple[Body, ...], about("They must not touch.", min_length=1, max_length=_BODIES)]
    probes: Annotated[Points, about("Points in the flow or on a body at which to give the velocity.", LENGTH)] = ()
    fem: Fem = FemOptions()
    fd: Annotated[FdOptions, Fd] = FdOptions()

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            case: str = ...,
            alpha: float | keytypes.Numbers = ...,
            speed: float = ...,
            chord: float | None = ...,
            boundary: keytypes.Keys | None = ...,
            bodies: keytypes.Tables,
            probes: keytypes.Coordinates = ...,
            fem: keytypes.Keys = ...,
            fd: keytypes.Keys = ...,
            quantities: keytypes.Names | None = ...,
            parameters: keytypes.Parameters | None = ...,
        ) -> None: ...

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if len(self.alpha) * len(self.probes) > _PROBE_VALUES:
            raise InputError(f"probes: with these angles they pass the limit of {_PROBE_VALUES:,} speeds; give fewer")
        if reads_files():
            section_of(self)
        return self


def section_of(problem: Airfoil) -> Section:
    return laid_out(problem.bodies, problem.boundary, problem.probes, problem.chord)
