"""The map from the reference triangle to each cell: affine, plus a blend of each curved side.

    x = sum_i l_i X_i + sum_sides l_a l_b bend(l_b - l_a)

in barycentric coordinates l (Szabo and Babuska, 1991). `bend` is the Chebyshev series that puts the side on its curve.
"""

import numpy as np
from numpy.polynomial import chebyshev

from fe_cases.core.arrays import Array, dot
from fe_cases.geometry.curves import points_on
from fe_cases.meshing.mesh import NEXT, PREVIOUS, Mesh

ROUGH, ACCURATE = 6, 12  # terms of a bend: enough to draw or judge a cell, and to put it on its curve to round-off
UNDER_LAYERS = 16  # terms that leave the points of the thinnest layer on the right side of any curve
CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
_NEARER = 0.1  # of the lattice's step: how near its corners a cell is sampled for folds
_NO_ANGLE = 1e-5  # a cell's Jacobian at one corner, over that at another
_SLOPES = np.array([[-1.0, -1.0], [1.0, 0.0], [0.0, 1.0]])  # of the barycentric coordinates


class CellMap:
    """Reference points come as [point, 2] for all cells alike, or as [cell, point, 2]."""

    def __init__(self, mesh: Mesh, terms: int) -> None:
        self.mesh, self._terms = mesh, terms
        self.curved = (mesh.curved | mesh.bowed).any(axis=1)
        self.parents = CellMap(mesh.parents.mesh, max(terms, UNDER_LAYERS)) if mesh.parents else None
        if self.parents and mesh.parents:
            self.curved = self.parents.curved[mesh.parents.cells]
            return
        self._row = np.cumsum(self.curved) - 1
        self._bends = np.zeros((self.curved.sum(), 3, terms, 2))
        if mesh.bows is not None:
            self._bends[:, :, 0] = 4 * (mesh.bows * mesh.bowed[..., None])[self.curved]
        cell, side = np.nonzero(mesh.curved)
        if len(cell):
            s = chebyshev.chebpts1(terms)
            shares, spans = np.r_[0, 1, (1 + s) / 2], mesh.spans[cell, side]
            true = points_on(
                mesh.curves, mesh.facet_tags[cell, side], spans[:, :1] * (1 - shares) + spans[:, 1:] * shares
            )
            off_chord = true[:, 2:] - true[:, :1] - shares[2:, None] * (true[:, 1:2] - true[:, :1])
            fit = np.linalg.inv(chebyshev.chebvander(s, terms - 1)) * 4 / (1 - s**2)
            self._bends[self._row[cell], side] = fit @ off_chord

    def points(self, cells: Array, reference: Array) -> Array:
        """[cell, point, 2]"""
        return self.mesh.points[self.mesh.cells[cells, :1]] + self.from_corner(cells, reference)

    def from_corner(self, cells: Array, reference: Array) -> Array:
        """The points less the first corner of their cell, which keeps the digits of a tiny one."""
        steps = reference @ self._affine(cells).mT
        if len(bent := np.flatnonzero(self.curved[cells])):
            own = reference if reference.ndim == 2 else reference[bent]
            if self.parents:
                parent, corner, frames = self._in_parents(cells[bent])
                start, end = (self.parents.from_corner(parent, at) for at in (corner, corner + own @ frames.mT))
                steps[bent] = end - start
            else:
                steps[bent] += self._blend(own)[0] @ self._of(cells[bent])
        return steps

    def along(self, cells: Array, sides: Array, shares: Array) -> Array:
        """[cell, share, 2]: points along one side of each cell, at [share] or [cell, share]."""
        return self.points(cells, along_sides(sides, shares))

    def tangents(self, cells: Array, sides: Array, shares: Array) -> Array:
        """[cell, 2]: the derivative of the place by the share, at one share of one side of each cell."""
        jacobians = self.jacobians(cells, along_sides(sides, shares[:, None]))[:, 0]
        return (jacobians @ (CORNERS[NEXT] - CORNERS)[sides, :, None])[..., 0]

    def jacobians(self, cells: Array, reference: Array) -> Array:
        """[cell, point, i, j] = dx_i / dX_j, with one point for all where every cell is straight."""
        jacobians = self._affine(cells)[:, None]
        if len(bent := np.flatnonzero(self.curved[cells])):
            jacobians = np.repeat(jacobians, reference.shape[-2], axis=1)
            own = reference if reference.ndim == 2 else reference[bent]
            if self.parents:
                parent, corner, frames = self._in_parents(cells[bent])
                jacobians[bent] = self.parents.jacobians(parent, corner + own @ frames.mT) @ frames[:, None]
            else:
                jacobians[bent] += np.stack([slope @ self._of(cells[bent]) for slope in self._blend(own)[1:]], axis=-1)
        return jacobians

    def _in_parents(self, cells: Array) -> tuple[Array, Array, Array]:
        """The parent of each cell, the cell's first corner in it, and its frame."""
        parents = self.mesh.parents
        assert parents
        return parents.cells[cells], parents.corners[cells, :1], parents.frames(cells)

    def _affine(self, cells: Array) -> Array:
        sides = self.mesh.sides[cells]
        return np.stack([sides[:, 0], -sides[:, 2]], axis=-1)

    def _of(self, cells: Array) -> Array:
        return self._bends[self._row[cells]].reshape(len(cells), -1, 2)

    def _blend(self, reference: Array) -> list[Array]:
        """The blending functions and their two derivatives, each [..., point, side x term]."""
        a = barycentric(reference)
        b = a[..., NEXT]
        series = chebyshev.chebvander(b - a, self._terms - 1)
        slope = series[..., :-1] @ chebyshev.chebder(np.eye(self._terms))
        blends = [(a * b)[..., None] * series]
        for da, db in zip(_SLOPES.T, _SLOPES[NEXT].T, strict=True):
            blends.append((da * b + a * db)[..., None] * series + (a * b * (db - da))[..., None] * slope)
        return [blend.reshape(*blend.shape[:-2], 3 * self._terms) for blend in blends]


