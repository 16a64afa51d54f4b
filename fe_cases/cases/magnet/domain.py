"""The magnet as a Domain, out to the open boundary, and as an Equation for A:

    -div flux(grad A) = mu0 J,

where far away A is the background's potential less mu0 I log(r) / 2 pi.
"""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fe_cases.cases.magnet.layout import SAMPLES, Layout, least
from fe_cases.cases.magnet.problem import Magnet
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.domain.domain import Domain
from fe_cases.domain.files import drawing_of
from fe_cases.equation.equation import Equation, Material, OpenBoundary
from fe_cases.equation.formula import Formula
from fe_cases.geometry.curves import Arc
from fe_cases.geometry.drawing import Drawing
from fe_cases.geometry.nearby import within
from fe_cases.geometry.shapes import CLEARANCE, circle_round, ellipse_of, xy
from fe_cases.singularities.corners import corners
from fe_cases.singularities.cusps import cusps, halved_without_layers
from fe_cases.singularities.grading import graded

if TYPE_CHECKING:
    from fe_cases.meshing.mesh import Mesh

_ROOM = 1.4  # the boundary's radius over the model's: each harmonic there is then weaker by this factor
_LARGEST = 0.6  # cell, over the boundary's radius
_ON_BORE = (0.4, 5.0)  # radians that a side of the multipoles' circle may span: at most, and times the highest order
_AT_CUSP = (3, 14)  # halvings: at least; and at most, which leaves the sliver far thicker than round-off
_NO_CORNER = 0.55  # strength: a cusp has a half, unless a true corner lies there too


def layout_of(problem: Magnet) -> Layout:
    return Layout(problem, drawing_of(problem)) if problem.mesh else Layout(problem)


def domain_of(layout: Layout) -> Domain:
    """Its first tags are the numbers of the layout's curves. The open boundary and the multipoles' circle follow."""
    problem, materials, count = layout.problem, layout.materials, len(layout.curves)
    boundary = _boundary(layout)
    curves = [*layout.curves, boundary, *([layout.bore] if layout.bore else [])]
    size = problem.fem.size or _LARGEST * math.sqrt(math.prod(boundary.axes))
    sizes, spots = np.full(len(curves), size), []
    if layout.bore and problem.multipoles:
        sizes[-1] = layout.bore.axes[0] * min(_ON_BORE[0], _ON_BORE[1] / problem.multipoles.count)
        spots = [*layout.bore.center, sizes[-1]]

    def paint(points: Array) -> Array:
        return np.where(np.abs(boundary.to_circle(points)) < 1, layout.paint(points), -1)

    filled = np.flatnonzero(~materials.empty).tolist()
    regions = {"air": [materials.air]} | {f"regions.{number}": [number] for number in filled}
    edges = {"boundary": [count]} | ({"multipoles": [count + 1]} if layout.bore else {})
    domain = Domain.from_drawing(
        Drawing(curves, paint, layout.precision, layout.origin, regions, edges), size, sizes, spots
    )
    labels = {f"regions.{number}": name for number in filled if (name := problem.regions[number].name)}
    domain = graded(replace(domain, labels=labels, probes=layout.probes), equation_of(layout))
    return replace(domain, mesh=_finer_at_cusps(layout, domain.mesh))


def equation_of(layout: Layout) -> Equation:
    materials = layout.materials
    return Equation(
        {
            f"regions.{number}": Material(
                materials.steels[steel]
                if (steel := materials.steel[number]) >= 0
                else Formula(materials.initial[number]),
                total_source=materials.currents[number],
                impressed_flux=xy(materials.initial[number] * materials.remanence[number]),
            )
            for number in np.flatnonzero(~materials.empty)
        },
        {"boundary": OpenBoundary(_boundary(layout), xy(materials.background), -materials.net_current / (2 * math.pi))},
    )


def on_corners(layout: Layout, domain: Domain) -> Array:
    """Which probes lie on a corner of iron or of a magnet."""
    mesh = domain.mesh
    sharp = np.intersect1d(
        np.flatnonzero((mesh.strength > 0) | cusps(mesh)), mesh.cells[layout.materials.magnetic[mesh.regions]]
    )
    probes, vertices = within(layout.probes, domain.precision.tolerance, mesh.points[sharp])
    if len(probes):  # B is finite where only the curvature jumps
        found = corners(mesh, np.ones(len(mesh.cells)))
        probes = probes[~(found.smooth | np.isinf(found.exponents))[sharp[vertices]]]
    return np.isin(np.arange(len(layout.probes)), probes)


def _finer_at_cusps(layout: Layout, mesh: "Mesh") -> "Mesh":
    """The field there is smooth, but between two irons it gathers within their radius over their permeability."""
    halvings = np.zeros(len(mesh.points), int)
    for vertex in np.flatnonzero(cusps(mesh) & (mesh.strength > 0) & (mesh.strength < _NO_CORNER)):
        reluctivities = layout.materials.initial[mesh.regions[(mesh.cells == vertex).any(axis=1)]]
        halvings[vertex] = min(_AT_CUSP[0] + math.log2(reluctivities.max() / reluctivities.min()), _AT_CUSP[1])
    return halved_without_layers(mesh, halvings)


def _boundary(layout: Layout) -> Arc:
    bore = [layout.bore] if layout.bore else []
    if not layout.problem.boundary:
        return circle_round(np.concatenate([layout.samples, *(circle.at(SAMPLES) for circle in bore)]), _ROOM)
    boundary = ellipse_of(layout.problem.boundary, layout.origin)
    reach = -least([*layout.curves, *bore], lambda points: -np.abs(boundary.to_circle(points)))
    if reach.max(initial=0.0) > 1 - CLEARANCE:
        what = "the multipoles' circle" if reach.argmax() == len(layout.curves) else "every region"
        raise InputError(
            f"boundary: it must hold {what} with room to spare; make it over {reach.max():.6g} times as large, "
            "or leave the key out"
        )
    return boundary
