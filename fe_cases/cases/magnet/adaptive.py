"""The next level's mesh from this level's solution, with smaller cells where a higher degree alone gains little.

That is in iron, whose curve bends sharply at its knee and is not smooth at its rows, and at the probes.
"""

from dataclasses import replace

import numpy as np

from fe_cases.cases.magnet.meshes import on_corners
from fe_cases.cases.magnet.potential import Potential
from fe_cases.core import parallel
from fe_cases.core.arrays import Array, dot, norm
from fe_cases.core.method import Level
from fe_cases.fem.element import element
from fe_cases.fem.probes import Probes
from fe_cases.fem.sites import Cells
from fe_cases.fem.space import Space
from fe_cases.meshing.adaptation import halved
from fe_cases.meshing.mapping import inverse
from fe_cases.meshing.mesh import Mesh
from fe_cases.meshing.refinement import depths, graded

_BULK = 0.8  # the share of the iron's error that lies in the cells to be halved


def refined(potential: Potential, before: Level, level: Level) -> tuple[Mesh, Array]:
    """The new mesh, and the old cell that each of its cells lies in."""
    mesh = potential.space.mesh
    rough = _rough_iron(potential) | _rough_at_probes(potential, level.tolerance) | (level.splits > before.splits)
    finer = halved(replace(mesh, regions=np.arange(len(mesh.cells))), np.flatnonzero(rough))
    more = depths(finer, level.layers) - depths(finer, before.layers)
    finer = graded(replace(finer, strength=more), 1)
    strength = np.pad(mesh.strength, (0, len(finer.strength) - len(mesh.strength)))
    return replace(finer, regions=mesh.regions[finer.regions], strength=strength), finer.regions


def carried(potential: Potential, space: Space, parents: Array) -> Array:
    """The potential at the nodes of a space on the refined mesh."""
    old, u = potential.space, np.zeros(space.size)
    nodal = np.zeros((len(old.mesh.cells), old.nodes.shape[1]))
    nodal[old.cells] = potential.values[old.nodes]
    nodal = parallel.summed(nodal)
    for own in np.array_split(np.arange(len(space.cells)), 1 + space.nodes.size * len(nodal.T) // 1_000_000):
        cells = space.cells[own]
        parent = parents[cells]
        shift = space.mesh.between(old.mesh.cells[parent, :1], space.mesh.cells[cells, :1])
        target = shift + space.mapping.from_corner(cells, space.element.nodes)
        frames = np.stack([old.mesh.sides[parent, 0], -old.mesh.sides[parent, 2]], axis=1)
        reference, bent = target @ inverse(frames), old.mapping.curved[parent]
        for _ in range(3 if bent.any() else 0):
            miss = target[bent] - old.mapping.from_corner(parent[bent], reference[bent])
            reference[bent] += (inverse(old.mapping.jacobians(parent[bent], reference[bent])) @ miss[..., None])[..., 0]
        u[space.nodes[own]] = (old.element.tables(reference)[0] @ nodal[parent, :, None])[..., 0]
    return space.spread(u)


def _rough_iron(potential: Potential) -> Array:
    """By the product of what is unresolved in B and in H, which is an energy."""
    iron = potential.iron
    g = iron.gradients(potential.values)
    local = _unresolved(iron, g) * _unresolved(iron, potential.materials.flux(iron.regions, g))
    errors = _everywhere(iron, local * iron.weights.sum(axis=1))
    ranked = np.sort(errors)[::-1]
    # Cells that symmetry makes alike are taken together, whatever the rounding.
    return errors > 0.999 * ranked[np.searchsorted(np.cumsum(ranked), _BULK * ranked.sum())]


def _rough_at_probes(potential: Potential, tolerance: float) -> Array:
    """The error at a probe is mostly that of the cells round it."""
    space, mesh = potential.space, potential.space.mesh
    probes = Probes(space, potential.layout.probes[~on_corners(potential.layout, mesh)])
    probed = np.concatenate(parallel.gathered(space.cells[probes.sites.cells]))
    cells = Cells(space, where=np.isin(mesh.cells, mesh.cells[probed]).any(axis=1))
    largest = norm(probes.gradients(potential.values))[probes.found].max(initial=0.0)
    return _everywhere(cells, _unresolved(cells, cells.gradients(potential.values))) > tolerance * largest


def _unresolved(cells: Cells, vectors: Array) -> Array:
    """For each cell, the root mean square of what polynomials of a degree less than B's miss of these vectors."""
    basis = np.linalg.qr(element(max(cells.space.degree - 2, 1)).tables(cells.reference)[0])[0]
    rest = vectors - basis @ (basis.T @ vectors)
    return np.sqrt(np.average(dot(rest, rest), axis=1, weights=cells.weights)) if len(rest) else np.zeros(0)


def _everywhere(cells: Cells, values: Array) -> Array:
    """Over the whole mesh, from this rank's part of it."""
    space = cells.space
    return parallel.summed(np.bincount(space.cells[cells.cells], values, len(space.mesh.cells)))
