"""The `[[regions]]` of a case file: shapes to paint, or the names of a mesh file's groups."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator

from fe_cases.core.errors import InputError, unknown
from fe_cases.core.model import Name
from fe_cases.geometry.shapes import SHAPES, Shaped, shapes_given


def _as_text(name: Any) -> Any:
    return str(name) if isinstance(name, int) and not isinstance(name, bool) else name


GroupName = Annotated[Name, BeforeValidator(_as_text)]  # a mesh's group may go by its number


class Region(Shaped):
    name: GroupName | None = None


def check_regions(regions: Sequence[Region], mesh: str | None) -> None:
    if not (regions or mesh):
        raise InputError('regions: there are none; add [[regions]] with a shape, or mesh = "FILE"')
    for number, region in enumerate(regions):
        if mesh and (shapes_given(region) or region.name is None):
            raise InputError(f"regions.{number}: with a mesh file, give the name of one of its groups and no shape")
        if not (mesh or shapes_given(region)):
            raise InputError(f"regions.{number}: a shape is missing; give one of {', '.join(SHAPES)}")


def match_name(name: str, known: Iterable[str], key: str) -> str:
    """The known name that is meant. Letter case is free where it tells no two apart."""
    names = list(dict.fromkeys(known))
    alike = [each for each in names if each.casefold() == name.casefold()]
    if name not in alike and len(alike) != 1:
        raise InputError(f"{key}: {unknown('name', name, names)}")
    return name if name in alike else alike[0]
