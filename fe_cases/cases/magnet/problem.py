"""Magnetostatics in the whole plane: curl H = J and B = curl(A e_z), with B tending to `background` far away.

In a linear region B = mu0 permeability H + remanence. In iron, H lies along B, and a table gives its size.
"""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from fe_cases.cases.magnet.steel import BUILT_IN, table_of
from fe_cases.core import limits
from fe_cases.core.errors import InputError
from fe_cases.core.model import AnyCase, Count, File, Model, Number, Point, Points, Positive, reads_files
from fe_cases.core.problem import FemOptions, GridOptions, Problem
from fe_cases.geometry.regions import Region, check_regions
from fe_cases.geometry.shapes import Oval

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}


def _built_in_or_file(name: Any, as_file: ValidatorFunctionWrapHandler) -> Any:
    return BUILT_IN if isinstance(name, str) and name.lower() == BUILT_IN else as_file(name)


class Part(Region):
    """`current` is the total, in amperes, over what later regions leave of it."""

    permeability: Annotated[Number, Field(ge=1e-9, le=1e9)] | None = None
    bh: Annotated[File, WrapValidator(_built_in_or_file)] | None = None
    bh_columns: Annotated[tuple[str, ...], Field(min_length=2, max_length=100)] | None = None
    current: Number = 0.0
    remanence: Point = (0.0, 0.0)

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
    radius: Positive
    count: Annotated[Count, Field(ge=1, le=60)] = 10
    center: Point = (0.0, 0.0)


class FdOptions(GridOptions):
    grid: tuple[Annotated[Count, Field(ge=4)], Annotated[Count, Field(ge=8)]] | None = None


class Magnet(Problem):
    """Fields are in tesla, currents in amperes, and every length in `length_unit`."""

    methods: ClassVar = ("fem", "fd", "exact")

    case: Annotated[Literal["magnet"], AnyCase] = "magnet"
    length_unit: Annotated[Literal["m", "cm", "mm"], AnyCase] = "m"
    background: Point = (0.0, 0.0)
    regions: Annotated[tuple[Part, ...], Field(max_length=limits.REGIONS)] = ()
    mesh: File | None = None
    boundary: Oval | None = None
    probes: Points = ()
    multipoles: Multipoles | None = None
    fem: FemOptions = FemOptions()
    fd: FdOptions = FdOptions()

    @model_validator(mode="after")
    def _placed(self) -> Self:
        check_regions(self.regions, self.mesh)
        if not self.regions:
            raise InputError("regions: there are none; name the groups of the mesh that hold iron, current or magnets")
        return self


def label(problem: Magnet, number: int) -> str:
    """A region as messages and tables name it."""
    name = problem.regions[number].name
    return f"regions.{number}" + (f" ({name})" if name else "")
