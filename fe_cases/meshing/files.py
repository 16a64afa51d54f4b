"""A user's mesh file as a mesh of triangles, with the names of its groups."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fe_cases.core import limits, parallel
from fe_cases.core.arrays import Array, cross, dot, norm
from fe_cases.core.errors import InputError, place
from fe_cases.geometry.curves import Curve, Segment
from fe_cases.geometry.painting import origin_near
from fe_cases.meshing.mapping import distortion
from fe_cases.meshing.mesh import NEXT, Mesh, Named
from fe_cases.meshing.readers import Block, stored


@dataclass(frozen=True, eq=False)
class _Patchwork:
    """Many bent sides as one curve. Side i is a Legendre series over the parameters from 2i to 2i + 1."""

    series: Array  # [side, term, 2]
    straight = False

    @property
    def knots(self) -> Array:
        return np.arange(2.0 * len(self.series))

    def at(self, t: Array) -> Array:
        side = np.floor(t / 2 + 0.25).astype(int)
        terms = np.polynomial.legendre.legvander(2 * (t - 2 * side) - 1, self.series.shape[1] - 1)
        return (terms.reshape(*np.shape(t), 1, -1) @ self.series[side])[..., 0, :]


def read_mesh(path: Path) -> Named:
    """Every side on the boundary, in a group or bent has a mark. A straight mark's curve says nothing of its place."""

    def read() -> Named:
        points, blocks = stored(path)
        try:
            return _named(points, [block for block in blocks if len(block.nodes)])
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    return parallel.on_root(read)


def _named(points: Array, blocks: list[Block]) -> Named:
    faces, lines = ([block for block in blocks if block.dimension == d] for d in (2, 1))
    points, origin = _planar(points, blocks, faces)
    triangles = [_triangles(points, block) for block in faces]
    listed = np.concatenate(triangles)
    if len(listed) > limits.CELLS:
        raise InputError(f"its {len(listed):,} cells are past the limit of {limits.CELLS:,}")
    # A cell that is in two groups may be stored twice.
    ranked = np.sort(listed, axis=1)
    pairs = np.unique(ranked[:, 0] * len(points) + ranked[:, 1], return_inverse=True)[1]
    _, once, cell = np.unique(pairs * len(points) + ranked[:, 2], return_index=True, return_inverse=True)
    members = np.split(cell, np.cumsum([len(each) for each in triangles])[:-1])
    regions, region_names = _classes(np.zeros(len(once), int), faces, members)

    cells, zeros = listed[once], np.zeros_like(points)
    unmarked = np.full(cells.shape, -1)
    mesh = Mesh(points, zeros, zeros[:, 0], cells, regions, unmarked, np.zeros((*cells.shape, 2)), (), origin)
    mesh, curve_names = _marked(mesh, faces, lines)
    _check(mesh)
    return Named(mesh.opened(np.zeros(cells.shape, bool)), region_names, curve_names)


def _planar(points: Array, blocks: list[Block], faces: list[Block]) -> tuple[Array, Array]:
    if any(block.dimension == 3 for block in blocks):
        raise InputError("the mesh is not planar: it has volumes; give a two-dimensional one")
    if not faces:
        raise InputError(
            "the mesh has no triangles or quadrilaterals; if it has physical groups, add one for the surface"
        )
    if any(block.nodes.min() < 0 or block.nodes.max() >= len(points) for block in blocks):
        raise InputError("its cells name nodes that it does not have; save the mesh again")
    used = np.zeros(len(points), bool)
    for block in faces:
        used[block.nodes] = True
    if points.shape[1] < 2 or not (np.abs(points[used]) < 1e50).all():
        raise InputError("some of its coordinates are missing or not finite; save the mesh again")
    spread = np.ptp(points[used], axis=0)
    if spread[2:].sum() > 1e-9 * spread.max():
        raise InputError(f"the mesh is not planar: z varies by {spread[2]:.3g}; give one in the x-y plane")
    origin = origin_near(points[used, :2])
    return np.where(used[:, None], points[:, :2], points[used.argmax(), :2]) - origin, origin


def _triangles(points: Array, block: Block) -> Array:
    """Anticlockwise. A quadrilateral is cut through its widest corner."""
    cells = block.nodes[:, : block.corners].astype(np.int64)
    if block.corners == 4:
        out, back = (points[np.roll(cells, step, axis=1)] - points[cells] for step in (-1, 1))
        turn = cross(out, back)
        angles = np.arctan2(turn * np.sign(turn.sum(axis=1, keepdims=True)), dot(out, back)) % (2 * np.pi)
        cells = np.where(angles.argmax(axis=1)[:, None] % 2, np.roll(cells, 1, axis=1), cells)
        cells = np.concatenate([cells[:, :3], cells[:, [2, 3, 0]]])
        cells = cells[(cells != cells[:, NEXT]).all(axis=1)]
    turned = cross(points[cells[:, 1]] - points[cells[:, 0]], points[cells[:, 2]] - points[cells[:, 0]]) < 0
    return np.where(turned[:, None], cells[:, ::-1], cells)


