"""The cells of a mesh file as one mesh of triangles, with the names of its groups."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fe_cases.core import limits
from fe_cases.core.arrays import Array, cross, dot, norm
from fe_cases.core.errors import InputError, place
from fe_cases.core.remarks import Remarks
from fe_cases.geometry.curves import Curve, Placed, Segment
from fe_cases.geometry.nearby import SAME_POINT
from fe_cases.geometry.painting import origin_near
from fe_cases.geometry.precision import Precision, rounding_of
from fe_cases.meshing.files.stored import HAS_VOLUMES, Block, Stored
from fe_cases.meshing.mesh import NEXT, Mesh

_BENT = 1e-11  # of a side: inner nodes that are further off its chord bend it
_STRAIGHT = Segment((0.0, 0.0), (0.0, 0.0))  # stands for every straight line: the vertices alone say where that is
_PLAIN, _OUTLINE, _PATCH = range(3)  # the kinds of side; each true curve makes one more


@dataclass(frozen=True)
class MeshFile:
    """`regions` and `edges` have the region numbers and the facet tags of each name.

    `stray` says why some names of lines cannot be used, and `unusable` why some can be used for nothing.
    `has_true_curves` is true of a script that draws curves.
    """

    mesh: Mesh
    regions: dict[str, list[int]]
    edges: dict[str, list[int]]
    stray: dict[str, str]
    unusable: dict[str, str]
    precision: Precision
    remarks: Remarks
    has_true_curves: bool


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


class _Edges:
    """Finds the edges of a mesh by their two vertices."""

    def __init__(self, mesh: Mesh) -> None:
        self._count = len(mesh.points)
        self._keys = np.zeros(mesh.edges.max() + 1, np.int64)  # sorted, as the edges are numbered
        self._keys[mesh.edges] = self._key(mesh.cells, mesh.cells[:, NEXT])
        self.ends = np.column_stack(np.divmod(self._keys, self._count))
        self.outer: Array = np.bincount(mesh.edges.ravel()) == 1

    def find(self, nodes: Array) -> Array:
        """The edge between the first two nodes of each row, or -1."""
        wanted = self._key(nodes[:, 0], nodes[:, 1])
        found = np.minimum(np.searchsorted(self._keys, wanted), len(self._keys) - 1)
        return np.where(self._keys[found] == wanted, found, -1)

    def _key(self, a: Array, b: Array) -> Array:
        return np.minimum(a, b).astype(np.int64) * self._count + np.maximum(a, b)


def triangles_of(stored: Stored, blocks: list[Block]) -> MeshFile:
    """Every side that is on the boundary, between two regions, in a group or bent has a facet tag."""
    blocks = [block for block in blocks if len(block.nodes)]
    faces, lines = ([block for block in blocks if block.dimension == d] for d in (2, 1))
    used = _used_nodes(stored.points, blocks, faces)
    origin = origin_near(stored.points[used, :2])
    points = np.where(used[:, None], stored.points[:, :2], stored.points[used.argmax(), :2]) - origin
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
    untagged = np.full(cells.shape, -1)
    mesh = Mesh(points, zeros, zeros[:, 0], cells, regions, untagged, np.zeros((*cells.shape, 2)), (), origin)
    _require_sound(mesh)
    edges = _Edges(mesh)
    listed_sides = {name for block in lines for name in block.names}  # they say more than the set of their nodes
    through = [_lines_through(nodes, n, edges, faces) for n, nodes in stored.node_sets.items() if n not in listed_sides]
    precision = Precision(mesh.extent, rounding_of(stored.points[used, :2], mesh.extent))
    mesh, edge_names = _tagged(mesh, edges, faces, lines + through)
    stray = _stray(stored.points, edges, lines, "embed that line, as Curve In Surface or BooleanFragments does in gmsh")
    if not stored.numbered:
        stored.remarks.warnings.extend(dict.fromkeys(stray.values()))
    stray |= _stray(stored.points, edges, through, "a single node can hold no condition, so take it out of the set")
    point = "is a group of points, which can hold neither a material nor a condition; name a surface or a curve"
    unusable = {
        name: f"{name!r} {point}"
        for block in blocks
        if block.dimension == 0
        for name in block.names
        if not name.isdecimal()
    }
    unusable = {name: why for name, why in (unusable | dict(stored.unusable)).items() if name not in region_names}
    stray = {name: why for name, why in unusable.items() if name not in edge_names} | stray
    edge_names = {name: [] for name in stray} | edge_names
    mesh, drawn = mesh.opened(np.zeros(cells.shape, bool)), any(block.curve for block in lines)
    return MeshFile(mesh, region_names, edge_names, stray, unusable, precision, stored.remarks, drawn)


def _stray(points: Array, edges: _Edges, lines: list[Block], cure: str) -> dict[str, str]:
    """For each name of lines that are not all sides of cells, a message with the place."""
    return {
        name: f"{block.names[0]!r} has a part at {place(points[lost[0, :2], :2].mean(axis=0))} that is on no side of "
        f"the mesh; {cure}"
        for block in lines
        if len(lost := block.nodes[edges.find(block.nodes) < 0])
        for name in block.names
    }


def _used_nodes(points: Array, blocks: list[Block], faces: list[Block]) -> Array:
    if any(block.dimension == 3 for block in blocks):
        raise InputError(HAS_VOLUMES)
    if not faces:
        raise InputError(
            "the mesh has no triangles or quadrilaterals; if it has physical groups, add one for the surface"
        )
    if any(block.nodes.min() < 0 or block.nodes.max() >= len(points) for block in blocks):
        raise InputError("its cells name nodes that it does not have; save the mesh again")
    used = np.zeros(len(points), bool)
    for block in faces:
        used[block.nodes] = True
    if points.shape[1] < 2 or not (np.abs(points[used]) < limits.NUMBER).all():
        raise InputError("some of its coordinates are missing or not finite; save the mesh again")
    spread = np.ptp(points[used], axis=0)
    if spread[2:].sum() > SAME_POINT * spread.max():
        raise InputError(f"the mesh is not planar: z varies by {spread[2]:.3g}; give one in the x-y plane")
    return used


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


def _require_sound(mesh: Mesh) -> None:
    # Two cells that share a side run along it in opposite directions.
    edges, forwards = mesh.edges.ravel(), (mesh.cells < mesh.cells[:, NEXT]).ravel()
    doubled = np.maximum(np.bincount(edges, forwards), np.bincount(edges, ~forwards)) > 1
    if mesh.empty.any():
        where = place(mesh.center_of(mesh.empty.argmax()))
        raise InputError(f"its cell at {where} is flat; mesh it again, more finely there")
    if (faulty := doubled[mesh.edges].any(axis=1)).any():
        raise InputError(
            f"its cells overlap at {place(mesh.center_of(faulty.argmax()))}; if two surfaces lie there, cut one out of "
            "the other, as BooleanFragments does in gmsh, and if a cell is folded, mesh more finely there"
        )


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


def _lines_through(nodes: Array, name: str, edges: _Edges, faces: list[Block]) -> Block:
    """The sides of the boundary that have all their nodes in a set, and inner sides for the nodes that this leaves.

    So the side that cuts across a corner between two nodes of a wall is not taken. A node that is left over even then
    comes as a line of no length, which is in no mesh.
    """
    held, middles = np.zeros(len(edges.ends), bool), [np.zeros(0, int)]
    for side in (side for block in faces for side in _sides_of(block)):  # never the cut through a quadrilateral
        side = side[np.isin(side, nodes).all(axis=1) & (side[:, 0] != side[:, -1])]
        held[edges.find(side[:, [0, -1]])] = True
        middles.append(side[:, 1:-1].ravel())
    left = np.setdiff1d(nodes, edges.ends[held & edges.outer])
    ends = edges.ends[held & (edges.outer | np.isin(edges.ends, left).any(axis=1))]
    alone = np.setdiff1d(left, np.concatenate([ends.ravel(), *middles]))
    return Block(1, 2, 1, np.concatenate([ends, np.column_stack([alone, alone])]), [name])


def _tagged(mesh: Mesh, edges: _Edges, faces: list[Block], lines: list[Block]) -> tuple[Mesh, dict[str, list[int]]]:
    kinds = np.where(edges.outer, _OUTLINE, _PLAIN)
    kinds[mesh.edges[mesh.interfaces]] = _OUTLINE
    spans = np.zeros(edges.ends.shape)  # from the lower vertex to the higher

    def lay(kind: int, nodes: Array, own: Array) -> None:
        found = edges.find(nodes)
        kinds[found[found >= 0]] = kind
        spans[found[found >= 0]] = np.where(nodes[:, :1] < nodes[:, 1:2], own, own[:, ::-1])[found >= 0]

    ends, patchwork = _bent_sides(mesh.points, faces)
    lay(_PATCH, ends, 2.0 * np.arange(len(ends))[:, None] + [0, 1])
    curves: list[Curve] = [_STRAIGHT, _STRAIGHT, patchwork]
    for block in lines:
        if block.curve and block.spans is not None:
            lay(len(curves), block.nodes, block.spans)
            curves.append(Placed(block.curve, 1, -complex(*mesh.origin)))

    members = [found[found >= 0] for found in (edges.find(block.nodes) for block in lines)]
    tags, names = _classes(kinds, lines, members)
    tagged = kinds != _PLAIN
    tagged[np.concatenate([np.zeros(0, int), *members])] = True
    own = np.where((mesh.cells < mesh.cells[:, NEXT])[..., None], spans[mesh.edges], spans[mesh.edges, ::-1])
    under = tuple(curves[kind] for kind in kinds[np.unique(tags, return_index=True)[1]])
    return replace(mesh, facet_tags=np.where(tagged, tags, -1)[mesh.edges], spans=own, curves=under), names


def _bent_sides(points: Array, faces: list[Block]) -> tuple[Array, _Patchwork]:
    """The two ends of each side that is not straight, and the curve of them all."""
    terms = max(block.order for block in faces) + 1
    ends, series = [np.zeros((0, 2), int)], [np.zeros((0, terms, 2))]
    for block in (block for block in faces if block.order > 1):
        fit = np.linalg.inv(np.polynomial.legendre.legvander(np.linspace(-1, 1, block.order + 1), block.order))
        for nodes in _sides_of(block):
            steps = points[nodes] - points[nodes[:, :1]]
            bent = nodes[np.abs(cross(steps, steps[:, -1:])).max(axis=1) > _BENT * norm(steps[:, -1]) ** 2]
            ends.append(bent[:, [0, -1]])
            series.append(np.pad(fit @ points[bent], ((0, 0), (0, terms - len(fit)), (0, 0))))
    return np.concatenate(ends), _Patchwork(np.concatenate(series))


def _sides_of(block: Block) -> Iterator[Array]:
    """[cell, node]: each side of the cells in turn, from its start to its end."""
    inner = block.order - 1
    for side in range(block.corners):
        first = block.corners + side * inner
        yield block.nodes[:, [side, *range(first, first + inner), (side + 1) % block.corners]]
