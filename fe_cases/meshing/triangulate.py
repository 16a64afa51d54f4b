"""A coarse mesh between curves, by gmsh."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fe_cases.core import limits, parallel
from fe_cases.core.arrays import Array, cross
from fe_cases.core.errors import InputError, TooLarge, place
from fe_cases.geometry.drawing import Drawing, Paint
from fe_cases.meshing.filling import fill_box
from fe_cases.meshing.mapping import ROUGH, CellMap, distortion
from fe_cases.meshing.mesh import NEXT, Mesh
from fe_cases.meshing.outline import GROWTH, Outline, fitted, outline
from fe_cases.meshing.session import in_own_session

COARSEST = 1 / 3  # of a model's extent: its largest cell, as a rule. A high degree serves better than more cells.
SOUND = 0.14  # of `distortion`; the cell in the cusp between two touching curves has 1/6 at any size
_ATTEMPTS = 8  # each halves the curved sides of the cells that were not sound
_DENSITY = 2.3  # equilateral triangles in a square of their side
_OPTIONS = {
    "Mesh.Algorithm": 6,
    "Mesh.ElementOrder": 1,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeFromCurvature": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeMin": 0,
    "Mesh.LcIntegrationPrecision": 1e-3,
    "Mesh.RandomFactor": 1e-12,
    "Mesh.RecombineAll": 0,
    "Mesh.SubdivisionAlgorithm": 0,
    "Geometry.AutoCoherence": 0,
    "Geometry.Tolerance": 1e-13,
}


def triangulate(drawing: Drawing, size: float, sizes: ArrayLike | None = None, spots: ArrayLike = ()) -> Mesh:
    """Mesh what a drawing paints. The tag of a side is the number of the curve that it lies on.

    Cells are at most `size`. Smaller ones lie along each curve as `sizes` says, and at the `spots` (x, y, size).
    """
    curves, paint, slits, origin = drawing.curves, drawing.paint, drawing.slits, drawing.origin
    along = np.minimum(size if sizes is None else np.asarray(sizes), np.full(len(curves), size))
    small = np.reshape(np.asarray(spots, dtype=float), (-1, 3))

    def build() -> Mesh:
        edges = outline(curves, along, small, np.isin(np.arange(len(curves)), slits))
        for _ in range(_ATTEMPTS):
            mesh, under = _painted(edges, paint, size, small)
            quality = distortion(mesh)
            if quality.min() > SOUND:
                break
            edges = fitted(edges.cut(np.unique(under[mesh.curved & (quality <= SOUND)[:, None]])))
        if quality.min() <= 0:
            where = place(mesh.center_of(quality.argmin()) + origin)
            raise InputError(f"the curves near {where} are too close to mesh; part them or let them overlap")
        return replace(mesh.opened(np.isin(mesh.facet_tags, slits)), origin=np.asarray(origin, dtype=float))

    return parallel.on_root(build)


def _painted(edges: Outline, paint: Paint, size: float, spots: Array) -> tuple[Mesh, Array]:
    """The cells inside, and the outline's edge under each of their sides."""
    points, cells = _filled(edges, size, spots)
    ends = edges.nodes[1]
    keys = ends.min(axis=1) * len(points) + ends.max(axis=1)
    wanted = np.minimum(cells, cells[:, NEXT]) * len(points) + np.maximum(cells, cells[:, NEXT])
    if len(lost := np.flatnonzero(~np.isin(keys, wanted))):
        raise InputError(f"the outlines near {place(edges.samples[lost[0], 2])} cross or nearly touch; part them")
    order = np.argsort(keys)
    under = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    tags = np.where(keys[under] == wanted, edges.which[under], -1)
    spans = np.where((ends[under, 0] == cells)[..., None], edges.spans[under], edges.spans[under, ::-1])
    zeros = np.zeros_like(points)
    box = Mesh(points, zeros, zeros[:, 0], cells, cells[:, 0], tags, spans, tuple(edges.curves), np.zeros(2))

    # A part's largest sound cell speaks for it, from its true middle: a chord may cut across a thin part.
    parts, quality = box.parts(tags >= 0), distortion(box)
    by_area = np.argsort(-cross(box.sides[:, 0], box.sides[:, 1]) * np.minimum(quality, 1), kind="stable")
    names, largest = np.unique(parts[by_area], return_index=True)
    speakers = by_area[largest]
    regions = np.asarray(paint(CellMap(box, ROUGH).points(speakers, np.full((1, 2), 1 / 3))[:, 0]))
    # A part whose cells are all folded is kept, whatever it is, so that its sides are halved.
    regions = np.where(quality[speakers] > 0, regions, np.maximum(regions, 0))[np.searchsorted(names, parts)]
    inside = (regions >= 0) & (parts != parts[np.argmax(cells == len(edges.nodes[0])) // 3])
    if not inside.any():
        raise InputError("nothing is left to solve on; every region is a hole or lies under one")
    return replace(box, regions=regions).only(inside), under[inside]


def _filled(edges: Outline, size: float, spots: Array) -> tuple[Array, Array]:
    """Anticlockwise triangles in a box round the outline. Its nodes come first, then a corner of the box."""
    nodes, ends = edges.nodes
    low, high = edges.samples.min(axis=(0, 1)), edges.samples.max(axis=(0, 1))
    middle, unit = (low + high) / 2, edges.extent
    if (count := _DENSITY * np.prod(high - low) / size**2) > limits.CELLS:
        raise TooLarge(
            f"cells of {size:g} would number {count:,.0f}, past the limit of {limits.CELLS:,}; use larger ones"
        )
    half = (high - low) / 2 + min(size, edges.lengths.max())
    box = middle + half * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    local = np.bincount(ends.ravel(), np.repeat(edges.lengths, 2)) / np.bincount(ends.ravel())
    given = np.concatenate([nodes, box, spots[:, :2]])
    options, sizes = {**_OPTIONS, "Mesh.MeshSizeMax": size / unit}, np.r_[local, [size] * 4, spots[:, 2]]
    scaled, cells = in_own_session(
        options, fill_box, (given - middle) / unit, ends, len(nodes), sizes / unit, size / unit, GROWTH
    )
    points = middle + unit * scaled
    points[: len(given)] = given  # gmsh numbers these first; this undoes the round-off of scaling
    turned = cross(points[cells[:, 1]] - points[cells[:, 0]], points[cells[:, 2]] - points[cells[:, 0]]) < 0
    cells[turned] = cells[turned, ::-1]
    return points, cells
