"""Smaller cells where data vary fast or a point value is wanted."""

from collections.abc import Callable, Sequence

import numpy as np

from fe_cases.core.arrays import Array, norm
from fe_cases.geometry.nearby import SAME_POINT, within
from fe_cases.meshing.mapping import ROUGH, CellMap, along_sides, barycentric, lattice
from fe_cases.meshing.mesh import Mesh
from fe_cases.meshing.refinement import split

_MOST_FOR_POINTS = 200_000  # cells, past which points get no smaller ones
_MOST_FOR_DATA = 10_000  # and past which data get none
_MOST_HALVINGS = 30  # take a cell from the model's size down to the tolerance
_ON_VERTEX = 10 * SAME_POINT  # of the extent: this near a singular vertex, its layers take over
_MARGIN = 0.15  # of a cell: a point this far outside it still feels its error, and may lie in its bulge
_DEGREE = 6  # of the polynomials that data are held against: about what a usual tolerance needs
_MISFIT = 1e-3  # of the data's range, that they may miss by
_ROUND_OFF = 1e-12  # of their size
_DATA_HALVINGS = 12
_CELL_SAMPLES, _SIDE_SAMPLES = 20, 100  # along a side: they see a peak of about 1/5000 of the model
_INSET = 0.97  # keeps the samples off a cell's sides, where a formula may switch or have no value


def near_points(mesh: Mesh, points: Array, times: int) -> Mesh:
    """With the cells that hold these points halved so many times, and on until they are clear of singular vertices."""
    if not len(points):
        return mesh
    singular, clearance = mesh.points[mesh.strength > 0], np.full(len(points), np.inf)
    point, vertex = within(points, norm(mesh.sides).max(), singular)
    np.minimum.at(clearance, point, norm(points[point] - singular[vertex]))
    clearance[clearance < _ON_VERTEX * mesh.extent] = np.inf
    for done in range(times + _MOST_HALVINGS):
        corners = mesh.points[mesh.cells]
        centers = corners.mean(axis=1)
        cell, point = within(centers, norm(corners - centers[:, None]).max(axis=1) + SAME_POINT * mesh.extent, points)
        frames = np.stack([mesh.sides[cell, 0], -mesh.sides[cell, 2]], axis=-1)
        shares = barycentric(np.linalg.solve(frames, (points[point] - corners[cell, 0])[..., None])[..., 0])
        large = (done < times) | (norm(mesh.sides[cell]).max(axis=1) > 0.5 * clearance[point])
        if not len(chosen := cell[large & (shares.min(axis=1) > -_MARGIN)]) or len(mesh.cells) > _MOST_FOR_POINTS:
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

    The data are functions of regions (`inside`) or of facet tags (`along`), and of points [cell, point, 2].
    """
    reference = 1 / 3 + _INSET * (lattice(_CELL_SAMPLES)[0] - 1 / 3)
    x, y = (np.polynomial.legendre.legvander(2 * axis - 1, _DEGREE) for axis in reference.T)
    in_cell = np.column_stack([x[:, i] * y[:, j] for i in range(_DEGREE + 1) for j in range(_DEGREE + 1 - i)])
    shares = (np.arange(_SIDE_SAMPLES) + 0.5) / _SIDE_SAMPLES
    on_side = np.polynomial.legendre.legvander(2 * shares - 1, _DEGREE)
    for _ in range(_DATA_HALVINGS):
        if len(mesh.cells) > _MOST_FOR_DATA:
            break
        mapping, every = CellMap(mesh, ROUGH), np.arange(len(mesh.cells))
        rough = [every[_rough(f(mesh.regions, mapping.points(every, reference)), in_cell)] for f in inside]
        if along:
            cell, side = np.nonzero(mesh.across < 0)
            values = along(mesh.facet_tags[cell, side], mapping.points(cell, along_sides(side, shares)))
            rough.append(cell[_rough(values, on_side)])
        if not sum(map(len, rough)):
            break
        mesh = halved(mesh, np.concatenate(rough))
    return mesh


def _rough(values: Array, polynomials: Array) -> Array:
    basis = np.linalg.qr(polynomials)[0]
    misfit = np.abs(values - values @ basis @ basis.T).max(axis=1)
    return misfit > _MISFIT * np.ptp(values) + _ROUND_OFF * np.abs(values).max()