def _classes(start: Array, blocks: list[Block], members: list[Array]) -> tuple[Array, dict[str, list[int]]]:
    """Divide classes of items until all in one have the same names. Gives each item's class, and each name's."""
    named: dict[str, list[Array]] = {}
    for block, items in zip(blocks, members, strict=True):
        for name in block.names:
            named.setdefault(name, []).append(items)
    groups = {name: np.concatenate(parts) for name, parts in named.items()}
    classes, count = start.copy(), int(start.max()) + 1
    for items in groups.values():
        old, new = np.unique(classes[items], return_inverse=True)
        classes[items], count = count + new, count + len(old)
    classes = np.unique(classes, return_inverse=True)[1]
    return classes, {name: np.unique(classes[items]).tolist() for name, items in groups.items() if len(items)}


def _marked(mesh: Mesh, faces: list[Block], lines: list[Block]) -> tuple[Mesh, dict[str, list[int]]]:
    def key(a: Array, b: Array) -> Array:
        return np.minimum(a, b).astype(np.int64) * len(mesh.points) + np.maximum(a, b)

    keys = np.zeros(mesh.edges.max() + 1, np.int64)  # sorted, as the edges are numbered
    keys[mesh.edges] = key(mesh.cells, mesh.cells[:, NEXT])

    def edges_of(nodes: Array) -> Array:
        wanted = key(nodes[:, 0], nodes[:, 1])
        found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return found[keys[found] == wanted]

    bent = list(_bent_sides(mesh.points, faces))
    patch, start = np.full(len(keys), -1), np.zeros(len(keys), int)
    series = np.zeros((sum(len(ends) for ends, _ in bent), max(block.order for block in faces) + 1, 2))
    for (ends, terms), first in zip(bent, np.cumsum([0, *(len(ends) for ends, _ in bent)]), strict=False):
        rows = first + np.arange(len(ends))
        series[rows, : terms.shape[1]], patch[edges_of(ends)], start[edges_of(ends)] = terms, rows, ends[:, 0]

    members = [edges_of(block.nodes) for block in lines]
    kinds = np.where(patch >= 0, 2, np.bincount(mesh.edges.ravel()) == 1)
    classes, names = _classes(kinds, lines, members)
    marked = kinds > 0
    marked[np.concatenate([np.zeros(0, int), *members])] = True
    bends = np.bincount(classes, patch >= 0) > 0
    curves: list[Curve] = [_Patchwork(series) if b else Segment((0.0, 0.0), (0.0, 0.0)) for b in bends]
    spans = 2.0 * patch[mesh.edges, None] + np.where((start[mesh.edges] == mesh.cells)[..., None], [0, 1], [1, 0])
    return replace(mesh, marks=np.where(marked, classes, -1)[mesh.edges], spans=spans, curves=tuple(curves)), names


def _bent_sides(points: Array, faces: list[Block]) -> Iterator[tuple[Array, Array]]:
    """The two ends of sides that are not straight, and their series."""
    for block in faces:
        inner, shares = block.order - 1, np.linspace(0, 1, block.order + 1)
        fit = np.linalg.inv(np.polynomial.legendre.legvander(2 * shares - 1, block.order))
        for side in range(block.corners if inner else 0):
            first = block.corners + side * inner
            nodes = block.nodes[:, [side, *range(first, first + inner), (side + 1) % block.corners]]
            steps = points[nodes] - points[nodes[:, :1]]
            bent = np.abs(cross(steps, steps[:, -1:])).max(axis=1) > 1e-11 * norm(steps[:, -1]) ** 2
            yield nodes[bent][:, [0, -1]], fit @ points[nodes[bent]]


def _check(mesh: Mesh) -> None:
    areas = cross(mesh.sides[:, 0], mesh.sides[:, 1])
    faulty = areas <= 1e-14 * norm(mesh.sides).max(axis=1) ** 2
    # Two cells that share a side run along it in opposite directions.
    runs = np.bincount(mesh.edges.ravel(), np.where(mesh.cells < mesh.cells[:, NEXT], 1, 3).ravel())
    faulty |= (~np.isin(runs, (1, 3, 4)) | (np.bincount(mesh.edges.ravel()) > 2))[mesh.edges].any(axis=1)
    if not faulty.any():
        faulty = distortion(mesh) <= 0
    if faulty.any():
        where = place(mesh.points[mesh.cells[faulty.argmax()]].mean(axis=0) + mesh.origin)
        raise InputError(f"its cell at {where} is flat, folded or overlaps another; mesh it again, more finely there")
