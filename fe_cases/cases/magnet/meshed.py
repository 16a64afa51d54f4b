"""A mesh file as a drawing: the outlines of the groups that the regions name. All else in it is air.

The plane is meshed afresh round them, so the boundary is exactly open whatever the file's own outline.
"""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from fe_cases.cases.magnet.layout import Drawing
from fe_cases.cases.magnet.problem import Magnet
from fe_cases.core import limits
from fe_cases.core.arrays import Array, cross, dot, norm
from fe_cases.core.errors import InputError
from fe_cases.geometry.curves import Curve, Segment, points_on
from fe_cases.geometry.nearby import components, within
from fe_cases.geometry.regions import match_name
from fe_cases.geometry.seams import sign_change
from fe_cases.geometry.shapes import xy
from fe_cases.meshing.files import read_mesh
from fe_cases.meshing.mesh import NEXT


@dataclass(frozen=True)
class _Part:
    """Of a curve, between two of its parameters."""

    curve: Curve
    start: float
    end: float
    straight = False

    @property
    def knots(self) -> Array:
        return np.array([0.0, 1.0])

    def at(self, t: Array) -> Array:
        return self.curve.at(self.start + np.asarray(t) * (self.end - self.start))


def traced(problem: Magnet) -> Drawing:
    named = read_mesh(Path(str(problem.mesh)))
    mesh, painted = named.mesh, np.full(named.mesh.regions.max() + 1, -1)
    for number, region in enumerate(problem.regions):
        painted[named.regions[match_name(str(region.name), named.regions, f"regions.{number}.name")]] = number
    own = painted[mesh.regions]
    other = np.where(mesh.across < 0, -1, own[mesh.across // 3])
    cell, side = np.nonzero(own[:, None] > other)
    starts, ends, bent = mesh.cells[cell, side], mesh.cells[cell, NEXT[side]], mesh.curved[cell, side]

    # Straight sides in line, with no other at the vertex between them, are one segment.
    leaving = np.zeros(len(mesh.points), int)
    leaving[starts] = np.arange(len(starts))
    after, chords = leaving[ends], mesh.sides[cell, side]
    alone = (np.bincount(np.r_[starts, ends])[ends] == 2) & (starts[after] == ends) & ~bent & ~bent[after]
    joined = alone & (np.abs(cross(chords, chords[after])) < 1e-11 * dot(chords, chords[after]))
    runs = components(len(starts), np.flatnonzero(joined), after[joined])
    first, last = np.setdiff1d(np.arange(len(starts)), after[joined]), np.zeros(len(starts), int)
    last[runs[~joined]] = ends[~joined]
    if len(first) > limits.POINTS:
        raise InputError(f"mesh: the outlines of its regions have over {limits.POINTS:,} corners, which is the limit")
    curves: list[Curve] = [
        _Part(mesh.curves[mesh.marks[cell[k], side[k]]], *mesh.spans[cell[k], side[k]])
        if bent[k]
        else Segment(xy(mesh.points[starts[k]]), xy(mesh.points[last[runs[k]]]))
        for k in first
    ]
    sides = np.column_stack([own[cell], other[cell, side]])[first]
    tips = mesh.points[np.column_stack([starts[first], last[runs[first]]])]
    return Drawing(curves, sides, partial(_paint, curves, tips, sides[:, 0] - sides[:, 1]), mesh.origin)


def _paint(curves: list[Curve], tips: Array, jumps: Array, points: Array) -> Array:
    """A region's number changes by a curve's jump on its left. Add those up along a ray, taking curves for chords."""
    starts, chords, regions = tips[:, 0], tips[:, 1] - tips[:, 0], np.full(len(points), -1)
    for batch in np.array_split(np.arange(len(points)), 1 + len(points) * len(curves) // 2_000_000):
        below = tips[..., 1] <= points[batch, 1, None, None]
        left = cross(chords, points[batch, None] - starts) > 0
        regions[batch] += (below[..., 0] & ~below[..., 1] & left) @ jumps
        regions[batch] -= (below[..., 1] & ~below[..., 0] & ~left) @ jumps

    # Then put right the points between a chord and its curve.
    bent = np.flatnonzero([not curve.straight for curve in curves])
    which, point = within(tips[bent].mean(axis=1), norm(chords[bent]) / 2, points)
    which = bent[which]

    def beside(t: Array) -> Array:
        return points[point] - points_on(curves, which, t[:, None])[:, 0]

    t = sign_change(lambda t: dot(beside(t), chords[which]), np.zeros(len(which)), np.ones(len(which)))
    truly, seemingly = (cross(chords[which], away) > 0 for away in (beside(t), points[point] - starts[which]))
    np.add.at(regions, point, jumps[which] * (truly.astype(int) - seemingly))
    return regions
