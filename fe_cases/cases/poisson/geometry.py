"""The problem's shapes or mesh file as a mesh, and the boundary entry that holds on each of its sides."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from fe_cases.cases.poisson.problem import Boundary, Poisson
from fe_cases.core import limits
from fe_cases.core.arrays import Array, norm
from fe_cases.core.errors import InputError, TooLarge
from fe_cases.core.expression import expression
from fe_cases.geometry.curves import Arc, Segment
from fe_cases.geometry.nearby import distance_to_segment
from fe_cases.geometry.painting import Painting, origin_of
from fe_cases.geometry.regions import match_name
from fe_cases.geometry.seams import seams
from fe_cases.geometry.shapes import shape_of, xy
from fe_cases.meshing.files import read_mesh
from fe_cases.meshing.locate import NEAR, with_vertices
from fe_cases.meshing.mesh import NEXT, Mesh, Named
from fe_cases.meshing.refinement import split
from fe_cases.meshing.triangulate import triangulate

SLITS, SEAMS = "\0slits", "\0seams"  # groups of curves that no user's name can stand for


def switches(source: float | str | None, origin: Array) -> Iterator[Callable[[Array], Array]]:
    """Functions of a mesh's points that change sign where a formula may jump or kink."""
    for switch in expression(source or 0.0, "x", "y").switches:
        yield lambda points, f=switch: f(x=points[..., 0] + origin[0], y=points[..., 1] + origin[1])  # type: ignore[misc]


def piece_ends(problem: Poisson) -> Array:
    return np.reshape([boundary.on for boundary in problem.boundaries if not isinstance(boundary.on, str)], (-1, 2))


def painted(problem: Poisson, breaks: Array) -> Named:
    """With vertices at the breaks, which are measured from the mesh's origin. A region's number is its entry's."""
    holes = [number for number, region in enumerate(problem.regions) if region.hole]
    origin = origin_of([region for region in problem.regions if not region.hole] or problem.regions)
    shapes = [shape_of(region, origin) for region in problem.regions]
    cuts = [
        (n, a, b) for n, slit in enumerate(problem.slits) for a, b in pairwise(slit.line - origin) if (a != b).any()
    ]
    lines: list[Segment | Arc] = [Segment(xy(a), xy(b)) for _, a, b in cuts]
    for region, shape in zip(problem.regions, shapes, strict=True):
        found = [*switches(region.coefficient, origin), *switches(region.source, origin)]
        lines += [seam for switch in found for seam in seams(switch, shape.bounds)]
    painting = Painting(shapes, holes, lines, np.concatenate([piece_ends(problem) - origin, breaks]))

    curves: dict[str, list[int]] = {table.name: [] for table in (*problem.regions, *problem.slits) if table.name}  # type: ignore[attr-defined]
    curves |= {SLITS: [], SEAMS: []}
    seen = set()
    for piece, (outlines, drawn) in enumerate(zip(painting.outlines, painting.lines, strict=True)):
        slits = {cuts[line][0] for line in drawn if line < len(cuts)}
        seen |= slits
        kind = SLITS if slits and painting.sides[piece].min() >= 0 else SEAMS if drawn else None
        for name in {*(problem.regions[n].name for n in outlines), *(problem.slits[n].name for n in slits), kind}:
            if name:
                curves[name].append(piece)
    if unseen := set(range(len(problem.slits))) - seen:
        raise InputError(f"slits.{min(unseen)}: the slit lies outside every region; move it or leave it out")
    size = problem.fem.size or painting.extent / 3
    mesh = triangulate(painting.pieces, painting.paint, size, slits=curves[SLITS], origin=origin)
    return Named(mesh, {}, curves)


