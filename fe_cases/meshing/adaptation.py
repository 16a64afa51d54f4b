"""Smaller cells where data vary fast or a point value is wanted."""

from collections.abc import Callable, Sequence

import numpy as np

from fe_cases.core.arrays import Array, norm
from fe_cases.geometry.nearby import within
from fe_cases.meshing.mapping import CellMap, along_sides, barycentric, lattice
from fe_cases.meshing.mesh import Mesh
from fe_cases.meshing.refinement import split

_MOST_CELLS = 20_000
_MISFIT = 1e-3


def near_points(mesh: Mesh, points: Array, times: int) -> Mesh:
    """With the cells that hold these points halved so many times, and on until they are clear of singular vertices."""
    if not len(points):
        return mesh
    singular, clearance = mesh.points[mesh.strength > 0], np.full(len(points), np.inf)
    point, vertex = within(points, norm(mesh.sides).max(), singular)
    np.minimum.at(clearance, point, norm(points[point] - singular[vertex]))
    clearance[clearance < 1e-8 * mesh.extent] = np.inf  # on the vertex itself, its layers take over
    for done in range(times + 30):
        corners = mesh.points[mesh.cells]
        centers = corners.mean(axis=1)
        cell, point = within(centers, 1.01 * norm(corners - centers[:, None]).max(axis=1), points)
        frames = np.stack([mesh.sides[cell, 0], -mesh.sides[cell, 2]], axis=-1)
        shares = barycentric(np.linalg.solve(frames, (points[point] - corners[cell, 0])[..., None])[..., 0])
        large = (done < times) | (norm(mesh.sides[cell]).max(axis=1) > 0.5 * clearance[point])
        if not len(chosen := cell[large & (shares.min(axis=1) > -0.15)]) or len(mesh.cells) > 10 * _MOST_CELLS:
            break
        mesh = halved(mesh, chosen)
    return mesh


def halved(mesh: Mesh, cells: Array) -> Mesh:
    """With these cells in four, and their neighbours cut through their longest sides, so that none grows flat."""
    chosen = np.zeros(mesh.edges.max() + 1, bool)
    chosen[mesh.edges[cells]] = True
    longest = mesh.edges[np.arange(len(mesh.cells)), norm(mesh.sides).argmax(axis=1)]
    while not chosen[more := longest[chosen[mesh.edges].any(axis=1)]].all():
        chosen[more] = True
    return split(mesh, chosen[mesh.edges]) if chosen.any() else mesh


def resolving(
    mesh: Mesh, inside: Sequence[Callable[[Array, Array], Array]], along: Callable[[Array, Array], Array] | None
) -> Mesh:
    """With cells on which data are close to polynomials: else a narrow peak could escape every level alike.

    The data are functions of regions (`inside`) or of marks (`along`), and of points [cell, point, 2].
    """
    reference = 1 / 3 + 0.97 * (lattice(20)[0] - 1 / 3)
    x, y = (np.polynomial.legendre.legvander(2 * axis - 1, 6) for axis in reference.T)
    in_cell = np.column_stack([x[:, i] * y[:, j] for i in range(7) for j in range(7 - i)])
    shares = (np.arange(100) + 0.5) / 100
    on_side = np.polynomial.legendre.legvander(2 * shares - 1, 6)
    for _ in range(12):
        if len(mesh.cells) > _MOST_CELLS / 2:
            break
        mapping, every = CellMap(mesh, 6), np.arange(len(mesh.cells))
        rough = [every[_rough(f(mesh.regions, mapping.points(every, reference)), in_cell)] for f in inside]
        if along:
            cell, side = np.nonzero(mesh.across < 0)
            values = along(mesh.marks[cell, side], mapping.points(cell, along_sides(side, shares)))
            rough.append(cell[_rough(values, on_side)])
        if not sum(map(len, rough)):
            break
        mesh = halved(mesh, np.concatenate(rough))
    return mesh


def _rough(values: Array, polynomials: Array) -> Array:
    basis = np.linalg.qr(polynomials)[0]
    misfit = np.abs(values - values @ basis @ basis.T).max(axis=1)
    return misfit > _MISFIT * np.ptp(values) + 1e-12 * np.abs(values).max()
