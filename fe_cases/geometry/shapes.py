"""The shapes of a case file."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from fe_cases.core.arrays import Array, norm
from fe_cases.core.errors import InputError, place
from fe_cases.core.model import LENGTH, Model, Number, Point, Points, Positive, about
from fe_cases.geometry import polygons
from fe_cases.geometry.curves import XY, Arc, Piece, Segment, xy
from fe_cases.geometry.strands import Strands

SHAPES = ("polygon", "rectangle", "circle", "ellipse", "annulus")

CLEARANCE = 1e-6  # of an open boundary's size: the least room between it and what it holds

_BOUND_SAMPLES = 257  # along an arc, which then bulges between two of them by less than the margin
_BOUND_MARGIN = 2e-4  # of the shape's size


@dataclass(frozen=True)
class Shape:
    """Its outline, with the inside on the left, and a test of points [point, 2]."""

    curves: tuple[Piece, ...]
    contains: Callable[[Array], Array]

    @property
    def bounds(self) -> Array:
        """The lowest and the highest corner of a box round it."""
        points = np.concatenate(
            [curve.at(np.linspace(0, 1, 2 if curve.straight else _BOUND_SAMPLES)) for curve in self.curves]
        )
        margin = 0 if all(curve.straight for curve in self.curves) else _BOUND_MARGIN * np.ptp(points, axis=0).max()
        return np.array([points.min(axis=0) - margin, points.max(axis=0) + margin])


_Center = Annotated[Point, about("Its centre.", LENGTH)]


class Circle(Model):
    center: _Center = (0.0, 0.0)
    radius: Annotated[Positive, about("Its radius.", LENGTH)]


class Ellipse(Model):
    center: _Center = (0.0, 0.0)
    axes: Annotated[tuple[Positive, Positive], about("The two semi-axes.", LENGTH)]
    angle: Annotated[Number, about("From the x axis to the first semi-axis, anticlockwise.", "degrees")] = 0.0


class Annulus(Model):
    center: _Center = (0.0, 0.0)
    radii: Annotated[tuple[Number, Positive], about("[inner, outer]. The inner one may be 0.", LENGTH)]
    angles: Annotated[tuple[Number, Number] | None, about("[from, to], which make it a sector.", "degrees")] = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not 0 <= self.radii[0] < self.radii[1]:
            raise InputError("radii should be [inner, outer], with 0 <= inner < outer")
        if self.angles and not 0 < self.angles[1] - self.angles[0] <= 360:
            raise InputError("angles should be [from, to], rising by at most 360, such as [-60, 60] or [300, 420]")
        return self


class Oval(Model):
    """A table that holds a circle or an ellipse."""

    circle: Annotated[Circle | None, about("A circle.")] = None
    ellipse: Annotated[Ellipse | None, about("An ellipse.")] = None

    @model_validator(mode="after")
    def _one(self) -> Self:
        if (self.circle is None) == (self.ellipse is None):
            raise InputError("give either circle or ellipse")
        return self


class Shaped(Model):
    """A table that holds at most one shape."""

    polygon: Annotated[Points | None, about("The corners [[x, y], ...] of a polygon, in either direction.", LENGTH)] = (
        None
    )
    rectangle: Annotated[tuple[Point, Point] | None, about("Two opposite corners of a rectangle.", LENGTH)] = None
    circle: Annotated[Circle | None, about("A circle.")] = None
    ellipse: Annotated[Ellipse | None, about("An ellipse.")] = None
    annulus: Annotated[Annulus | None, about("A ring, or a sector of one.")] = None

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if len(given := shapes_given(self)) > 1:
            raise InputError(f"both {given[0]} and {given[1]} are given; keep one shape")
        if self.rectangle and any(a == b for a, b in zip(*self.rectangle, strict=True)):
            raise InputError("the rectangle has no area; give two opposite corners")
        if self.polygon is not None:
            corners = _distinct(np.reshape(self.polygon, (-1, 2)))
            if len(corners) < 3:
                raise InputError("a polygon needs three different corners or more")
            if (contact := polygons.self_contact(corners)) is not None:
                raise InputError(
                    f"the polygon crosses or touches itself at {place(contact)}; list its corners in order"
                )
        return self


def shapes_given(table: Shaped) -> list[str]:
    return [name for name in SHAPES if getattr(table, name) is not None]


def shape_of(table: Shaped, origin: Array | XY = (0.0, 0.0), move: Array | XY = (0.0, 0.0)) -> Shape:
    """The table's shape, as seen from an origin, and then moved."""
    if (center := center_of(table)) is None:
        return polygon(corners_of(table) - origin + move)
    center = xy(np.subtract(center, origin) + move)
    return _annulus(table.annulus, center) if table.annulus else oval(replace(ellipse_of(table), center=center))


