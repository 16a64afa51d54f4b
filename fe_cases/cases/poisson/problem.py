"""-div(coefficient grad u) = source, on painted shapes or a mesh file.

On a boundary either u is given, or its flux: the coefficient times the outward normal derivative. The rest is
insulated.
"""

from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from fe_cases.core import keytypes, limits
from fe_cases.core.errors import InputError
from fe_cases.core.expression import PlaneFormula, expression
from fe_cases.core.model import LENGTH, AnyCase, Model, Name, Points, about
from fe_cases.core.problem import Case, Fem, FemOptions
from fe_cases.driver.probed import Probed
from fe_cases.geometry.regions import (
    MeshFile,
    MeshGroups,
    Place,
    RegionOrHole,
    Slits,
    Snap,
    check_geometry,
    check_size,
    name_of_place,
)


class Material(RegionOrHole):
    coefficient: Annotated[
        PlaneFormula, about("The conductivity or permittivity: positive, and a number or a formula in x and y.", "k")
    ] = 1.0
    source: Annotated[PlaneFormula, about("A number or a formula in x and y.", "k u / length^2")] = 0.0

    @model_validator(mode="after")
    def _conducts(self) -> Self:
        coefficient = expression(self.coefficient, "x", "y")
        if not coefficient.uses and coefficient() < 1 / limits.NUMBER:
            raise InputError(f"the coefficient should be positive, not {self.coefficient}; an insulator is hole = true")
        return self


class Boundary(Model):
    on: Annotated[
        Place,
        about('"all", the name of a region, a slit or a group, or a straight piece [[x0, y0], [x1, y1]].', LENGTH),
    ]
    name: Annotated[Name | None, about("Names its flux; the default is `on`. Those of one name are summed.")] = None
    value: Annotated[PlaneFormula | None, about("Of u: a number or a formula in x and y.", "u")] = None
    flux: Annotated[
        PlaneFormula | None, about("The coefficient times the outward normal derivative, likewise.", "k u / length")
    ] = None

    @model_validator(mode="after")
    def _one_condition(self) -> Self:
        if (self.value is None) == (self.flux is None):
            raise InputError("give either value or flux")
        return self


class Poisson(Probed):
    """A potential u with -div(coefficient grad u) = source: heat flow, electrostatics, current flow or torsion.

    Any consistent units will do. Below, k stands for that of the coefficient and u for that of the potential.
    """

    methods: ClassVar = ("fem", "dolfinx")

    case: Annotated[Literal["poisson"], AnyCase, Case] = "poisson"
    mesh: MeshFile = None
    mesh_groups: MeshGroups = None
    regions: Annotated[
        tuple[Material, ...],
        about("Shapes, painted later over earlier, or groups of the mesh.", max_length=limits.REGIONS),
    ] = ()
    slits: Slits = ()
    boundaries: Annotated[
        tuple[Boundary, ...],
        about("Conditions. Of two on one place the later holds, and the rest is insulated.", max_length=limits.REGIONS),
    ] = ()
    probes: Annotated[Points, about("Points at which to give u and its gradient.", LENGTH)] = ()
    snap: Snap = None
    fem: Fem = FemOptions()

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            case: str = ...,
            mesh: keytypes.FileName | None = ...,
            mesh_groups: keytypes.Names | None = ...,
            regions: keytypes.Tables = ...,
            slits: keytypes.Tables = ...,
            boundaries: keytypes.Tables = ...,
            probes: keytypes.Coordinates = ...,
            probe_lines: keytypes.Tables | None = ...,
            snap: keytypes.Number | None = ...,
            fem: keytypes.Keys = ...,
            quantities: keytypes.Names | None = ...,
            parameters: keytypes.Parameters | None = ...,
        ) -> None: ...

    @model_validator(mode="after")
    def _whole(self) -> Self:
        check_geometry(self, self.slits, ((f"boundaries.{n}.on", each.on) for n, each in enumerate(self.boundaries)))
        check_size(self.regions, self.slits)
        if all(boundary.value is None for boundary in self.boundaries):
            raise InputError("boundaries: no value is fixed anywhere, so u is not determined; give one a value")
        return self


def name_of(boundary: Boundary) -> str:
    return boundary.name or name_of_place(boundary.on)