def from_file(problem: Poisson) -> tuple[Named, Array]:
    """The mesh, and the entry of `regions` for each of its regions, or -1."""
    named = read_mesh(Path(problem.mesh or ""))
    mesh, entries = named.mesh, np.full(named.mesh.regions.max() + 1, -1)
    for number, region in enumerate(problem.regions):
        entries[named.regions[match_name(region.name or "", named.regions, f"regions.{number}.name")]] = number
    while problem.fem.size and norm(mesh.sides).max() > problem.fem.size:
        if len(mesh.cells) * 4 ** np.ceil(np.log2(norm(mesh.sides).max() / problem.fem.size)) > limits.CELLS:
            raise TooLarge(f"fem.size: it would take over {limits.CELLS:,} cells, which is the limit; make it larger")
        mesh = split(mesh)

    # A side between two regions gets a mark, so that an outline can be named.
    between = (mesh.regions[mesh.across // 3] != mesh.regions[:, None]) & (mesh.marks < 0)
    plain = Segment((0.0, 0.0), (0.0, 0.0))
    mesh = replace(mesh, marks=np.where(between, len(mesh.curves), mesh.marks), curves=(*mesh.curves, plain))
    return replace(named, mesh=with_vertices(mesh, piece_ends(problem) - mesh.origin, lambda m: m.across < 0)), entries


def boundary_entries(problem: Poisson, named: Named, holes: Array) -> Array:
    """[cell, side]: the number of the entry that holds there, or -1. The cells that `holes` marks do not count."""
    mesh = named.mesh
    cell, side = np.nonzero((mesh.marks >= 0) & ~holes[:, None])
    edge = (mesh.across[cell, side] < 0) | holes[mesh.across[cell, side] // 3]
    entries = np.full(mesh.cells.shape, -1)
    for number, boundary in enumerate(problem.boundaries):
        key = f"boundaries.{number}.on"
        on = _named_sides(boundary, named, cell, side, edge, key)
        if not on.any():
            raise InputError(f"{key}: no edge of the model lies there; it may be painted over, or need a slit")
        if boundary.flux is not None and not (on & edge).any():
            raise InputError(f"{key}: this lies inside the model, and a flux needs an edge; make it a hole or a slit")
        on &= edge | (boundary.flux is None)
        entries[cell[on], side[on]] = number
    return entries


def _named_sides(boundary: Boundary, named: Named, cell: Array, side: Array, edge: Array, key: str) -> Array:
    mesh, marks = named.mesh, named.mesh.marks[cell, side]
    if not isinstance(boundary.on, str):
        ends = mesh.points[[mesh.cells[cell, side], mesh.cells[cell, NEXT[side]]]]
        along = distance_to_segment(ends, *(boundary.on - mesh.origin)).max(axis=0) <= 2 * NEAR * mesh.extent
        return along & edge & ~mesh.curved[cell, side]
    name = match_name(boundary.on, ["all", *(name for name in named.curves if name[0] != "\0"), *named.regions], key)
    if name in named.curves and (name != "all" or named.regions):
        return np.isin(marks, named.curves[name])
    if name == "all":
        return edge & ~np.isin(marks, named.curves.get(SLITS, []))
    inside, across = np.isin(mesh.regions, named.regions[name]), mesh.across[cell, side]
    return inside[cell] != ((across >= 0) & inside[across // 3])


def with_entries(mesh: Mesh, entries: Array, hollow: Array) -> tuple[Mesh, Array, Array]:
    """The mesh without the regions that are `hollow`, and cut open along every entry.

    Each of its marks stands for one entry and one old mark, which are given too.
    """
    marked = mesh.marks >= 0
    pairs, marks = np.unique(np.column_stack([entries[marked], mesh.marks[marked]]), axis=0, return_inverse=True)
    renamed = np.full(mesh.cells.shape, -1)
    renamed[marked] = marks
    mesh = replace(mesh, marks=renamed, curves=tuple(mesh.curves[old] for old in pairs[:, 1]))
    inner = (entries >= 0) & (mesh.across >= 0)
    if inner.any() or hollow.any():
        mesh = split(mesh, inner) if inner.any() else mesh  # a cut that is one side long would stay shut
        mesh = mesh.only(~hollow[mesh.regions])
        mesh = mesh.opened(np.r_[pairs[:, 0], -1][mesh.marks] >= 0)
    return mesh, pairs[:, 0], pairs[:, 1]