def center_of(table: Shaped) -> XY | None:
    """Of a round shape."""
    round_shape = table.circle or table.ellipse or table.annulus
    return round_shape.center if round_shape else None


def corners_of(table: Shaped) -> Array:
    """Of a polygon or a rectangle."""
    if table.rectangle:
        (x0, y0), (x1, y1) = table.rectangle
        return np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]])
    return _distinct(np.array(table.polygon))


def ellipse_of(table: Shaped | Oval, origin: Array | XY = (0.0, 0.0)) -> Arc:
    """The table's circle or ellipse."""
    if table.circle:
        return Arc(xy(np.subtract(table.circle.center, origin)), (table.circle.radius, table.circle.radius))
    assert table.ellipse
    return Arc(xy(np.subtract(table.ellipse.center, origin)), table.ellipse.axes, math.radians(table.ellipse.angle))


def circle_round(points: Array, room: float) -> Arc:
    """About the middle of the points, and this many times as large as it must be to hold them."""
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    radius = room * float(norm(points - middle).max())
    return Arc(xy(middle), (radius, radius))


def oval(ellipse: Arc) -> Shape:
    return Shape((ellipse,), lambda points: np.abs(ellipse.to_circle(points)) < 1)


def shape_from_loops(loops: Sequence[Sequence[Piece]]) -> Shape:
    """The inside of closed loops of curves, which have it on their left."""
    curves = tuple(curve for loop in loops for curve in loop)
    strands = Strands.of(curves)
    return Shape(curves, lambda points: strands.winding(points) > 0)


def polygon(corners: Array) -> Shape:
    corners = _distinct(corners)
    corners = corners if polygons.area(corners) > 0 else corners[::-1]
    sides = tuple(Segment(xy(a), xy(b)) for a, b in pairwise([*corners, corners[0]]))
    return Shape(sides, partial(polygons.encloses, corners))


def _distinct(corners: Array) -> Array:
    """Without a corner that repeats the next, or the first."""
    steps = norm(np.roll(corners, -1, axis=0) - corners)
    return corners[steps > polygons.TOUCHING * steps.max(initial=0.0)]


def _annulus(annulus: Annulus, center: XY) -> Shape:
    inner, outer = annulus.radii
    first, last = annulus.angles or (0.0, 360.0)
    start, sweep = math.radians(first % 360), math.radians(last - first)
    rim, bore = (
        Arc(center, (outer, outer), 0, start, start + sweep),
        Arc(center, (inner, inner), 0, start + sweep, start),
    )
    curves: list[Segment | Arc] = [rim, bore] if inner else [rim]
    if last - first < 360:
        a, b = rim.at(np.array([0.0, 1.0]))
        c, d = bore.at(np.array([0.0, 1.0]))
        curves = [rim, Segment(xy(b), xy(c)), *curves[1:], Segment(xy(d), xy(a))]

    def contains(points: Array) -> Array:
        z = rim.to_circle(points)
        return (abs(z) < 1) & (abs(z) >= inner / outer) & ((np.angle(z) - start) % (2 * math.pi) <= sweep)

    return Shape(tuple(curves), contains)
