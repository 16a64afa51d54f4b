"""The curves that a drawing's entities stand for, in the plane and the units of the model."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fe_cases.core import limits
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError, place
from fe_cases.core.remarks import Remarks
from fe_cases.geometry.curves import Arc, Piece, Segment, arc_between, xy
from fe_cases.geometry.dxf.entities import Entity
from fe_cases.geometry.dxf.splines import spline_curves

_TURN = 2 * math.pi
_WHOLE = 1e-5  # of a turn: the rounding of 2 pi to 6.2832
_NO_TURN = 1e-12  # of a turn: the round-off between two equal angles
_FLAT_BULGE = 1e-7  # a flatter arc has its centre so far off that round-off moves it by as much as it bulges
_LEVEL = 1e-4  # of the drawing's size: heights that differ by less are one plane
_MISSING = (math.nan,) * 3  # ezdxf would put a point that the file lacks at (0, 0)
_FRAME_VERTEX = 16  # the flag of a polyline's vertex that only steers its spline


def curves_of(entities: Sequence[Entity], scale: float, remarks: Remarks) -> list[list[Piece]]:
    """For each entity, its curves as seen from above."""
    if sum(map(_curve_count, entities)) > limits.DRAWING_CURVES:
        raise InputError(
            f"it has over {limits.DRAWING_CURVES:,} curves, sides of polylines and spans of splines, which is the "
            "limit; choose fewer with `layer`"
        )
    frames = [_frame(entity) * scale for entity in entities]
    hulls = [_hull(entity) @ frame[:3] + frame[3] for entity, frame in zip(entities, frames, strict=True)]
    _check_plane(entities, hulls, remarks)
    _report(entities, remarks)
    curves, empty = [], []
    for entity, frame, hull in zip(entities, frames, hulls, strict=True):
        try:
            curves.append(_curves(entity, frame, hull[:, :2]) if len(hull) else [])
        except InputError as error:
            raise InputError(f"{_named(entity, hull)}: {error}; redraw it") from None
        if not curves[-1] and entity.kind in ("ARC", "ELLIPSE"):
            empty.append(_named(entity, hull))
    if empty:  # some programs draw these as whole turns
        remarks.warnings.append(f"arcs of no length are ignored, such as {empty[0]}; if it is a circle, draw it as one")
    return curves


def _curve_count(entity: Entity) -> int:
    source = entity.source
    if entity.kind == "SPLINE":
        return max(len(set(source.knots)) - 1, 0) or len(source.control_points) or len(source.fit_points)
    return len(source) if entity.kind.endswith("POLYLINE") else 1


def _frame(entity: Entity) -> Array:
    """[4, 3]: the entity's own axes and origin. A flat entity has axes of its own, which a mirror turns over."""
    source, own = entity.source, np.eye(4)
    if entity.kind in ("ARC", "CIRCLE", "LWPOLYLINE") or (entity.kind == "POLYLINE" and source.is_2d_polyline):
        ocs = source.ocs()
        own[:3, :3] = ocs.ux.xyz, ocs.uy.xyz, ocs.uz.xyz
    return (own @ entity.matrix)[:, :3]


def _hull(entity: Entity) -> Array:
    """[point, 3]: what defines it, on its own axes. For an ellipse, the centre and the ends of two semi-axes."""
    source, dxf = entity.source, entity.source.dxf
    match entity.kind:
        case "LINE":
            points = [dxf.get(key, _MISSING) for key in ("start", "end")]
        case "ARC" | "CIRCLE":
            points = np.array(dxf.get("center", _MISSING)) + np.eye(3, k=-1) * abs(dxf.get("radius", math.nan))
        case "ELLIPSE":
            minor = dxf.extrusion.normalize().cross(dxf.major_axis) * dxf.ratio
            points = [dxf.center.xyz, (dxf.center + dxf.major_axis).xyz, (dxf.center + minor).xyz]
        case "SPLINE":
            points = source.control_points if len(source.control_points) else source.fit_points
        case "LWPOLYLINE":
            points = [(x, y, dxf.elevation) for x, y in source.get_points("xy")]
        case _:
            places = [vertex.dxf.location for vertex in _vertices(source)]
            points = [(p.x, p.y, dxf.elevation.z if source.is_2d_polyline else p.z) for p in places]
    hull = np.reshape(np.array(points, float), (-1, 3))
    if not (np.abs(np.r_[hull.ravel(), entity.matrix.ravel()]) <= limits.NUMBER).all():
        raise InputError(f"{_named(entity, hull[:0])} has a number that is missing or too large; redraw it")
    return hull


