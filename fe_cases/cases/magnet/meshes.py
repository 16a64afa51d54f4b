"""The coarse mesh, out to the open boundary. That is its curve 0, and the multipoles' circle is its curve 1."""

import math
from dataclasses import replace

import numpy as np

from fe_cases.cases.magnet.layout import Layout, least
from fe_cases.core.arrays import Array, norm
from fe_cases.core.errors import InputError
from fe_cases.geometry.curves import Arc, Curve
from fe_cases.geometry.nearby import within
from fe_cases.geometry.shapes import ellipse_of, xy
from fe_cases.meshing.corners import corners
from fe_cases.meshing.mesh import Mesh
from fe_cases.meshing.triangulate import triangulate


def coarse_mesh(layout: Layout) -> Mesh:
    problem, materials = layout.problem, layout.materials
    boundary = _boundary(layout)
    curves = [boundary, *([layout.bore] if layout.bore else []), *layout.curves]
    size = problem.fem.size or 0.6 * math.sqrt(math.prod(boundary.axes))
    sizes, spots = np.full(len(curves), size), []
    if layout.bore and problem.multipoles:
        sizes[1] = layout.bore.axes[0] * min(0.4, 5 / problem.multipoles.count)
        spots = [*layout.bore.center, sizes[1]]

    def paint(points: Array) -> Array:
        return np.where(np.abs(boundary.to_circle(points)) < 1, layout.paint(points), -1)

    mesh = triangulate(curves, paint, size, sizes=sizes, spots=spots, origin=layout.origin)
    mesh = corners(mesh, materials.initial[mesh.regions]).graded(mesh)
    # Where only the current jumps, A is smoother by an order.
    sharp = np.isin(np.arange(len(mesh.points)), mesh.cells[materials.magnetic[mesh.regions]])
    return replace(mesh, strength=np.where(sharp, 1, 0.5) * mesh.strength)


def on_corners(layout: Layout, mesh: Mesh) -> Array:
    """Which probes lie on a corner of iron or of a magnet."""
    sharp = np.intersect1d(np.flatnonzero(mesh.strength), mesh.cells[layout.materials.magnetic[mesh.regions]])
    return np.isin(np.arange(len(layout.probes)), within(layout.probes, 1e-9 * mesh.extent, mesh.points[sharp])[0])


def _boundary(layout: Layout) -> Arc:
    held: list[Curve] = [*layout.curves, *([layout.bore] if layout.bore else [])]
    if not layout.problem.boundary:
        points = np.concatenate([layout.samples, *([layout.bore.at(np.linspace(0, 1, 65))] if layout.bore else [])])
        center = (points.min(axis=0) + points.max(axis=0)) / 2
        radius = 1.4 * float(norm(points - center).max())
        return Arc(xy(center), (radius, radius))
    boundary = ellipse_of(layout.problem.boundary, layout.origin)
    reach = -least(held, lambda points: -np.abs(boundary.to_circle(points)))
    if reach.max(initial=0.0) > 1 - 1e-6:
        what = "the multipoles' circle" if layout.bore and reach.argmax() == len(held) - 1 else "every region"
        raise InputError(
            f"boundary: it must hold {what} with room to spare; make it over {reach.max():.6g} times as large, "
            "or leave the key out"
        )
    return boundary
