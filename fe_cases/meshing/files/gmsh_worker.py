"""Read a .msh, or mesh a .geo, in a process of its own: a damaged file can crash gmsh, and a script sets its options.

python gmsh_worker.py SOURCE TARGET.npz
"""

import json
import sys
from typing import Any

import gmsh
import numpy as np
from numpy.polynomial import chebyshev

_DEGREE = 15  # of each piece of a curve: a quarter of an ellipse then fits to round-off
_FITS = 2e-13  # of a curve's size and place: the round-off with which gmsh evaluates it
_BISECTIONS = 24  # place a spline's knot so well that a piece which runs over it still fits
_MOST_PIECES = 10_000
_ON_CURVE = 1e-6  # of a curve's size: the CAD kernel's own tolerance, with room

_NODES = chebyshev.chebpts2(_DEGREE + 1)
_CHECKS = np.r_[chebyshev.chebpts1(_DEGREE), 1 - np.geomspace(1e-6, 1e-2, 5)]  # a knot may lie just before the end
_FIT = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
_PREDICT = chebyshev.chebvander(_CHECKS, _DEGREE) @ _FIT


def _contents(script: bool) -> dict[str, Any]:
    scale = gmsh.option.getNumber("Mesh.ScalingFactor") if script else 1.0  # gmsh applies it only as it saves
    tags, points, _ = gmsh.model.mesh.getNodes()
    order = np.argsort(tags)
    tags, points = tags[order], points.reshape(-1, 3)[order]
    arrays, blocks, unnamed = {"points": scale * points}, list[list[Any]](), list[int]()
    groups = {dimension: _names(dimension) for dimension in range(4)}
    selects = script and groups[2] and not gmsh.option.getNumber("Mesh.SaveAll")
    for dimension, entity in gmsh.model.getEntities():
        names = groups[dimension].get(entity, []) if groups[dimension] else [str(entity)]
        kinds, _, listed = gmsh.model.mesh.getElements(dimension, entity)
        if selects and dimension == 2 and not names:
            unnamed += [entity] * bool(len(kinds))
            continue
        for kind, own in zip(kinds, listed, strict=True):
            _, _, degree, count, _, corners = gmsh.model.mesh.getElementProperties(kind)
            number, nodes = len(blocks), np.searchsorted(tags, own).reshape(-1, count)
            arrays[f"nodes{number}"] = nodes
            blocks.append([dimension, corners, degree, names])
            if script and dimension == 1 and (curve := _true_curve(entity, tags[nodes[:, :2]], points[nodes[:, :2]])):
                arrays |= {f"knots{number}": curve[0], f"series{number}": scale * curve[1], f"spans{number}": curve[2]}
    left_out = (
        f"surfaces in no physical group are left out, as gmsh leaves them out: {', '.join(map(str, unnamed[:10]))}"
    )
    notes = [f"its lengths are multiplied by Mesh.ScalingFactor = {scale:g}"] * (scale != 1)
    contents = {"blocks": blocks, "numbered": not groups[1], "notes": notes, "warnings": [left_out] * bool(unnamed)}
    return {**arrays, "contents": json.dumps(contents)}


def _names(dimension: int) -> dict[int, list[str]]:
    """The names and numbers of the physical groups of each entity. A minus sign only reverses it."""
    names: dict[int, list[str]] = {}
    for _, entity in gmsh.model.getEntities(dimension):
        for group in np.abs(gmsh.model.getPhysicalGroupsForEntity(dimension, entity)).tolist():
            names.setdefault(entity, []).extend(
                filter(None, (gmsh.model.getPhysicalName(dimension, group), str(group)))
            )
    return names


def _true_curve(entity: int, tags: Any, ends: Any) -> tuple[Any, Any, Any] | None:
    """The knots and the series of a curve that bends, and the parameters of its lines' ends, all from 0 to 1."""
    if gmsh.model.getType(1, entity) in ("Line", "Discrete curve"):
        return None
    low, high = np.ravel(gmsh.model.getParametrizationBounds(1, entity))

    def at(t: Any) -> Any:
        return gmsh.model.getValue(1, entity, low + np.ravel(t) * (high - low)).reshape(*np.shape(t), 3)[..., :2]

    inner, _, parameters = gmsh.model.mesh.getNodes(1, entity)
    known = dict(zip(inner.tolist(), ((parameters - low) / (high - low)).tolist(), strict=False))
    spans = np.array([[known.get(tag, np.nan) for tag in line] for line in tags.tolist()])
    tips, ends = at(np.array([0.0, 1.0])), ends[..., :2]
    size = np.ptp(at(np.linspace(0, 1, 17)), axis=0).max()
    # The curve's two ends belong to points. If it is closed they are one, and a line's other end tells which is meant.
    gaps = np.linalg.norm(ends[..., None, :] - tips, axis=-1)
    closed = np.linalg.norm(tips[1] - tips[0]) <= _ON_CURVE * size
    spans = np.where(
        np.isnan(spans), np.round(np.nan_to_num(spans[:, ::-1])) if closed else gaps.argmin(axis=-1), spans
    )
    misses = ends - at(spans)
    if np.abs(misses).max() > _ON_CURVE * size:
        sys.exit(f"the nodes of curve {entity} do not lie on it; save the mesh as .msh, and give that")
    knots, series = _pieces(at, _FITS * (size + np.abs(tips).max()), entity)
    # Make it end exactly at its two nodes, which its neighbours share.
    first, last = (misses[spans == end].sum(axis=0) for end in (0, 1))
    shifts = first + knots[:, None] * (last - first)
    series[:, 0] += (shifts[1:] + shifts[:-1]) / 2
    series[:, 1] += (shifts[1:] - shifts[:-1]) / 2
    return knots, series, spans


def _pieces(at: Any, tolerance: float, entity: int) -> tuple[Any, Any]:
    """Each piece is as long as one polynomial fits, so on a spline it ends at the next knot."""

    def fits(start: float, end: float) -> bool:
        values = at(start + (end - start) * (1 + np.r_[_NODES, _CHECKS]) / 2)
        return np.abs(_PREDICT @ values[: len(_NODES)] - values[len(_NODES) :]).max() <= tolerance

    knots = [0.0]
    while (start := knots[-1]) < 1:
        good, bad = start, min((np.floor(4 * start) + 1) / 4, 1.0)
        if fits(start, bad):
            good = bad
        for _ in range(_BISECTIONS if good < bad else 0):
            middle = (good + bad) / 2
            good, bad = (middle, bad) if fits(start, middle) else (good, middle)
        knots.append(good if good > start else bad)
        if len(knots) > _MOST_PIECES:
            sys.exit(f"curve {entity} has over {_MOST_PIECES:,} pieces; save the mesh as .msh, and give that")
    stops = np.array(knots)
    return stops, _FIT @ at(stops[:-1, None] + np.diff(stops)[:, None] * (1 + _NODES) / 2)


if __name__ == "__main__":
    source, target = sys.argv[1:]
    is_script = source.lower().endswith(".geo")
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    try:
        gmsh.merge(source)
        if is_script and not len(gmsh.model.mesh.getElementTypes(2)):
            gmsh.model.mesh.generate(2)
        np.savez(target, **_contents(is_script))
    except Exception as error:
        sys.exit(str(error))