def _vertices(polyline: Any) -> list[Any]:
    return [vertex for vertex in polyline.vertices if not vertex.dxf.flags & _FRAME_VERTEX]


def _curves(entity: Entity, frame: Array, points: Array) -> list[Piece]:
    source, dxf = entity.source, entity.source.dxf
    match entity.kind:
        case "LINE":
            return [Segment(xy(points[0]), xy(points[1]))]
        case "CIRCLE":
            return _arcs(points, 0.0, _TURN)
        case "ARC":
            return _arcs(points, math.radians(dxf.start_angle), math.radians(dxf.end_angle))
        case "ELLIPSE":
            return _arcs(points, dxf.start_param, dxf.end_param)
        case "SPLINE":
            return spline_curves(source, points, frame[:2, :2])
        case "LWPOLYLINE":
            return _sides(points, [bulge for (bulge,) in source.get_points("b")], source.closed, frame[:2, :2].T)
    return _sides(points, [vertex.dxf.bulge for vertex in _vertices(source)], source.is_closed, frame[:2, :2].T)


def _arcs(points: Array, start: float, end: float) -> list[Piece]:
    """The unit circle between two angles, mapped to a centre and the ends of two semi-axes."""
    if not abs(start) + abs(end) <= limits.NUMBER:
        raise InputError("its angles are not numbers")
    turns = (end - start) / _TURN
    whole = abs(turns - 1) < _WHOLE or abs(turns - round(turns)) < _NO_TURN
    sweep = _TURN * (1.0 if whole else turns % 1)
    axes = (points[1:] - points[0]).T
    if abs(turns) < _NO_TURN or not axes.any():
        return []
    if not np.linalg.det(axes):
        raise InputError("it has no width")
    return [Arc((0.0, 0.0), (1.0, 1.0), 0.0, start % _TURN, start % _TURN + sweep).mapped(axes, points[0])]


def _sides(corners: Array, bulges: Sequence[float], closed: bool, matrix: Array) -> list[Piece]:
    """A bulge is the tangent of a quarter of its side's turn, before the matrix maps the polyline."""
    sides: list[Piece] = []
    for start, end, bulge in zip(corners, np.roll(corners, -1, axis=0)[: None if closed else -1], bulges, strict=False):
        if not abs(bulge) <= 1 / _FLAT_BULGE:
            raise InputError(f"it has a bulge of {bulge:g}")
        if abs(bulge) < _FLAT_BULGE or (start == end).all():
            sides.append(Segment(xy(start), xy(end)))
        else:
            chord = np.linalg.solve(matrix, end - start)
            sides.append(arc_between(np.zeros(2), chord, 4 * math.atan(bulge)).mapped(matrix, start))
    return sides


def _check_plane(entities: Sequence[Entity], hulls: Sequence[Array], remarks: Remarks) -> None:
    extent = np.ptp(points, axis=0) if len(points := np.concatenate(hulls)) else np.zeros(3)
    if extent[2] <= (level := _LEVEL * extent[:2].max()):
        return
    for entity, hull in zip(entities, hulls, strict=True):
        if len(hull) and np.ptp(hull[:, 2]) > level:
            raise InputError(
                f"{_named(entity, hull)} is not parallel to the x-y plane; turn or flatten the drawing into that "
                "plane, or leave the curve out with `layer`"
            )
    remarks.warnings.append(
        f"its curves lie at heights from z = {points[:, 2].min():.6g} to {points[:, 2].max():.6g}, and are all taken "
        "as seen from above; choose with `layer` if they are of several sections"
    )


def _report(entities: Sequence[Entity], remarks: Remarks) -> None:
    if any(entity.kind.endswith("POLYLINE") and entity.source.has_width for entity in entities):
        remarks.warnings.append("the widths of polylines are ignored; if a wide one is a part, draw its outline")
    if any(entity.kind == "SPLINE" and not len(entity.source.control_points) for entity in entities):
        remarks.notes.append("splines that have only fit points are taken as cubics by chord length")


def _named(entity: Entity, hull: Array) -> str:
    return f"the {entity.kind}{f' near {place(hull[0, :2])}' if len(hull) else ''} on layer {entity.layer!r:.80}"
