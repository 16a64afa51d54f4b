"""The key `dxf`."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from fe_cases.core import limits
from fe_cases.core.model import LENGTH, AnyCase, File, Model, Name, Point, about, listed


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
    unit: Annotated[
        Annotated[Literal["m", "cm", "mm", "um", "in", "ft", "mil"], AnyCase] | None,
        about('The unit that it is drawn in, such as "mm" or "in", where the file states none or a wrong one.'),
    ] = None
