"""The picture of a model, from its Domain and its case's captions."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from fe_cases.core.arrays import Array, norm, pair
from fe_cases.core.problem import Problem, case_of, part_of
from fe_cases.domain.domain import Domain
from fe_cases.domain.names import edge_names, region_names
from fe_cases.driver.probed import lines_of
from fe_cases.figures.captions import AIR, Captions, Fill
from fe_cases.figures.model import Area, Border, ModelPicture
from fe_cases.figures.scene import Window
from fe_cases.geometry.polygons import encloses
from fe_cases.geometry.probe_lines import stations_of
from fe_cases.meshing.mapping import ROUGH, CellMap
from fe_cases.meshing.mesh import NEXT, Mesh

_SHARES = np.linspace(0, 1, 17)  # along a side, which then looks smooth
_ALONG_PATH = 721  # points along a probe line, likewise
_GRID = np.linspace(0, 1, 23)[1:-1]  # across a region, each way: the places that are tried for its name
_TRIED_CELLS = 500  # and the middles of at most this many of its cells, which find the room in a thin one
_CENTERED = 0.05  # the weight of a place's distance from the region's middle, against its room
_MARGIN = 0.05  # of the picture's size
_NARROWEST = np.array([0.5, 0.2])  # its width and its height, over that size, which leave room for words
_NEAR = 1.0  # of the model's size: a probe that is further off would shrink the model too much, and is not framed


def portrait(problem: Problem, domain: Domain, window: Window | None) -> ModelPicture:
    own = getattr(part_of(problem, "figures"), "captions", None)
    domain, captions = (domain, own(problem)) if own else _by_names(domain)
    mesh, mapping = domain.mesh, CellMap(domain.mesh, ROUGH)

    def bent(cell: Array, side: Array, shares: Array = _SHARES) -> Array:
        return (mapping.along(cell, side, shares) + mesh.origin) * captions.stretch

    keys = [*(key for key in captions.regions if key in domain.regions), ""]
    by_region = np.full(mesh.regions.max() + 1, len(keys) - 1)
    for number, key in enumerate(keys[:-1]):
        by_region[np.intersect1d(domain.regions[key], mesh.regions).astype(int)] = number
    owners, areas = by_region[mesh.regions], []
    cell, side = np.nonzero((mesh.across < 0) | (owners[:, None] != owners[mesh.across // 3]))
    for number in np.unique(owners):
        mine, cells = owners[cell] == number, np.flatnonzero(owners == number)
        curves, cells = bent(cell[mine], side[mine]), cells[:: 1 + len(cells) // _TRIED_CELLS]
        loops = [curves[sides].reshape(-1, 2) for sides in _loops(mesh, cell[mine], side[mine])]
        middles = bent(np.repeat(cells, 3), np.tile(np.arange(3), len(cells)), np.array([0.5])).reshape(-1, 3, 2)
        fill = captions.regions.get(key := keys[number]) or Fill(captions.other_cells)
        areas.append(Area(_title(problem, domain, key), fill, loops, *_roomiest(loops, middles.mean(axis=1))))

    borders, bare = [], (mesh.across < 0) | np.isin(mesh.facet_tags, domain.slits)
    for key, words in captions.edges.items():
        if (sides := domain.sides(key)).any():
            name = _title(problem, domain, key)
            borders.append(Border(f"{name}: {words}" if words else name, bent(*np.nonzero(sides))))
            bare &= ~sides
    if bare.any() and not captions.open:
        borders.insert(0, Border(captions.other_sides, bent(*np.nonzero(bare)), plain=True))

    probes = np.reshape(getattr(problem, "probes", ()), (-1, 2))
    paths = {
        name: (stations_of(line.model_copy(update={"count": _ALONG_PATH})).points, stations_of(line).points)
        for name, line in lines_of(problem).items()
    }
    extras = [probes, *(points for _, points in paths.values()), *captions.guides.values()]
    solid = [area for area in areas if area.fill.color != AIR] or areas
    frame = window or _frame(np.concatenate([loop for area in solid for loop in area.loops]), np.concatenate(extras))
    title = f"The {case_of(problem)} model" + f", with the {captions.remark}" * bool(captions.remark)
    unit = getattr(problem, "length_unit", None)
    return ModelPicture(title, areas, borders, probes, paths, captions.guides, frame, f" ({unit})" if unit else "")


def _by_names(domain: Domain) -> tuple[Domain, Captions]:
    """For a case that says nothing of them. Names may overlap, so the smaller parts come later."""
    regions, edges = (
        dict(sorted(names.items(), key=lambda item: -np.isin(members, item[1]).sum()))
        for names, members in (
            (region_names(domain), domain.mesh.regions),
            (edge_names(domain), domain.mesh.facet_tags),
        )
    )
    fills = {name: Fill("") for name in regions}
    captions = Captions(fills, dict.fromkeys(edges, ""), other_sides="edge with no name")
    return replace(domain, regions=regions, edges=edges, labels={}), captions


def _title(problem: Problem, domain: Domain, key: str) -> str:
    """Its name, or else its entry in the case file."""
    table, _, index = key.partition(".")
    entry = f"{table}.{problem._typed.origin(table, int(index))[0]}" if index.isdecimal() else key
    return domain.labels.get(key, entry)


def _loops(mesh: Mesh, cell: Array, side: Array) -> list[list[int]]:
    """The sides round a set of cells, by their places in these arrays, chained end to end."""
    starts, ends = mesh.cells[cell, side].tolist(), mesh.cells[cell, NEXT[side]].tolist()
    leaving, loops = defaultdict(list), []
    for number, start in enumerate(starts):
        leaving[start].append(number)
    for vertex in starts:
        loop = []
        while leaving[vertex]:
            loop.append(leaving[vertex].pop())
            vertex = ends[loop[-1]]
        loops += [loop] * bool(loop)
    return loops


def _roomiest(loops: list[Array], middles: Array) -> tuple[Array, Array]:
    """Places inside the loops, with the best for a name first, and their distances from the loops."""
    outline = np.concatenate(loops)
    grid = outline.min(axis=0) + np.ptp(outline, axis=0) * pair(_GRID[:, None], _GRID).reshape(-1, 2)
    places = np.concatenate([grid[np.sum([encloses(loop, grid) for loop in loops], axis=0) % 2 == 1], middles])
    rooms = KDTree(outline).query(places)[0]
    order = np.argsort(_CENTERED * norm(places - outline.mean(axis=0)) - rooms)
    return places[order], rooms[order]


def _frame(model: Array, extras: Array) -> Window:
    low, high = model.min(axis=0), model.max(axis=0)
    near = norm(extras - np.clip(extras, low, high)) <= _NEAR * (high - low).max()
    points = np.concatenate([model, extras[near]])
    sides = np.ptp(points, axis=0)
    margin = np.maximum(_MARGIN * sides.max(), (_NARROWEST * sides.max() - sides) / 2)
    (left, bottom), (right, top) = points.min(axis=0) - margin, points.max(axis=0) + margin
    return left, right, bottom, top
