"""A function of ordinary dolfinx code, and the geometry that it is to be solved on."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, PlainSerializer, model_validator

from fe_cases.core import keytypes, limits
from fe_cases.core.errors import InputError
from fe_cases.core.model import LENGTH, AnyCase, Name, about, files_unread, reads_files
from fe_cases.core.problem import Case, Fem, FemOptions, Problem
from fe_cases.geometry.regions import (
    MeshFile,
    MeshGroups,
    Place,
    RegionOrHole,
    Slits,
    Snap,
    check_geometry,
    check_size,
)

NOT_SAVED = (
    "should be a Python function of one level, and a file holds only its name; use fe_cases.Custom(function, ...)"
)


def _function(model: Any) -> Any:
    """A saved result has only the function's name."""
    if isinstance(model, str) and reads_files():
        raise InputError(NOT_SAVED)
    if not (callable(model) or isinstance(model, str)):
        raise InputError(f"should be a function of one level, not {model!r:.60}")
    return model


def _name_of(model: Any) -> str:
    return model if isinstance(model, str) else str(getattr(model, "__qualname__", type(model).__qualname__))


class Custom(Problem):
    """Your own equation: `model(level)` is called on finer and finer meshes, and returns a dict of what it finds.

    Numbers and arrays get errors, and dolfinx's Functions become fields. A level has `mesh`, `degree`, the measures
    `dx`, `ds` and `dS`, which take names, and `cells(name)` and `facets(name)`.
    """

    methods: ClassVar = ("dolfinx",)

    case: Annotated[Literal["custom"], AnyCase, Case] = "custom"
    model: Annotated[
        Any, AfterValidator(_function), PlainSerializer(_name_of), about("The function that solves one level.")
    ]
    mesh: MeshFile = None
    mesh_groups: MeshGroups = None
    regions: Annotated[
        tuple[RegionOrHole, ...],
        about("Shapes, painted later over earlier, or groups of the mesh.", max_length=limits.REGIONS),
    ] = ()
    slits: Slits = ()
    edges: Annotated[
        dict[Name, Place],
        about(
            'By name: "all", the name of a region, a slit or a group, or a straight piece [[x0, y0], [x1, y1]].',
            LENGTH,
            max_length=limits.REGIONS,
            default_factory=dict,
        ),
    ]
    snap: Snap = None
    fem: Fem = FemOptions()

    if TYPE_CHECKING:

        def __init__(
            self,
            model: Callable[[Any], Mapping[str, Any]],
            *,
            case: str = ...,
            mesh: keytypes.FileName | None = ...,
            mesh_groups: keytypes.Names | None = ...,
            regions: keytypes.Tables = ...,
            slits: keytypes.Tables = ...,
            edges: Mapping[str, str | int | keytypes.Coordinates] = ...,
            snap: keytypes.Number | None = ...,
            fem: keytypes.Keys = ...,
            quantities: keytypes.Names | None = ...,
            parameters: keytypes.Parameters | None = ...,
        ) -> None: ...

    else:

        def __init__(self, model: Any = None, **keys: Any) -> None:
            super().__init__(model=model, **keys)

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A copy with new values for some dotted keys, such as `regions.1.circle.radius`."""
        model = _function(changes["model"]) if "model" in changes else self.model
        with files_unread():  # the keys pass through their saved form, in which the function is a name
            copy = super().replace({key: value for key, value in changes.items() if key != "model"})
        return copy.model_copy(update={"model": model})

    @model_validator(mode="after")
    def _whole(self) -> Self:
        check_geometry(self, self.slits, ((f"edges.{name}", on) for name, on in self.edges.items()))
        check_size(self.regions, self.slits)
        if self.fem.petsc:
            raise InputError("fem.petsc: your function runs its own solver; give it these options there")
        return self