def barycentric(reference: Array) -> Array:
    return np.concatenate([1 - reference.sum(axis=-1, keepdims=True), reference], axis=-1)


def clipped(reference: Array, margin: float = 0.0) -> Array:
    """Reference points moved to within a margin of the triangle."""
    shares = np.maximum(barycentric(reference), -margin)
    return (shares / shares.sum(axis=-1, keepdims=True))[..., 1:]


def determinant(matrices: Array) -> Array:
    return matrices[..., 0, 0] * matrices[..., 1, 1] - matrices[..., 0, 1] * matrices[..., 1, 0]


def inverse(matrices: Array) -> Array:
    """Of 2 x 2 matrices; zero where there is none, as at the very tip of a cusp."""
    size = determinant(matrices)[..., None, None]
    adjugate = matrices[..., ::-1, ::-1].mT * np.array([[1, -1], [-1, 1]])
    return np.divide(adjugate, size, out=np.zeros_like(adjugate), where=size != 0)


def lattice(steps: int) -> tuple[Array, Array]:
    """Evenly spaced points of the reference triangle, and the small triangles between them."""
    i, j = np.nonzero(np.add.outer(np.arange(steps + 1), np.arange(steps + 1)) <= steps)
    index = np.full((steps + 2, steps + 2), -1)
    index[i, j] = np.arange(len(i))
    up = np.column_stack([index[i, j], index[i + 1, j], index[i, j + 1]])
    down = np.column_stack([index[i + 1, j], index[i + 1, j + 1], index[i, j + 1]])
    triangles = np.concatenate([up, down])
    return np.column_stack([i, j]) / steps, triangles[(triangles >= 0).all(axis=1)]


def along_sides(sides: Array, shares: Array) -> Array:
    """[side, share, 2]: reference points along the sides with these numbers, at [share] or [side, share]."""
    return CORNERS[sides, None] + shares[..., None] * (CORNERS[NEXT] - CORNERS)[sides, None]


def distortion(mesh: Mesh) -> Array:
    """Each cell's least Jacobian, sampled off its corners, over that of its straight form. Negative means folded."""
    mapping, cells = CellMap(mesh, ROUGH), np.arange(len(mesh.cells))
    bent = cells[mapping.curved]
    ratio = np.ones(len(cells))
    if len(bent):
        inside = lattice(ROUGH)[0]
        inside = inside[~np.isclose(barycentric(inside).max(axis=1), 1)]
        # At the tip of a cusp the Jacobian grows from zero, so a sample that is nearer counts for so much more.
        near = along_sides(np.arange(3), np.array([_NEARER / ROUGH, 1 - _NEARER / ROUGH])).reshape(-1, 2)
        least = [determinant(mapping.jacobians(bent, points)).min(axis=1) for points in (inside, near)]
        ratio[bent] = np.minimum(least[0], least[1] / _NEARER) / determinant(mapping._affine(bent))
    return ratio


def pointed_corners(mesh: Mesh) -> Array:
    """[cell, corner]: whether its angle is zero, as between two curves that are tangent."""
    bent, pointed = np.flatnonzero(mesh.curved.any(axis=1)), np.zeros(mesh.cells.shape, bool)
    jacobians = np.broadcast_to(CellMap(mesh, ACCURATE).jacobians(bent, CORNERS), (len(bent), 3, 2, 2))
    out, back = ((jacobians @ (CORNERS[other] - CORNERS)[..., None])[..., 0] for other in (NEXT, PREVIOUS))
    # A cell with two sides in a row on one smooth outline has no Jacobian there either, but its angle is straight.
    areas = determinant(jacobians)
    pointed[bent] = (areas < _NO_ANGLE * areas.max(axis=1, keepdims=True)) & (dot(out, back) > 0)
    return pointed
