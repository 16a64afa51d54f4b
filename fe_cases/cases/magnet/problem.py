"""Magnetostatics in the whole plane: curl H = J and B = curl(A e_z), with B tending to `background` far away.

In a linear region B = mu0 permeability H + remanence. In iron, H lies along B, and a table gives its size.
"""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from fe_cases.cases.magnet.steel import BUILT_IN, table_of
from fe_cases.core import keytypes, limits
from fe_cases.core.errors import InputError
from fe_cases.core.model import LENGTH, AnyCase, Count, File, Model, Number, Point, Points, Positive, about, reads_files
from fe_cases.core.problem import Case, Fd, Fem, FemOptions, GridOptions, wants
from fe_cases.driver.probed import Probed
from fe_cases.geometry.regions import MeshFile, MeshGroups, Region, Snap, check_geometry
from fe_cases.geometry.shapes import Oval

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}


def _built_in_or_file(name: Any, as_file: ValidatorFunctionWrapHandler) -> Any:
    return BUILT_IN if isinstance(name, str) and name.lower() == BUILT_IN else as_file(name)


class Part(Region):
    permeability: Annotated[
        Annotated[Number, Field(ge=1e-9, le=1e9)] | None, about("Relative; the default is that of air.", "1")
    ] = None
    bh: Annotated[
        Annotated[File, WrapValidator(_built_in_or_file)] | None,
        about('A file with a B-H table, or "soft-steel", in place of the permeability.'),
    ] = None
    bh_columns: Annotated[
        Annotated[tuple[str, ...], Field(min_length=2, max_length=100)] | None,
        about('The headings of that file, such as ["H (Oe)", "B (G)"]. An empty one skips a column.'),
    ] = None
    current: Annotated[Number, about("Along +z: the total, spread evenly over what later regions leave.", "A")] = 0.0
    remanence: Annotated[Point, about("[Bx, By] of a permanent magnet.", "T")] = (0.0, 0.0)

    @model_validator(mode="after")
    def _one_material(self) -> Self:
        if self.bh and self.permeability is not None:
            raise InputError("both permeability and bh are given; keep one")
        if self.bh and any(self.remanence):
            raise InputError("both remanence and bh are given; give a permanent magnet its recoil permeability")
        if self.bh_columns and self.bh in (None, BUILT_IN):
            raise InputError('bh_columns describes a file; add bh = "FILE", or remove it')
        if self.bh and reads_files():
            table_of(self.bh, self.bh_columns)
        return self


class Multipoles(Model):
    radius: Annotated[Positive, about("The reference radius. Its circle must hold only air.", LENGTH)]
    count: Annotated[Count, about("How many orders to give, from the dipole on.", "1", ge=1, le=60)] = 10
    center: Annotated[Point, about("Of that circle.", LENGTH)] = (0.0, 0.0)


class FdOptions(GridOptions):
    grid: Annotated[
        tuple[Annotated[Count, Field(ge=4)], Annotated[Count, Field(ge=8)]] | None,
        about("[circles, rays] of one polar grid, which is then not refined.", "1"),
    ] = None


class Magnet(Probed):
    """Magnetostatics in the whole plane: coils, permanent magnets and saturating iron, in a background field.

    Fields are in tesla, currents in amperes, and every length in `length_unit`.
    """

    methods: ClassVar = ("fem", "fd", "exact", "dolfinx")

    case: Annotated[Literal["magnet"], AnyCase, Case] = "magnet"
    length_unit: Annotated[Literal["m", "cm", "mm"], AnyCase, about('"m", "cm" or "mm". Results are in SI.')] = "m"
    background: Annotated[Point, about("[Bx, By] far away.", "T")] = (0.0, 0.0)
    regions: Annotated[
        tuple[Part, ...],
        about("Shapes, painted later over earlier. A name asks for the force and torque.", max_length=limits.REGIONS),
    ] = ()
    mesh: MeshFile = None
    mesh_groups: MeshGroups = None
    boundary: Annotated[Oval | None, about("Where the mesh ends, round everything. It changes only the cost.")] = None
    probes: Annotated[Points, about("Points anywhere in the plane at which to give B.", LENGTH)] = ()
    multipoles: Annotated[Multipoles | None, about("Asks for the normal and skew multipoles.")] = None
    snap: Snap = None
    fem: Fem = FemOptions()
    fd: Annotated[FdOptions, Fd] = FdOptions()

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            case: str = ...,
            length_unit: str = ...,
            background: keytypes.Numbers = ...,
            regions: keytypes.Tables = ...,
            mesh: keytypes.FileName | None = ...,
            mesh_groups: keytypes.Names | None = ...,
            boundary: keytypes.Keys | None = ...,
            probes: keytypes.Coordinates = ...,
            probe_lines: keytypes.Tables | None = ...,
            multipoles: keytypes.Keys | None = ...,
            snap: keytypes.Number | None = ...,
            fem: keytypes.Keys = ...,
            fd: keytypes.Keys = ...,
            quantities: keytypes.Names | None = ...,
            parameters: keytypes.Parameters | None = ...,
        ) -> None: ...

    @model_validator(mode="after")
    def _placed(self) -> Self:
        check_geometry(self)
        if not self.regions:
            raise InputError("regions: there are none; name the groups of the mesh that hold iron, current or magnets")
        return self

    def _pruned(self) -> Self:
        pruned = super()._pruned()
        return pruned if wants(self, "normal", "skew") else pruned.model_copy(update={"multipoles": None})


def label(problem: Magnet, number: int) -> str:
    """A region as messages and tables name it."""
    name = problem.regions[number].name
    return f"regions.{number}" + (f" ({name})" if name else "")
