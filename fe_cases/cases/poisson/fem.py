"""Poisson's equation by finite elements.

    integral coefficient grad u . grad v = integral source v + boundary integral flux v

for every v that vanishes where u is given. What is left of this at those nodes is the flux through them.
"""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from fe_cases.cases.poisson.data import Data, unfollowed
from fe_cases.cases.poisson.fluxes import Held, fluxes
from fe_cases.cases.poisson.layout import Layout, layout
from fe_cases.cases.poisson.problem import Poisson, name_of
from fe_cases.core import parallel
from fe_cases.core.arrays import Array, dot, norm
from fe_cases.core.errors import InputError, place
from fe_cases.core.field import Field
from fe_cases.core.method import Level, Solution, Value
from fe_cases.fem.peak import peak
from fe_cases.fem.probes import Probes
from fe_cases.fem.sampling import sampled
from fe_cases.fem.sites import Cells, Sides, Sites
from fe_cases.fem.space import Space
from fe_cases.fem.system import System
from fe_cases.meshing.mesh import Mesh
from fe_cases.meshing.refinement import at_level, unresolved
from fe_cases.studies.ladders import first_degree, rising_degree

_LARGE_FILE = 1_000_000  # bytes of a mesh that is fine enough to start from degree 1
_UNFOLLOWED = (
    "a coefficient or source switches inside cells, which limits the accuracy; draw that change as a region of its own"
)


def levels(problem: Poisson, tolerance: float) -> Iterator[Level]:
    large = problem.mesh and Path(problem.mesh).is_file() and Path(problem.mesh).stat().st_size > _LARGE_FILE
    return rising_degree(tolerance, 1 if large else first_degree(tolerance))


def mesh(problem: Poisson) -> Mesh:
    return layout(problem).mesh


def solve(problem: Poisson, level: Level, previous: Solution | None) -> Solution:
    plan: Layout = previous.state if previous else layout(problem)
    space, data = Space(at_level(plan.mesh, level), level.degree), plan.data
    probes = Probes(space, np.reshape(problem.probes, (-1, 2)) - data.origin)
    if not probes.found.all():
        number = int(probes.found.argmin())
        raise InputError(f"probes.{number}: {place(problem.probes[number])} lies outside the domain; move it inside")

    rough = data.varies("coefficient") or data.varies("source") or space.mesh.curved.any()
    cells, held = Cells(space, 4 if rough else -1), Held(space, data)
    free = Sides(space, (data.entries[space.mesh.marks] >= 0) & ~data.fixed[space.mesh.marks])
    k, f, inflow = parallel.on_all(
        lambda: (
            data.coefficient(cells.regions, cells.points),
            data.source(cells.regions, cells.points),
            data.boundary(free.marks, free.points),
        )
    )
    load = cells.load(f) + free.load(inflow)
    with System(space, cells.stiffness(k), held.mask, petsc=problem.fem.petsc) as system:
        w = system.solve(load, held.values - held.base)  # u less a constant, which would only cost digits
    u, gradient = w + held.base, cells.gradients(w)

    missed = unfollowed(data, cells, k, f)
    noise = system.doubt + unresolved(space.mesh, level.layers) + missed
    size, spread = (max(parallel.gathered(float(np.abs(a).max(initial=0)))) for a in (u, w))
    area, energy = float(cells.integral(1.0)), float(cells.integral(k * dot(gradient, gradient))) / 2
    innermost = ((space.mesh.strength > 0) & held.vertices)[space.mesh.cells].any(axis=1) & bool(level.layers)
    values = {
        "energy": Value(np.nan if plan.jumps else energy, noise=2 * noise * energy),
        "integral": Value(cells.integral(cells.values(u)), size * area, noise=noise * spread * area),
        "maximum": Value(held.base + max(peak(space, w, innermost), held.top - held.base), size, noise=noise * spread),
    }
    through = np.bincount(data.entries[free.marks], np.sum(free.weights * inflow, axis=1), len(problem.boundaries))
    leftover = space.added(cells.flux_load(k[..., None] * gradient) - load)
    values |= fluxes(plan, held, parallel.summed(through), leftover, k.max(axis=1), w, noise)
    if problem.probes:
        values |= _at_probes(plan, probes, u, w, noise * spread, size, spread / space.mesh.extent)
    warnings = [*map(partial(_jump_warning, problem), plan.jumps[:5]), *plan.oddities.warnings[:20]]
    warnings += [_UNFOLLOWED] if missed > level.tolerance / 10 else []
    return Solution(
        values, space.unknowns, fields=partial(_fields, data, space, u), warnings=tuple(warnings), state=plan
    )


def _at_probes(
    plan: Layout, probes: Probes, u: Array, w: Array, noise: float, size: float, slope: float
) -> dict[str, Value]:
    values, gradients = probes.values(u), probes.gradients(w)
    values[plan.oddities.values] = np.nan
    slopes = np.full(gradients.shape, noise * slope / max(size, 1e-300))
    for probe, gradient in plan.oddities.gradients.items():
        gradients[probe], slopes[probe] = gradient, 1e-10 * (norm(gradient) + slope)
    places = tuple(map(place, plan.data.problem.probes))
    return {
        "probe_value": Value(values, size, labels=(places,), noise=noise),
        "probe_gradient": Value(gradients, slope, labels=(places, ("x", "y")), noise=slopes),
    }


def _jump_warning(problem: Poisson, jump: tuple[Array, set[int]]) -> str:
    names = sorted({name_of(problem.boundaries[entry]) for entry in jump[1]})
    fluxes = f", nor have flux.{names[0]} and flux.{names[1]}" if len(names) > 1 else ""
    return f"two values meet at {place(jump[0])}, so the energy has no finite value{fluxes}"


def _fields(data: Data, space: Space, u: Array) -> dict[str, Field]:
    def arrays(sites: Sites) -> dict[str, Array]:
        return {
            "u": sites.values(u),
            "gradient": sites.gradients(u),
            "region": sites.regions[:, None] + 0 * sites.values(u),
        }

    return sampled(space, arrays)
