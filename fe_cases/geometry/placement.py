"""The keys that put a shape in its place: scale, mirror, rotate and move, in this order."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from fe_cases.core.arrays import Array, norm, turn_by
from fe_cases.core.errors import InputError
from fe_cases.core.model import LENGTH, AnyCase, Model, Number, Point, Positive, about
from fe_cases.geometry.curves import XY
from fe_cases.geometry.digits import FULL_TURN, LONG, digits_of
from fe_cases.geometry.precision import rounding_of

TRANSFORMS = ("scale", "mirror", "rotate", "move")

_CLEAR_DIGITS = 14  # of a number that has been turned to and fro
_FLIPS = {None: (1, 1), "x": (1, -1), "y": (-1, 1)}


def _one_or_two(given: Any, checked: ValidatorFunctionWrapHandler) -> Any:
    try:
        return checked(given)
    except ValidationError:
        raise InputError(
            f"should be a number greater than 0, or two as [sx, sy], not {given!r:.60}; a reflection is the key mirror"
        ) from None


class Placeable(Model):
    scale: Annotated[
        Positive | tuple[Positive, Positive],
        WrapValidator(_one_or_two),
        about("First the shape is scaled about (0, 0): by a number, or by [sx, sy].", "1"),
    ] = 1.0
    mirror: Annotated[
        Annotated[Literal["x", "y"], AnyCase] | None,
        about('Then it is mirrored in an axis: "x" turns y into -y, and "y" turns x into -x.'),
    ] = None
    rotate: Annotated[Number, about("Then it is turned anticlockwise about (0, 0).", "degrees")] = 0.0
    move: Annotated[Point, about("And last it is moved.", LENGTH)] = (0.0, 0.0)


@dataclass(frozen=True)
class Placement:
    """The map from a shape's own coordinates to the model's."""

    scales: XY
    mirror: str | None
    rotate: float
    move: XY

    @cached_property
    def turn(self) -> Array:
        """The matrix that mirrors and rotates a direction. Right angles are exact, and keep a side along its axis."""
        z = turn_by(self.rotate)
        return np.array([[z.real, -z.imag], [z.imag, z.real]]) * _FLIPS[self.mirror]

    @cached_property
    def matrix(self) -> Array:
        return self.turn * self.scales

    def points(self, own: Array, origin: Array | XY = (0.0, 0.0)) -> Array:
        """In the model, as seen from an origin."""
        return own @ self.matrix.T + np.subtract(self.move, origin)

    @property
    def typed_move(self) -> Array:
        """That of a copy in a ring has been turned with the copy, which hides its decimals."""
        move = np.array(self.move)
        if not digits_of(move).computed:
            return move
        return np.round(move @ self.turn, _CLEAR_DIGITS - math.ceil(math.log10(norm(move))))

    def rounding(self, own: Array, extent: float) -> float:
        """How far the last decimals of its numbers may have moved these points, in a model of this size."""
        scales, lever = np.array(self.scales), float(norm(own @ self.matrix.T).max(initial=0.0)) or extent
        stretch = rounding_of(scales, scales.min()) / scales.min() if digits_of(scales).counts.max() >= LONG else 0.0
        swing = math.radians(rounding_of(np.array(self.rotate), FULL_TURN))
        return float(
            np.nansum(
                [rounding_of(self.typed_move, extent), lever * stretch, (lever + norm(np.array(self.move))) * swing]
            )
        )


def placement_of(table: Placeable) -> Placement:
    scales = table.scale if isinstance(table.scale, tuple) else (table.scale, table.scale)
    return Placement(scales, table.mirror, table.rotate, table.move)


def transforms_given(table: Placeable) -> list[str]:
    return [key for key in TRANSFORMS if getattr(table, key) != Placeable.model_fields[key].default]
