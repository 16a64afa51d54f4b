"""The keys that describe a user's geometry: regions to paint or a mesh file, slits, and places on the edges."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Any, Protocol, Self

from pydantic import BeforeValidator, Field, model_validator

from fe_cases.core import limits
from fe_cases.core.errors import InputError, match_name, place
from fe_cases.core.model import LENGTH, File, Flag, Name, Number, Point, about, listed
from fe_cases.geometry.curves import XY
from fe_cases.geometry.joints import Fillet, OpenPath, points_in
from fe_cases.geometry.paths import chain_of
from fe_cases.geometry.placement import Placeable, transforms_given
from fe_cases.geometry.shapes import SHAPES, SIDES, Shaped, shapes_given

ALL = "all"  # the name of every region, and of every outer edge


def _as_text(name: Any) -> Any:
    return str(name) if isinstance(name, int) and not isinstance(name, bool) else name


def _name_or_piece(on: Any) -> Any:
    if isinstance(on, list | tuple):
        numbers = [x for point in on if isinstance(point, list | tuple) and len(point) == 2 for x in point]
        if (
            len(on) == 2
            and len(numbers) == 4
            and all(type(x) in (int, float) and abs(x) <= limits.NUMBER for x in numbers)
        ):
            if numbers[:2] == numbers[2:]:
                raise InputError("the two ends of the piece are the same point")
            return on
    elif type(on) in (int, str) and 0 < len(str(on)) <= limits.NAME_LENGTH:
        return on
    raise InputError(f'should be a name, "all" or a straight piece [[x0, y0], [x1, y1]], not {on!r:.60}')


GroupName = Annotated[Name, BeforeValidator(_as_text)]  # a mesh's group may go by its number
Place = Annotated[GroupName | tuple[Point, Point], BeforeValidator(_name_or_piece)]
MeshFile = Annotated[
    File | None, about("A mesh file or a gmsh script, in place of shapes. Regions then name its groups.")
]
MeshGroups = Annotated[
    Annotated[tuple[Name, ...], Field(min_length=1), BeforeValidator(listed)] | None,
    about("The cell arrays of the mesh file that hold its groups, where it has several."),
]
Snap = Annotated[
    Annotated[Number, Field(ge=0)] | None,
    about("Gaps up to this wide are closed. The default is what the rounding of the typed decimals explains.", LENGTH),
]


class Region(Shaped):
    name: Annotated[GroupName | None, about("Its name, which others may share. With `mesh`, that of a group.")] = None


class RegionOrHole(Region):
    hole: Annotated[Flag, about("Whether it is cut out of the model.")] = False


class Slit(Placeable):
    name: Annotated[Name | None, about("Its name, which stands for both of its sides.")] = None
    line: Annotated[
        OpenPath, about("The points [[x, y], ...] that it runs through, with joints as in an outline.", LENGTH)
    ]
    fillet: Annotated[
        Fillet | None, about("The radius of every corner, or a list with one for each point between the ends.", LENGTH)
    ] = None

    @model_validator(mode="after")
    def _sound(self) -> Self:
        chain_of(self.line, False, self.fillet)
        return self


Slits = Annotated[tuple[Slit, ...], about("Cuts of no width.", max_length=limits.REGIONS)]


class Geometry(Protocol):
    """A problem whose geometry is its user's own."""

    @property
    def regions(self) -> Sequence[Region]: ...

    @property
    def mesh(self) -> str | None: ...

    @property
    def mesh_groups(self) -> Sequence[str] | None: ...

    @property
    def snap(self) -> float | None: ...


def is_hole(region: Region) -> bool:
    return isinstance(region, RegionOrHole) and region.hole


def check_geometry(model: Geometry, slits: Sequence[Slit] = (), places: Iterable[tuple[str, Any]] = ()) -> None:
    """Refuse what can be refused without a mesh. `places` are the values of keys such as `on`, each after its key."""
    if not (model.regions or model.mesh):
        raise InputError('regions: there are none; add [[regions]] with a shape, or mesh = "FILE"')
    for number, region in enumerate(model.regions):
        if model.mesh and (shapes_given(region) or region.name is None):
            raise InputError(f"regions.{number}: with a mesh file, give the name of one of its groups and no shape")
        if model.mesh and (given := transforms_given(region)):
            raise InputError(f"regions.{number}.{given[0]}: a group of a mesh file stays where it is; remove the key")
        if not (model.mesh or shapes_given(region)):
            raise InputError(f"regions.{number}: a shape is missing; give one of {', '.join(SHAPES)}")
    if model.mesh and slits:
        raise InputError("slits: they cannot be added to a mesh file; draw them in it, or use shapes")
    if model.mesh_groups and not model.mesh:
        raise InputError('mesh_groups: it describes a mesh file; add mesh = "FILE", or remove it')
    names = [ALL, *_names(model.regions, slits), *side_names(model.regions, slits)]
    for key, on in places:
        if isinstance(on, str) and not model.mesh:
            match_name(on, names, key)


def side_names(regions: Sequence[Region], slits: Sequence[Slit]) -> list[str]:
    """Such as "plate.left", for each named rectangle. A region or a slit that is itself so named comes first."""
    taken = {name.casefold() for name in _names(regions, slits)}
    plates = dict.fromkeys(region.name for region in regions if region.name and region.rectangle)
    return [name for plate in plates for side in SIDES if (name := f"{plate}.{side}").casefold() not in taken]


def _names(regions: Sequence[Region], slits: Sequence[Slit]) -> list[str]:
    return list(filter(None, [*(region.name for region in regions), *(slit.name for slit in slits)]))


def check_size(regions: Sequence[Region], slits: Sequence[Slit]) -> None:
    paths = [*(region.polygon or region.outline or () for region in regions), *(slit.line for slit in slits)]
    if sum(len(points_in(path)) for path in paths) > 2 * limits.POINTS:
        raise InputError(
            f"the polygons, outlines and slits have over {2 * limits.POINTS:,} points in all, which is the limit"
        )


def name_of_place(on: str | tuple[XY, XY]) -> str:
    return on if isinstance(on, str) else " to ".join(map(place, on))
