"""A body of a case file, and its contours: one, or one for each element of a file."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from fe_cases.cases.airfoil.profiles.naca import digits_of, naca
from fe_cases.cases.airfoil.profiles.repair import section_through
from fe_cases.cases.airfoil.profiles.trefftz import Trefftz
from fe_cases.core.arrays import norm, to_points
from fe_cases.core.errors import InputError, place
from fe_cases.core.model import LENGTH, File, Model, Number, Point, Positive, about
from fe_cases.core.remarks import Remarks
from fe_cases.formats.airfoils import read_airfoil
from fe_cases.geometry import polygons
from fe_cases.geometry.contours import Contour
from fe_cases.geometry.curves import UNMOVED, Arc, Piece, ends_of, mapped_loops
from fe_cases.geometry.dxf.faces import loops_of
from fe_cases.geometry.joints import points_in
from fe_cases.geometry.nearby import SAME_POINT
from fe_cases.geometry.placement import placement_of
from fe_cases.geometry.precision import rounding_of
from fe_cases.geometry.shapes import SHAPES, Shaped, anchor_of, center_of, own_shape, path_of, shapes_given
from fe_cases.geometry.strands import Strands

_SECTIONS = ("naca", "file", "joukowski", "karman_trefftz")
_THINNEST = 1e-4  # of c: a thinner Joukowski section has a nose that the mesh cannot follow
_SAME_PLACE = (0.05, 0.2)  # of an element's size: a second one this near is a copy; or this near, if it overlaps
_SHARP = math.radians(230)  # the least angle outside a polygon's corner that makes it a trailing edge


class Joukowski(Model):
    center: Annotated[
        Point, about("Of the circle that is mapped. Its x sets the thickness, and its y the camber.", LENGTH)
    ]
    c: Annotated[Positive, about("The circle passes through (c, 0), which becomes the trailing edge.", LENGTH)] = 1.0

    @model_validator(mode="after")
    def _thick(self) -> Self:
        if self.center[0] > -_THINNEST * self.c:
            raise InputError(f"center: its x sets the thickness, and should be {-_THINNEST * self.c:g} or less")
        return self


class KarmanTrefftz(Joukowski):
    angle: Annotated[Number, about("Between the two sides at the trailing edge.", "degrees", ge=0, lt=180)]


class Body(Shaped):
    """A section or a shape. A trailing edge stays with its corner as the body is turned."""

    naca: Annotated[
        Annotated[str, BeforeValidator(digits_of)] | None, about('Four or five digits, such as "2412".')
    ] = None
    file: Annotated[File | None, about("A file with the coordinates of one element or several.")] = None
    joukowski: Annotated[Joukowski | None, about("A Joukowski section.")] = None
    karman_trefftz: Annotated[KarmanTrefftz | None, about("A Karman-Trefftz section.")] = None
    circulation: Annotated[
        Number | None, about("Clockwise. The default is Kutta's, or 0 with no trailing edge.", "length^2 / time")
    ] = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = [*shapes_given(self), *(key for key in _SECTIONS if getattr(self, key) is not None)]
        if not given:
            raise InputError(f"the body has no outline; give one of {', '.join(_SECTIONS + SHAPES)}")
        if len(given) > 1:
            raise InputError(f"both {given[0]} and {given[1]} are given; keep one")
        return self


def rounding_of_body(body: Body, extent: float) -> float:
    """How far the last decimals of its place and its size may have moved its outline. NaN if they are all exact."""
    center, scale = center_of(body), max(placement_of(body).scales)
    radii = [curve.axes for curve in own_shape(body, center).curves if isinstance(curve, Arc)] if center else []
    own = np.array(body.polygon or body.rectangle or center or points_in(body.outline or ())), np.array(radii)
    each = [scale * rounding_of(numbers, extent / scale) for numbers in own]
    each.append(rounding_of(placement_of(body).typed_move, extent))
    return math.nan if np.isnan(each).all() else float(np.nansum(each))


def trefftz_of(body: Body) -> Trefftz | None:
    if not (given := body.joukowski or body.karman_trefftz):
        return None
    return Trefftz(complex(*given.center), given.c, 2 - getattr(given, "angle", 0.0) / 180)


def contours_of(body: Body, remarks: Remarks) -> list[tuple[Contour, complex]]:
    """Each contour as seen from a point near it, which keeps its digits however far off it lies, and that point."""
    placement = placement_of(body)
    if shapes_given(body):
        # Its trailing edge is found once it is mirrored, which is how a shape that faces backwards is put right.
        first, last = replace(placement, rotate=0.0).matrix, replace(placement, mirror=None).turn
        own = [
            (_from_shape(body, mapped_loops(loop, first, np.zeros(2)), remarks), at)
            for loop, at in _loops(body, remarks)
        ]
    else:
        own, last = _from_file(body, remarks) if body.file else [(_from_section(body), 0j)], placement.matrix
    return [(contour.mapped(last), complex(*placement.points(to_points(np.array(at))))) for contour, at in own]


def _from_section(body: Body) -> Contour:
    if curve := trefftz_of(body):
        return Contour((curve,), trailing=True)
    contour = naca(str(body.naca))
    if (contact := polygons.self_contact(contour.polygon)) is not None:
        raise InputError(f"NACA {body.naca} crosses itself at {place(contact.round(4))}; take less camber")
    return contour


def _loops(body: Body, remarks: Remarks) -> list[tuple[Sequence[Piece], complex]]:
    """The outer ones of a shape, each as seen from a point near it, and that point. No flow reaches a hole."""
    if not body.dxf:
        curves, chain = own_shape(body, at := anchor_of(body)).curves, path_of(body)
        remarks.notes += chain.notes if chain else ()
        return [(curves[:1] if center_of(body) and len(curves) < 3 else curves, complex(*at))]
    loops = [loop for loop in loops_of(body.dxf, None, None, remarks) if Strands.of(loop).area > 0]
    if len(loops) > 1 and body.circulation is not None:
        raise InputError(f"the drawing has {len(loops)} elements; to give circulations, pick each by dxf.at")
    loops.sort(key=lambda loop: -Strands.of(loop).area)  # the first sets the chord
    starts = [ends_of(loop)[0, 0] for loop in loops]
    return [(mapped_loops(loop, UNMOVED, -at), complex(*at)) for loop, at in zip(loops, starts, strict=True)]


def _from_shape(body: Body, curves: tuple[Piece, ...], remarks: Remarks) -> Contour:
    contour = Contour(curves)
    if center_of(body) and len(curves) == 1:
        return contour
    corners, _, angles = contour.joints
    last = np.flatnonzero(corners[:, 0] > contour.polygon[:, 0].max() - SAME_POINT * contour.size)
    if len(last) == 1 and angles[last[0]] > _SHARP:
        return replace(contour, curves=curves[last[0] :] + curves[: last[0]], trailing=True)
    if body.circulation is None:
        remarks.notes.append("no single sharp corner lies furthest back, so the circulation is 0 unless it is given")
    return contour


def _from_file(body: Body, remarks: Remarks) -> list[tuple[Contour, complex]]:
    path, own = Path(body.file or ""), Remarks()
    first, *others = read_airfoil(path, own)
    blocks = [first]
    for block in others:
        boxes = [np.array([each.points.min(axis=0), each.points.max(axis=0)]) for each in (first, block)]
        apart = norm(boxes[0] - boxes[1]).max() / np.ptp(first.points, axis=0).max()
        if apart < _SAME_PLACE[1] and polygons.encloses(first.points, block.points).any() | (apart < _SAME_PLACE[0]):
            own.warnings.append(f"another airfoil in the same place starts at line {block.line}, and is left out")
        else:
            blocks.append(block)
    if len(blocks) > 1 and body.circulation is not None:
        raise InputError(f"{path} has {len(blocks)} elements; to give circulations, put each in a file of its own")
    remarks.take(own, path.name)
    hint = "".join(f" ({warning})" for warning in own.warnings[-1:])  # a mistyped line may be why a contour fails
    contours = []
    for block in blocks:
        own, where = Remarks(), f", from line {block.line}" if len(blocks) > 1 else ""
        try:
            contours.append((section_through(block.points, body.circulation is None, own), complex(*block.points[0])))
        except InputError as error:
            raise InputError(f"{path}{where}: {error}{hint}") from None
        remarks.take(own, path.name + where)
    return contours
