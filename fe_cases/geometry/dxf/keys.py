"""The key `dxf`."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from fe_cases.core import limits
from fe_cases.core.model import LENGTH, File, Model, Name, Point, about, listed


def _as_names(layers: object) -> list[object]:
    """A layer such as 0 may be typed as a number."""
    return [str(layer) if type(layer) is int else layer for layer in listed(layers)]


class Dxf(Model):
    file: Annotated[File, about("A DXF drawing, in text or binary.")]
    layer: Annotated[
        Annotated[tuple[Name, ...], Field(min_length=1, max_length=limits.REGIONS), BeforeValidator(_as_names)] | None,
        about("The layer to read, or a list of them. The default is all that the drawing shows."),
    ] = None
    at: Annotated[
        Point | None,
        about("A point in the one face to take. The default is the inside of all the closed outlines.", LENGTH),
    ] = None
