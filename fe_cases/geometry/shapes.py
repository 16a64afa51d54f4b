"""The shapes of a case file."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from fe_cases.core.arrays import Array, norm, to_complex
from fe_cases.core.errors import InputError, place
from fe_cases.core.model import LENGTH, Model, Number, Point, Points, Positive, about
from fe_cases.geometry import polygons
from fe_cases.geometry.curves import UNMOVED, XY, Arc, Piece, Segment, Smooth, ends_of, mapped_loops, xy
from fe_cases.geometry.dxf.keys import Dxf
from fe_cases.geometry.joints import ClosedPath, Fillet
from fe_cases.geometry.paths import Chain, chain_of
from fe_cases.geometry.placement import Placeable, Placement, placement_of, transforms_given
from fe_cases.geometry.strands import Strands

SHAPES = ("polygon", "rectangle", "circle", "ellipse", "annulus", "outline", "dxf")
SIDES = ("bottom", "right", "top", "left")  # of a rectangle, anticlockwise

CLEARANCE = 1e-6  # of an open boundary's size: the least room between it and what it holds

_BOUND_SAMPLES = 257  # along an arc, which then bulges between two of them by less than the margin
_BOUND_MARGIN = 2e-4  # of the shape's size


@dataclass(frozen=True)
class Shape:
    """Its outline, with the inside on the left, and a test of points [point, 2]."""

    curves: tuple[Piece, ...]
    contains: Callable[[Array], Array]

    def mapped(self, matrix: Array, shift: Array) -> Self:
        """With each point p at matrix @ p + shift."""
        inverse = np.linalg.inv(matrix)
        return type(self)(
            mapped_loops(self.curves, matrix, shift), lambda points: self.contains((points - shift) @ inverse.T)
        )

    @cached_property
    def strands(self) -> Strands:
        return Strands.of(self.curves)

    @cached_property
    def bounds(self) -> Array:
        """The lowest and the highest corner of a box round it."""
        if any(isinstance(curve, Smooth) for curve in self.curves):
            tips, bulges = self.strands.tips, self.strands.bulges[:, None, None]
            return np.array([(tips - bulges).min(axis=(0, 1)), (tips + bulges).max(axis=(0, 1))])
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


class Shaped(Placeable):
    """A table that holds at most one shape."""

    polygon: Annotated[Points | None, about("The corners [[x, y], ...] of a polygon, in either direction.", LENGTH)] = (
        None
    )
    rectangle: Annotated[tuple[Point, Point] | None, about("Two opposite corners of a rectangle.", LENGTH)] = None
    circle: Annotated[Circle | None, about("A circle.")] = None
    ellipse: Annotated[Ellipse | None, about("An ellipse.")] = None
    annulus: Annotated[Annulus | None, about("A ring, or a sector of one.")] = None
    outline: Annotated[
        ClosedPath | None,
        about("A closed path: points [x, y], with a joint between two wherever the way is not straight.", LENGTH),
    ] = None
    dxf: Annotated[Dxf | None, about("A face of a drawing, or the inside of all its outlines.")] = None
    fillet: Annotated[
        Fillet | None,
        about(
            "The radius of every corner of a polygon, a rectangle or an outline, or a list with one for each.", LENGTH
        ),
    ] = None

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
        if self.fillet is not None and not (self.polygon or self.rectangle or self.outline):
            raise InputError("fillet: it rounds the corners of a polygon, a rectangle or an outline; remove it")
        path_of(self)
        return self


def shapes_given(table: Shaped) -> list[str]:
    return [name for name in SHAPES if getattr(table, name) is not None]


def shape_of(table: Shaped, origin: Array | XY = (0.0, 0.0), drawn: Sequence[Piece] = ()) -> Shape:
    """The table's shape in its place, as seen from an origin. `drawn` are the curves of its drawing, if it has one."""
    placement = placement_of(table)
    if not (table.dxf or transforms_given(table)):
        return own_shape(table, origin)
    if table.dxf:
        return shape_from_loops([mapped_loops(drawn, placement.matrix, np.subtract(placement.move, origin))])
    anchor = np.array(anchor_of(table))
    return own_shape(table, anchor).mapped(placement.matrix, placement.points(anchor, origin))


def own_shape(table: Shaped, origin: Array | XY) -> Shape:
    """Before it is put in its place, as seen from an origin."""
    if chain := path_of(table):
        return shape_from_loops([mapped_loops(chain.curves, UNMOVED, np.subtract(chain.anchor, origin))])
    if (center := center_of(table)) is None:
        return polygon(corners_of(table) - origin)
    center = xy(np.subtract(center, origin))
    return _annulus(table.annulus, center) if table.annulus else oval(replace(ellipse_of(table), center=center))


def path_of(table: Shaped) -> Chain | None:
    """Of an outline, or of any shape with fillets."""
    if table.outline is None and table.fillet is None:
        return None
    steps = table.outline or table.polygon or tuple(map(xy, corners_of(table)))
    return chain_of(steps, True, table.fillet)


def anchor_of(table: Shaped) -> XY:
    """A point of the shape as it was typed, from which the others keep their digits."""
    chain = path_of(table)
    return chain.anchor if chain else center_of(table) or xy(corners_of(table)[0])


def sides_of(rectangle: Shape, placement: Placement) -> list[str | None]:
    """The name of each curve, by the way that it ran before the rectangle was put in its place. A fillet has none."""
    chords = np.diff(ends_of(rectangle.curves), axis=1)[:, 0] @ placement.turn * np.linalg.det(placement.turn)
    quarters = np.round(np.angle(to_complex(chords), deg=True) / 90).astype(int)
    return [SIDES[k] if curve.straight else None for k, curve in zip(quarters, rectangle.curves, strict=True)]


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
    shape: Shape = Shape(curves, lambda points: shape.strands.winding(points) > 0)
    return shape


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
