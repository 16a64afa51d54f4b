"""Shapes painted in order, later over earlier, and the curves that stay in sight."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from fe_cases.core.arrays import Array, clockwise, norm
from fe_cases.core.errors import InputError
from fe_cases.geometry.arrangement import Piece, arranged
from fe_cases.geometry.shapes import Shape, Shaped, shape_of

_TOLERANCE = 8e-10  # of the model's extent: points closer than this are one


def origin_of(tables: Sequence[Shaped]) -> Array:
    return origin_near(np.concatenate([shape_of(table).bounds for table in tables]))


def origin_near(corners: Array) -> Array:
    """Where to work from: zero, or a round point near a model that is far from zero."""
    extent = float(np.ptp(corners, axis=0).max())
    if extent < max(1e-11 * np.abs(corners).max(), 1e-30):
        raise InputError(
            "the model is too small for the digits of its coordinates; move it nearer the origin, or rescale it"
        )
    step = 2.0 ** np.ceil(np.log2(extent))
    return np.where(np.abs(corners.mean(axis=0)) < 4 * step, 0.0, np.round(corners.mean(axis=0) / step) * step)


class Painting:
    """`pieces` are the outlines in sight and the parts of the `lines` that lie on paint, cut where they meet.

    For each piece, `outlines` and `lines` hold the numbers of the shapes and lines that it is part of, and `sides` the
    regions on its left and right. A region is the number of a shape; it is -1 outside and in a hole.
    """

    def __init__(
        self, shapes: Sequence[Shape], holes: Sequence[int] = (), lines: Sequence[Piece] = (), breaks: ArrayLike = ()
    ) -> None:
        self._shapes, self._holes = shapes, set(holes)
        self._bounds = np.array([shape.bounds for shape in shapes])
        solid = np.delete(self._bounds, list(holes), axis=0).reshape(-1, 2)
        if not len(solid):
            raise InputError("every region is a hole; add one to solve on")
        self.bounds = np.array([solid.min(axis=0), solid.max(axis=0)])
        self.extent = float(np.ptp(solid, axis=0).max())
        self.tolerance = _TOLERANCE * self.extent
        shape = [number for number, each in enumerate(shapes) for _ in each.curves]
        curves = [*(curve for each in shapes for curve in each.curves), *lines]
        pieces, owners = arranged(curves, np.reshape(breaks, (-1, 2)), self.tolerance)

        # Off the middle, where symmetry likes to put a point of contact.
        along = np.array([piece.at(np.array([0.37, 0.38, 0.39])) for piece in pieces])
        right = clockwise(along[:, 2] - along[:, 0])
        right *= 1.2 * self.tolerance / norm(right)[:, None]
        sides = np.column_stack([self.paint(along[:, 1] - right), self.paint(along[:, 1] + right)])
        drawn = np.array([max(own) >= len(shape) for own in owners])
        kept = np.flatnonzero((sides[:, 0] != sides[:, 1]) | (drawn & (sides[:, 0] >= 0)))
        if not len(kept):
            raise InputError("nothing is left to solve on; every region lies under a hole")
        self.pieces = [pieces[k] for k in kept]
        self.sides: Array = sides[kept]
        self.outlines = [{shape[n] for n in owners[k] if n < len(shape)} for k in kept]
        self.lines = [{n - len(shape) for n in owners[k] if n >= len(shape)} for k in kept]

    def paint(self, points: Array) -> Array:
        regions = np.full(len(points), -1)
        for number, (shape, (low, high)) in enumerate(zip(self._shapes, self._bounds, strict=True)):
            near = np.flatnonzero(((points >= low) & (points <= high)).all(axis=1))
            regions[near[shape.contains(points[near])]] = -1 if number in self._holes else number
        return regions
