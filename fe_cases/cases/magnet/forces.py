"""Forces from integrals over areas, which converge as fast as the energy.

A conductor feels the integral of J x B. For iron or a magnet, let w be 1 on the body and 0 on all others and on the
boundary. As Maxwell's stress T has the divergence J x B in between, the force is

    F = -integral (T grad w + w J x B)   over what is not magnetic.
"""

from dataclasses import replace

import numpy as np

from fe_cases.cases.magnet.layout import Layout
from fe_cases.cases.magnet.materials import stress
from fe_cases.cases.magnet.report import resultant
from fe_cases.core import parallel
from fe_cases.core.arrays import Array, dot, norm
from fe_cases.discrete.quadrature import CellQuadrature
from fe_cases.discrete.solution import Solution
from fe_cases.equation.equation import Dirichlet, Equation
from fe_cases.equation.formula import ONE, ZERO
from fe_cases.solving.discretization import Discretization

_EXTRA = 6  # orders of quadrature: the stress is multiplied by a cubic of the weight


def pulls(layout: Layout, discretization: Discretization, solution: Solution) -> dict[str, Array]:
    magnetic = layout.materials.magnetic
    solid = {name: regions[magnetic[regions]] for name, regions in layout.bodies.items()}
    solid = {name: regions for name, regions in solid.items() if len(regions) and not layout.touching(regions)}
    found = {name: _lorentz(solution, np.setdiff1d(own, solid.get(name, []))) for name, own in layout.bodies.items()}
    if solid:
        cells = CellQuadrature(solution.space, _EXTRA, ~magnetic[solution.space.mesh.regions])
        for name, ramp in zip(solid, _ramps(layout, discretization, list(solid.values())), strict=True):
            found[name] += _maxwell(solution, cells, ramp.values)
    return {name: parallel.summed(pull) for name, pull in found.items()}


def _lorentz(solution: Solution, regions: Array) -> Array:
    cells = solution.cells
    own = np.isin(cells.regions, regions)
    density = solution.terms.source[own, :, None] * solution.gradients[own]
    return resultant(cells.points[own], density, norm(density), cells.weights[own])


def _ramps(layout: Layout, discretization: Discretization, bodies: list[Array]) -> list[Solution]:
    """For each body, the harmonic function that is 1 on it, and 0 on all else that is magnetic and on the boundary."""
    outlines = {f"body {n}": np.isin(layout.sides, regions).any(axis=1) for n, regions in enumerate(bodies)}
    outlines["magnetic"] = layout.materials.magnetic[layout.sides].any(axis=1)
    domain = discretization.domain
    edges = {**domain.edges, **{key: np.flatnonzero(own).tolist() for key, own in outlines.items()}}
    grounded = {"boundary": Dirichlet(ZERO), "magnetic": Dirichlet(ZERO)}
    equations = [Equation(conditions=grounded | {f"body {n}": Dirichlet(ONE)}) for n in range(len(bodies))]
    return discretization.solve(*equations, domain=replace(domain, edges=edges))


def _maxwell(solution: Solution, cells: CellQuadrature, ramp: Array) -> Array:
    g, t = cells.gradients(solution.values), cells.values(ramp)[..., None]
    # The ramp is flattened at both ends, so that the corners of the bodies weigh little.
    weight, slope = t**2 * (3 - 2 * t), 6 * t * (1 - t) * cells.gradients(ramp)
    density = -stress(g, slope) - weight * solution.terms.source[cells.cells, :1, None] * g
    return resultant(cells.points, density, dot(g, g) * norm(slope) / 2, cells.weights)
