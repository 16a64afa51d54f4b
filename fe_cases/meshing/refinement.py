"""Finer meshes from a coarse one: halved cells, and geometric layers round singular points and along edges."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fe_cases.core import limits
from fe_cases.core.arrays import Array, dot, norm, repeated
from fe_cases.core.errors import TooLarge
from fe_cases.core.method import Level
from fe_cases.geometry.curves import points_on
from fe_cases.meshing.bows import with_bows
from fe_cases.meshing.mapping import pointed_corners
from fe_cases.meshing.mesh import NEXT, PREVIOUS, TANGENT, Mesh, Parents

RATIO = 0.3  # of one layer to the one outside it
_NEEDLE = 0.15  # a cell's shortest side over its longest, below which it is a needle
_WIDEST = np.radians(80)  # of a cell at a singular point: layers in a wider wedge converge slowly
_NARROWINGS = 3  # halvings bring any corner of a cell under that
_ROUNDED_DOWN = 1e-3  # of a layer: exponents are rounded down a little, which must not cost a whole one
_TIE = 1e-9  # two spokes whose lengths differ by less are equal, so that round-off does not pick the diagonal
_MOST_LAYERS = 200  # beyond this the area of a cell would underflow
_OPEN_CUSP = 4e-13  # of the extent: a side's length times its share squared, where a cusp's width still has digits

# The children of a cell by the number of its sides that are halved, which come first, and by whether a cut
# must leave corner 0. Nodes 0 to 2 are its corners, and 3 to 5 the middles of its sides.
_CHILDREN = {
    (1, False): [[0, 3, 2], [3, 1, 2]],
    (2, False): [[3, 1, 4], [0, 3, 2], [3, 4, 2]],
    (2, True): [[3, 1, 4], [0, 3, 4], [0, 4, 2]],
    (3, False): [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]],
    (3, True): [[3, 1, 4], [0, 3, 4], [0, 4, 5], [5, 4, 2]],
}
_CORNERS = np.eye(3)

type _Brood = tuple[Array, Array, Array]  # each child's parent, vertices, and corners in the parent's barycentrics


def at_level(mesh: Mesh, level: Level) -> Mesh:
    """The coarse mesh, refined as a level asks."""
    if (count := len(mesh.cells) * 4**level.splits) > limits.CELLS:
        raise TooLarge(f"{count:,} cells are past the limit of {limits.CELLS:,}; use a coarser mesh")
    for _ in range(level.splits):
        mesh = split(mesh)
    return graded(mesh, level.layers)


def depths(mesh: Mesh, layers: int) -> Array:
    """The layers round each vertex."""
    return np.minimum(np.ceil(layers * mesh.strength - _ROUNDED_DOWN), _MOST_LAYERS).astype(int)


def unresolved(mesh: Mesh, layers: int) -> float:
    """The relative error that further levels would not show, at a point so singular that its layers have run out."""
    strongest = float(mesh.strength.max(initial=0.0))
    return 2 * RATIO ** (_MOST_LAYERS / strongest) if layers * strongest > _MOST_LAYERS else 0.0


def split(mesh: Mesh, sides: Array | None = None, shares: Array | None = None) -> Mesh:
    """Cut the sides that a [cell, side] mask names, or all of them: in half, or at a share of the way along each.

    New nodes lie on the true curves.
    """
    chosen = np.zeros(mesh.edges.max() + 1, bool)
    chosen[mesh.edges if sides is None else mesh.edges[sides]] = True
    if shares is None:
        chosen = _closed(mesh, chosen)
    halved = chosen[mesh.edges]
    cell, side = np.nonzero(halved)
    _, once, middle = np.unique(mesh.edges[halved], return_index=True, return_inverse=True)
    nodes = np.concatenate([mesh.cells, np.full_like(mesh.cells, -1)], axis=1)
    nodes[cell, 3 + side] = len(mesh.anchors) + middle
    along = np.full(halved.shape, 0.5)
    if shares is not None:
        facing = mesh.across[sides]
        along.ravel()[facing[facing >= 0]] = 1 - shares[facing >= 0]
        along[sides] = shares
    broods = []
    counts, firsts = halved.sum(axis=1), np.argmax(halved & ~halved[:, PREVIOUS], axis=1)[:, None]
    # A diagonal that passed a singular corner by would leave its angle wide, and a needle beside it.
    singular = (counts == 2) & (np.take_along_axis(mesh.strength[mesh.cells], firsts, axis=1)[:, 0] > 0)
    # Between two curved sides all three are cut, and four like children would leave a corner as wide as it was.
    cell_of, corner_of = np.nonzero(_wide(mesh) & mesh.curved & mesh.curved[:, PREVIOUS] & (counts == 3)[:, None])
    singular[cell_of], firsts[cell_of, 0] = True, corner_of
    for (count, from_corner), pattern in _CHILDREN.items():
        parents = np.flatnonzero((counts == count) & (singular == from_corner))
        first = firsts[parents]
        for child in np.array(pattern):
            corner, on_side = (child + first) % 3, child // 3
            share = (along[parents[:, None], corner] * on_side)[..., None]
            places = (1 - share) * _CORNERS[corner] + share * _CORNERS[NEXT[corner]]
            broods.append((parents, nodes[parents[:, None], 3 * on_side + corner], places))
    cell, side = cell[once], side[once]
    return _divided(mesh, _on_sides(mesh, cell, side, np.zeros_like(side), along[cell, side]), broods)[0]


def _closed(mesh: Mesh, chosen: Array) -> Array:
    """A cell that is cut is also cut wherever a whole side would leave a child flat or folded."""
    lengths = np.sort(norm(mesh.sides), axis=1)
    needle = lengths[:, :1] < _NEEDLE * lengths[:, 2:]
    needle &= mesh.strength[mesh.cells].any(axis=1, keepdims=True)  # its layers need both long sides cut, or neither
    needed = mesh.curved | mesh.bowed | (needle & (norm(mesh.sides) >= lengths[:, 1:2]))
    while not chosen[more := mesh.edges[needed & chosen[mesh.edges].any(axis=1)[:, None]]].all():
        chosen[more] = True
    return chosen


def narrow_singular_cells(mesh: Mesh) -> Mesh:
    """With at most one singular corner to a cell, and a narrow one."""
    singular = mesh.strength[mesh.cells] > 0
    if (shared := singular & singular[:, NEXT]).any():
        mesh = split(mesh, shared)
    for _ in range(_NARROWINGS):
        if not (wide := _wide(mesh)).any():
            break
        mesh = split(mesh, wide[:, PREVIOUS])  # the sides opposite
    return mesh


def _wide(mesh: Mesh) -> Array:
    """[cell, corner]: whether it is singular, and too wide for layers."""
    wide = mesh.strength[mesh.cells] > 0
    cell, corner = np.nonzero(wide)
    out, back = mesh.sides[cell, corner], -mesh.sides[cell, PREVIOUS[corner]]
    wide[cell, corner] = dot(out, back) < np.cos(_WIDEST) * norm(out) * norm(back)
    return wide


def graded(mesh: Mesh, layers: int) -> Mesh:
    """Cut the cells round each singular vertex into layers, all at once."""
    if not (layers and mesh.strength.any()):
        return mesh
    mesh = narrow_singular_cells(mesh)
    return _layered(mesh, depths(mesh, layers))[0]


def graded_along(mesh: Mesh, tags: Sequence[int], thickness: float) -> Mesh:
    """Cut the cells beside the sides with these tags into long layers, the last of which is at most so thick."""
    while True:
        along = np.isin(mesh.facet_tags, tags)
        on = np.isin(mesh.cells, mesh.ends(along))
        shortcuts = on & on[:, NEXT] & (~along | along.all(axis=1, keepdims=True))
        if not shortcuts.any():
            break
        mesh = split(mesh, shortcuts)
    reach = np.full(len(mesh.anchors), thickness)
    np.maximum.at(reach, mesh.cells[on], np.repeat(mesh.heights[:, None], 3, axis=1)[on])
    depth = np.ceil(np.log(thickness / reach) / np.log(RATIO)).astype(int)
    if not depth.any():
        return mesh
    finer, parents = _layered(mesh, depth)
    return replace(finer, parents=parents)


def _layered(mesh: Mesh, depth: Array) -> tuple[Mesh, Parents]:
    """With so many layers at each vertex. They go round one corner of a cell, or along the side between two."""
    deep = depth[mesh.cells] > 0
    cell, corner = np.nonzero(deep & ~deep[:, PREVIOUS])
    strip = deep[cell, NEXT[corner]]

    # Each such cell has two spokes, which the layers cut: [spoke, cell] has the corners that they run from and to.
    inner = np.array([np.where(strip, NEXT[corner], corner), corner])
    outer = np.array([np.where(strip, PREVIOUS[corner], NEXT[corner]), PREVIOUS[corner]])
    side, counts = np.array([inner[0], outer[1]]), depth[mesh.cells[cell, inner]]
    _, once, spoke = np.unique(mesh.edges[cell, side].ravel(), return_index=True, return_inverse=True)
    each, ring = repeated(counts.ravel()[once])
    end, owner = np.divmod(once[each], len(cell))
    in_cusp = np.isin(mesh.cells[cell[owner], inner[end, owner]], mesh.cells[pointed_corners(mesh)])
    vertices = _on_sides(mesh, cell[owner], side[end, owner], end, RATIO ** (ring + 1.0), in_cusp)
    outermost = (len(mesh.anchors) + np.cumsum(counts.ravel()[once]) - counts.ravel()[once])[spoke].reshape(2, -1)

    def node(own: Array, which: int, ring: Array) -> tuple[Array, Array]:
        """Past its last ring, a spoke is at its inner end."""
        start, stop, past = inner[which, own], outer[which, own], ring > counts[which, own]
        share = np.where(past, 0.0, RATIO**ring)[:, None]
        ends = [mesh.cells[cell[own], stop], mesh.cells[cell[own], start]]
        vertex = np.select([ring == 0, past], ends, outermost[which, own] + ring - 1)
        return vertex, share * _CORNERS[stop] + (1 - share) * _CORNERS[start]

    broods: list[_Brood] = []
    own, ring = repeated(counts.max(axis=0) + 1)
    lengths = norm(mesh.sides[cell, side])
    longer = (lengths[0] > lengths[1] * (1 + _TIE))[own]
    for chosen, triangles in ((longer, ((0, 1, 2), (0, 2, 3))), (~longer, ((0, 1, 3), (1, 2, 3)))):  # short diagonal
        c, r = own[chosen], ring[chosen]
        trapezoid = [node(c, 0, r + 1), node(c, 0, r), node(c, 1, r), node(c, 1, r + 1)]
        for triangle in triangles:
            nodes, places = (np.stack([trapezoid[i][part] for i in triangle], axis=1) for part in (0, 1))
            whole = (nodes != nodes[:, NEXT]).all(axis=1)
            broods.append((cell[c][whole], nodes[whole], places[whole]))
    return _divided(mesh, vertices, broods)


def _on_sides(
    mesh: Mesh, cell: Array, side: Array, end: Array, share: Array, in_cusp: Array | bool = False
) -> tuple[Array, Array]:
    """The anchors and offsets of points that lie a share of the way along sides, from their end 0 or 1."""
    near, far = mesh.cells[cell, (side + end) % 3], mesh.cells[cell, (side + 1 - end) % 3]
    step = share[:, None] * mesh.between(near, far)
    if mesh.bows is not None:
        step += (4 * share * (1 - share) * mesh.bowed[cell, side])[:, None] * mesh.bows[cell, side]
    if len(bent := np.flatnonzero(mesh.curved[cell, side])):
        c, s, e = cell[bent], side[bent], end[bent]
        start, span = mesh.spans[c, s, e], mesh.spans[c, s, 1 - e] - mesh.spans[c, s, e]
        # Very close to the end, the curve is its tangent. Two that share theirs would leave no room for a cell between
        # them, so there each is a chord, which misses it by round-off.
        shortness = mesh.extent / norm(mesh.sides[c, s])
        chord = np.sqrt(_OPEN_CUSP * shortness) * np.broadcast_to(in_cusp, share.shape)[bent]
        reach = np.max([share[bent], TANGENT * shortness, chord], axis=0)
        ends = points_on(mesh.curves, mesh.facet_tags[c, s], np.column_stack([start, start + reach * span]))
        step[bent] = (ends[:, 1] - ends[:, 0]) * (share[bent] / reach)[:, None]
    return mesh.anchors[near], mesh.offsets[near] + step


def _divided(mesh: Mesh, vertices: tuple[Array, Array], broods: list[_Brood]) -> tuple[Mesh, Parents]:
    """The mesh with children in place of their parents, whose tags they inherit."""
    parents, cells, corners = (np.concatenate(part) for part in zip(*broods, strict=True))
    tags, spans = np.full((len(cells), 3), -1), np.zeros((len(cells), 3, 2))
    for side in range(3):
        on = corners[:, :, PREVIOUS[side]] == 0
        child, own = np.nonzero(on & on[:, NEXT] & (mesh.facet_tags[parents, side] >= 0)[:, None])
        tags[child, own] = mesh.facet_tags[parents[child], side]
        for end, at in enumerate((own, NEXT[own])):
            weights = corners[child, at][:, [side, NEXT[side]]]
            spans[child, own, end] = np.sum(weights * mesh.spans[parents[child], side], axis=1)
    kept = np.ones(len(mesh.cells), bool)
    kept[parents] = False
    finer = replace(
        mesh,
        anchors=np.concatenate([mesh.anchors, vertices[0]]),
        offsets=np.concatenate([mesh.offsets, vertices[1]]),
        strength=np.concatenate([mesh.strength, np.zeros(len(vertices[0]))]),
        cells=np.concatenate([mesh.cells[kept], cells]),
        regions=np.concatenate([mesh.regions[kept], mesh.regions[parents]]),
        facet_tags=np.concatenate([mesh.facet_tags[kept], tags]),
        spans=np.concatenate([mesh.spans[kept], spans]),
        bows=None,
    )
    places = np.concatenate([np.broadcast_to(_CORNERS, (kept.sum(), 3, 3)), corners])
    origins = Parents(mesh, np.r_[np.flatnonzero(kept), parents], places[..., 1:])
    return with_bows(finer, origins, places), origins
