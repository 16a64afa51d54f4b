"""Forces from integrals over areas, which converge as fast as the energy.

A conductor feels the integral of J x B. For iron or a magnet, let w be 1 on the body and 0 on all others and on the
boundary. As Maxwell's stress T has the divergence J x B in between, the force is

    F = -integral (T grad w + w J x B)   over what is not magnetic.
"""

import numpy as np

from fe_cases.cases.magnet.materials import stress
from fe_cases.cases.magnet.potential import Potential
from fe_cases.cases.magnet.report import resultant
from fe_cases.core import parallel
from fe_cases.core.arrays import Array, dot, norm
from fe_cases.fem.sites import Cells
from fe_cases.fem.system import System


def pulls(potential: Potential) -> dict[str, Array]:
    layout, magnetic = potential.layout, potential.materials.magnetic
    solid = {name: regions[magnetic[regions]] for name, regions in layout.bodies.items()}
    solid = {name: regions for name, regions in solid.items() if len(regions) and not layout.touching(regions)}
    found = {name: _lorentz(potential, np.setdiff1d(own, solid.get(name, []))) for name, own in layout.bodies.items()}
    for name, pull in _maxwell(potential, solid).items() if solid else ():
        found[name] += pull
    return {name: parallel.summed(pull) for name, pull in found.items()}


def _lorentz(potential: Potential, regions: Array) -> Array:
    cells = Cells(potential.space, where=np.isin(potential.space.mesh.regions, regions))
    density = potential.density[cells.regions, None, None] * cells.gradients(potential.values)
    return resultant(cells.points, density, norm(density), cells.weights)


def _maxwell(potential: Potential, bodies: dict[str, Array]) -> dict[str, Array]:
    space, mesh = potential.space, potential.space.mesh
    magnetic = potential.materials.magnetic[mesh.regions]
    cells = Cells(space, 6, ~magnetic)
    g = cells.gradients(potential.values)
    lorentz = potential.density[cells.regions, None, None] * g
    fixed = space.on(magnetic[:, None] | (mesh.marks == 0))
    found = {}
    with System(space, Cells(space).stiffness(), fixed, petsc=potential.layout.problem.fem.petsc) as system:
        for name, regions in bodies.items():
            # A harmonic function, flattened at both ends so that the corners of the bodies weigh little.
            ramp = system.solve(given=space.on(np.repeat(np.isin(mesh.regions, regions)[:, None], 3, axis=1)))
            t = cells.values(ramp)[..., None]
            weight, slope = t**2 * (3 - 2 * t), 6 * t * (1 - t) * cells.gradients(ramp)
            density = -stress(g, slope) - weight * lorentz
            found[name] = resultant(cells.points, density, dot(g, g) * norm(slope) / 2, cells.weights)
    return found
