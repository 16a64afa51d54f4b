"""All that the levels share: the coarse mesh with its data, graded to wherever the solution is singular."""

from dataclasses import dataclass, replace

import numpy as np

from fe_cases.cases.poisson import geometry
from fe_cases.cases.poisson.data import Data
from fe_cases.cases.poisson.points import Oddities, jumps, oddities
from fe_cases.cases.poisson.problem import Poisson
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError, place
from fe_cases.meshing.adaptation import near_points, resolving
from fe_cases.meshing.corners import corners
from fe_cases.meshing.locate import with_vertices, zeros_along
from fe_cases.meshing.mapping import CORNERS, CellMap
from fe_cases.meshing.mesh import NEXT, Mesh, Named
from fe_cases.meshing.refinement import narrow_singular_cells

_MOST_REFINED = 50  # probes that get small cells of their own


@dataclass(frozen=True)
class Layout:
    mesh: Mesh
    data: Data
    jumps: list[tuple[Array, set[int]]]  # where two values meet, and their entries
    oddities: Oddities


def layout(problem: Poisson) -> Layout:
    mesh, data, seams, breaks = _meshed(problem)
    _require_values(mesh, data)
    probes = np.reshape(problem.probes, (-1, 2)) - mesh.origin
    if not problem.fem.fixed:
        inside = [f for key, f in (("coefficient", data.coefficient), ("source", data.source)) if data.varies(key)]
        if inside or data.varies("boundary"):
            mesh = resolving(mesh, inside, data.boundary)

    near_corners = CellMap(mesh, 6).points(np.arange(len(mesh.cells)), 1 / 3 + (1 - 1e-6) * (CORNERS - 1 / 3))
    coefficients = data.coefficient(mesh.regions, near_corners)
    entries, fixed = data.entries[mesh.marks], data.fixed[mesh.marks]
    found = corners(mesh, coefficients, fixed, entries, np.isin(mesh.marks, seams))
    met = jumps(mesh, data)
    odd = oddities(mesh, data, probes, coefficients, found.exponents, list(met), seams)

    # Energies converge twice as fast with the layers as do point values, and the flux on one side of a vertex.
    leaving, arriving = np.full((2, len(mesh.points)), -1)
    leaving[mesh.cells[fixed]], arriving[mesh.cells[:, NEXT][fixed]] = entries[fixed], entries[fixed]
    slow = [*np.flatnonzero((leaving != arriving) & (np.minimum(leaving, arriving) >= 0)), *met, *odd.vertices]
    mesh = found.graded(mesh).singular_at(breaks, 0.5)
    strength = mesh.strength.copy()
    strength[slow] *= 2
    places = [(mesh.points[vertex] + mesh.origin, pair) for vertex, pair in met.items()]
    mesh = replace(mesh, strength=strength)
    if not problem.fem.fixed:
        mesh = narrow_singular_cells(near_points(mesh, probes, 1 if len(probes) > _MOST_REFINED else 2))
    return Layout(mesh, data, places, odd)


def _meshed(problem: Poisson) -> tuple[Mesh, Data, Array, Array]:
    """The mesh and its data; the marks across which a region's formulas switch; the points where a boundary's do."""
    if problem.mesh:
        named, materials = geometry.from_file(problem)
    else:
        named, materials = geometry.painted(problem, np.empty((0, 2))), np.arange(len(problem.regions))
    hollow = np.array([*(bool(problem.mesh) and region.hole for region in problem.regions), False])[materials]
    if hollow.all():
        raise InputError("every region is a hole; leave one to solve on")

    def entries_of(named: Named) -> Array:
        return geometry.boundary_entries(problem, named, hollow[named.mesh.regions])

    entries, origin = entries_of(named), named.mesh.origin
    zeros = [
        zeros_along(named.mesh, entries == number, switch)
        for number, boundary in enumerate(problem.boundaries)
        for switch in geometry.switches(boundary.flux or boundary.value, origin)
    ]
    breaks = np.concatenate([np.empty((0, 2)), *zeros])
    if len(breaks):
        if problem.mesh:
            named = replace(named, mesh=with_vertices(named.mesh, breaks, lambda mesh: mesh.marks >= 0))
        else:
            named = geometry.painted(problem, breaks)
        entries = entries_of(named)
    mesh, by_mark, old = geometry.with_entries(named.mesh, entries, hollow)
    seams = np.flatnonzero(np.isin(old, named.curves.get(geometry.SEAMS, [])))
    return mesh, Data(problem, origin, materials, np.r_[by_mark, -1]), seams, breaks


def _require_values(mesh: Mesh, data: Data) -> None:
    parts = mesh.parts()
    loose = ~np.isin(parts, parts[data.fixed[mesh.marks].any(axis=1)])
    if loose.any():
        where = place(mesh.points[mesh.cells[loose.argmax()]].mean(axis=0) + mesh.origin)
        raise InputError(
            f"the part of the domain round {where} has no fixed value, so u is not determined; give it one"
        )
