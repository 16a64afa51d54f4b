"""The next level's mesh from this level's solution, with smaller cells where a higher degree alone gains little.

That is in nonlinear materials, whose curves bend sharply and are not smooth at the rows of a table, and at the probes.
"""

from dataclasses import replace

import numpy as np

from fe_cases.core import parallel
from fe_cases.core.arrays import Array, dot, norm
from fe_cases.core.method import Level
from fe_cases.discrete.element import element
from fe_cases.discrete.probes import Probes
from fe_cases.discrete.solution import Solution
from fe_cases.discrete.space import Space
from fe_cases.domain.domain import Domain
from fe_cases.meshing.adaptation import halved
from fe_cases.meshing.mapping import inverse
from fe_cases.meshing.refinement import depths, graded, unresolved

_BULK = 0.8  # the share of the nonlinear cells' error that lies in those to be halved
_TIE = 0.999  # cells that symmetry makes alike are taken together, whatever the rounding
_BATCH = 1_000_000  # numbers in the tables of one batch of cells
_NEWTON_STEPS = 3  # find a node in a curved parent well enough for a first guess


def refined(solution: Solution, probes: Array, before: Level, level: Level) -> tuple[Domain, Array]:
    """The domain of the new level, and the old cell that each of its cells lies in."""
    mesh = solution.space.mesh
    rough = _rough_if_nonlinear(solution) | _rough_at(solution, probes, level.tolerance)
    finer = halved(
        replace(mesh, regions=np.arange(len(mesh.cells))), np.flatnonzero(rough | (level.splits > before.splits))
    )
    more = depths(finer, level.layers) - depths(finer, before.layers)
    finer = graded(replace(finer, strength=more), 1)
    strength = np.pad(mesh.strength, (0, len(finer.strength) - len(mesh.strength)))
    new = replace(finer, regions=mesh.regions[finer.regions], strength=strength)
    return replace(solution.data.domain, mesh=new, layer_error=unresolved(mesh, level.layers)), finer.regions


def carried(solution: Solution, space: Space, parents: Array) -> Array:
    """u at the nodes of a space on the refined mesh."""
    old, u = solution.space, np.zeros(space.size)
    nodal = old.by_cell(solution.values)
    for own in np.array_split(np.arange(len(space.cells)), 1 + space.nodes.size * len(nodal.T) // _BATCH):
        cells = space.cells[own]
        parent = parents[cells]
        shift = space.mesh.between(old.mesh.cells[parent, :1], space.mesh.cells[cells, :1])
        target = shift + space.mapping.from_corner(cells, space.element.nodes)
        frames = np.stack([old.mesh.sides[parent, 0], -old.mesh.sides[parent, 2]], axis=1)
        reference, bent = target @ inverse(frames), old.mapping.curved[parent]
        for _ in range(_NEWTON_STEPS if bent.any() else 0):
            miss = target[bent] - old.mapping.from_corner(parent[bent], reference[bent])
            reference[bent] += (inverse(old.mapping.jacobians(parent[bent], reference[bent])) @ miss[..., None])[..., 0]
        u[space.nodes[own]] = (old.element.values(reference) @ nodal[parent, :, None])[..., 0]
    return space.scatter_forward(u)


def _rough_if_nonlinear(solution: Solution) -> Array:
    """By the product of what is unresolved in the gradient and in the flux, which is an energy."""
    mesh, g = solution.space.mesh, solution.gradients
    if not solution.data.nonlinear.any():
        return np.zeros(len(mesh.cells), bool)
    local = (
        _unresolved(solution, g) * _unresolved(solution, solution.terms.flux(g)) * solution.cells.weights.sum(axis=1)
    )
    errors = _everywhere(solution.space, local) * solution.data.nonlinear[mesh.regions]
    ranked = np.sort(errors)[::-1]
    return errors > _TIE * ranked[np.searchsorted(np.cumsum(ranked), _BULK * ranked.sum())]


def _rough_at(solution: Solution, points: Array, tolerance: float) -> Array:
    """The error at a probe is mostly that of the cells round it."""
    space, mesh = solution.space, solution.space.mesh
    probes = Probes(space, points)
    probed = np.concatenate(parallel.gathered(space.cells[probes.local.cells]))
    largest = norm(probes.gradients(solution.deviation))[probes.found].max(initial=0.0)
    rough = _everywhere(space, _unresolved(solution, solution.gradients)) > tolerance * largest
    return rough & np.isin(mesh.cells, mesh.cells[probed]).any(axis=1)


def _unresolved(solution: Solution, vectors: Array) -> Array:
    """For each cell, the root mean square of what polynomials of a degree less than the gradient's miss of these."""
    cells = solution.cells
    basis = np.linalg.qr(element(max(cells.space.degree - 2, 1)).tables(cells.reference)[0])[0]
    rest = vectors - basis @ (basis.T @ vectors)
    return np.sqrt(np.average(dot(rest, rest), axis=1, weights=cells.weights)) if len(rest) else np.zeros(0)


def _everywhere(space: Space, values: Array) -> Array:
    """Over the whole mesh, from this rank's cells."""
    return parallel.summed(np.bincount(space.cells, values, len(space.mesh.cells)))
