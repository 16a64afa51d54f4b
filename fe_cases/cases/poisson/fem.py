"""Poisson's equation by finite elements: one level, and its quantities."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from fe_cases.cases.poisson.data import Data, unfollowed
from fe_cases.cases.poisson.fluxes import fluxes
from fe_cases.cases.poisson.form import WeakForm
from fe_cases.cases.poisson.layout import Layout, layout
from fe_cases.cases.poisson.problem import Poisson, name_of
from fe_cases.core import parallel
from fe_cases.core.arrays import Array, dot, norm
from fe_cases.core.errors import InputError, place
from fe_cases.core.field import Field
from fe_cases.core.method import Level, Outcome, Value
from fe_cases.driver.ladders import first_degree, rising_degree
from fe_cases.fem.probes import Probes
from fe_cases.fem.sampling import sampled
from fe_cases.fem.sites import Sites
from fe_cases.fem.space import Space
from fe_cases.meshing.adaptation import near_points
from fe_cases.meshing.mesh import Mesh
from fe_cases.meshing.refinement import at_level, narrow_singular_cells, unresolved

_LARGE_FILE = 1_000_000  # bytes of a mesh that is fine enough to start from degree 1
_PILOT_CELLS = 5000
UNFOLLOWED = (
    "a coefficient or source switches inside cells, which limits the accuracy; draw that change as a region of its own"
)


def levels(problem: Poisson, tolerance: float) -> Iterator[Level]:
    large = problem.mesh and Path(problem.mesh).is_file() and Path(problem.mesh).stat().st_size > _LARGE_FILE
    return rising_degree(tolerance, 1 if large else first_degree(tolerance))


def mesh(problem: Poisson) -> Mesh:
    return layout(problem).mesh


def solve(problem: Poisson, level: Level, previous: Outcome | None) -> Outcome:
    plan: Layout = previous.state if previous else layout(problem)
    if not (previous or problem.fem.fixed or len(plan.mesh.cells) > _PILOT_CELLS):
        plan = _round_the_peak(plan)
    space, data = Space(at_level(plan.mesh, level), level.degree), plan.data
    probes = Probes(space, np.reshape(problem.probes, (-1, 2)) - data.origin)
    if not probes.found.all():
        number = int(probes.found.argmin())
        raise InputError(f"probes.{number}: {place(problem.probes[number])} lies outside the domain; move it inside")

    form = WeakForm(space, data)
    w, doubt = form.solved(problem.fem.petsc)
    cells, held, k = form.cells, form.held, form.k
    u, gradient = w + held.base, cells.gradients(w)

    missed = unfollowed(data, cells, k, form.f)
    noise = doubt + unresolved(space.mesh, level.layers) + missed
    size, spread = (max(parallel.gathered(float(np.abs(a).max(initial=0)))) for a in (u, w))
    area, energy = float(cells.integral(1.0)), float(cells.integral(k * dot(gradient, gradient))) / 2
    values = {
        "energy": Value(np.nan if plan.jumps else energy, noise=2 * noise * energy),
        "integral": Value(cells.integral(cells.values(u)), size * area, noise=noise * spread * area),
        "maximum": Value(form.maximum(w, level, [where for where, _ in plan.jumps]), size, noise=noise * spread),
    }
    leftover = space.added(cells.flux_load(k[..., None] * gradient) - form.load)
    values |= fluxes(plan, held, form.inflows(), leftover, k.max(axis=1), w, noise)
    if problem.probes:
        values |= _at_probes(plan, probes, u, w, noise * spread, size, spread / space.mesh.extent)
    warnings = [*map(partial(_jump_warning, problem), plan.jumps[:5]), *plan.oddities.warnings[:20]]
    warnings += [UNFOLLOWED] if missed > level.tolerance / 10 else []
    return Outcome(
        values, space.unknowns, fields=partial(_fields, data, space, u), warnings=tuple(warnings), state=plan
    )


def _round_the_peak(plan: Layout) -> Layout:
    """With small cells where a rough solve puts the maximum, which like any point value converges slowly."""
    if not (any(plan.data.formulas("source")) or any(b.flux for b in plan.data.problem.boundaries)):
        return plan
    form = WeakForm(Space(plan.mesh, 3), plan.data)
    w = form.solved(())[0]
    tops = [(w[n], form.held.mask[n], *form.space.points[n]) for n in np.argsort(w)[-1:]]
    _, on_wall, *where = max(top for own in parallel.gathered(tops) for top in own)
    return plan if on_wall else replace(plan, mesh=narrow_singular_cells(near_points(plan.mesh, np.array([where]), 2)))


def _at_probes(
    plan: Layout, probes: Probes, u: Array, w: Array, noise: float, size: float, slope: float
) -> dict[str, Value]:
    values, gradients = probes.values(u), probes.gradients(w)
    values[plan.oddities.values] = np.nan
    slopes = np.repeat(probes.round_off(w)[:, None] + noise / probes.sites.space.mesh.extent, 2, axis=1)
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
        values = sites.values(u)
        return {"u": values, "gradient": sites.gradients(u), "region": sites.regions[:, None] + np.zeros_like(values)}

    return sampled(space, arrays)
