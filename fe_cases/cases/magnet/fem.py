"""The magnet by finite elements. potential.py has the weak form; this reads the quantities from its solution."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from fe_cases.cases.magnet import adaptive, forces, report
from fe_cases.cases.magnet.layout import Layout, drawn
from fe_cases.cases.magnet.meshed import traced
from fe_cases.cases.magnet.meshes import coarse_mesh, on_corners
from fe_cases.cases.magnet.potential import Potential
from fe_cases.cases.magnet.problem import Magnet
from fe_cases.cases.magnet.rings import on_ovals
from fe_cases.core import parallel
from fe_cases.core.arrays import Array, norm
from fe_cases.core.field import Field
from fe_cases.core.method import Level, Outcome
from fe_cases.driver.ladders import first_degree, rising_degree
from fe_cases.fem.probes import Probes
from fe_cases.fem.sampling import sampled
from fe_cases.fem.sites import Sides, Sites
from fe_cases.fem.space import Space
from fe_cases.meshing.adaptation import near_points
from fe_cases.meshing.mesh import Mesh
from fe_cases.meshing.refinement import at_level, unresolved
from fe_cases.meshing.views import lines

_FEW = 100  # probes that get small cells from the start


class Adapted(Level):
    """A level that is built on the mesh of the one before, with the cells halved that it left rough."""


@dataclass(frozen=True)
class State:
    coarse: Mesh
    level: Level
    potential: Potential


def levels(problem: Magnet, tolerance: float) -> Iterator[Level]:
    """Saturation caps the peaks at corners and makes a level dear, so iron starts lower and takes fewer layers."""
    iron = any(region.bh for region in problem.regions)
    for level in rising_degree(tolerance, 3 if iron else first_degree(tolerance)):
        yield Adapted(tolerance, level.splits, level.degree, level.layers // 2 + 2 if iron else level.layers)


def mesh(problem: Magnet) -> Mesh:
    return coarse_mesh(_layout(problem))


def solve(problem: Magnet, level: Level, previous: Outcome | None) -> Outcome:
    before: State | None = previous.state if previous else None
    layout = before.potential.layout if before else _layout(problem)
    coarse = before.coarse if before else coarse_mesh(layout)
    if not before and isinstance(level, Adapted) and len(layout.probes) <= _FEW:
        coarse = near_points(coarse, layout.probes, 1)
    if before and isinstance(level, Adapted):
        finer, parents = adaptive.refined(before.potential, before.level, level)
        potential = Potential(layout, Space(finer, level.degree))
        start = adaptive.carried(before.potential, potential.space, parents) if potential.saturates else None
    else:
        potential, start = Potential(layout, Space(at_level(coarse, level), level.degree)), None
    potential.solve(level.tolerance, start)
    gradients, jitter = _probed(potential)
    gradients[on_corners(layout, coarse)] = np.nan
    found = report.Findings(
        typical=math.sqrt(potential.mean_square(potential.values, potential.linear)),
        gradients=gradients,
        harmonics=_harmonics(potential),
        pulls=forces.pulls(potential),
        energy=potential.energy() if report.finite_energy(layout) else math.nan,
        iron=_iron(potential),
        noise=potential.doubt + unresolved(coarse, level.layers),
        jitter=jitter,
    )
    state = State(coarse, level, potential)
    return report.solution(layout, found, previous, partial(_fields, potential), potential.space.unknowns, state)


def _layout(problem: Magnet) -> Layout:
    return Layout(problem, traced(problem) if problem.mesh else drawn(problem))


def _probed(potential: Potential) -> tuple[Array, Array]:
    """The gradient at each probe, and what the rounding of A can do to it."""
    space, points = potential.space, potential.layout.probes
    gradients, jitter = np.zeros(points.shape), np.zeros(len(points))
    inside = np.abs(potential.boundary.to_circle(points)) < 1 - 1e-9
    probes = Probes(space, points[inside], 1e-7)
    gradients[inside], gradients[~inside] = probes.gradients(potential.values), potential.outside(points[~inside])[1]
    jitter[inside] = probes.round_off(potential.values)
    return gradients, jitter


def _harmonics(potential: Potential) -> Array:
    """The circle is a line of the mesh, so these converge as fast as the energy. Its sides are met from both cells."""
    bore, asked = potential.layout.bore, potential.layout.problem.multipoles
    if not (bore and asked):
        return np.zeros(0)
    circle = Sides(potential.space, potential.space.mesh.marks == 1, extra=20)
    values = circle.values(potential.values)
    values = values - circle.integral(values) / circle.integral(1.0)
    waves = np.exp(-1j * np.arange(1, asked.count + 1)[:, None, None] * np.angle(bore.to_circle(circle.points)))
    return 2 * circle.integral(values * waves) / circle.integral(1.0)


def _iron(potential: Potential) -> dict[int, tuple[Array, Array]]:
    iron = potential.iron
    own = iron.regions, norm(iron.gradients(potential.values)), iron.weights
    regions, b, areas = map(np.concatenate, zip(*parallel.gathered(own), strict=True))
    return {int(region): (b[regions == region].ravel(), areas[regions == region].ravel()) for region in set(regions)}


def _fields(potential: Potential) -> dict[str, Field]:
    layout, u = potential.layout, potential.values

    def arrays(sites: Sites) -> dict[str, Array]:
        return report.shown(layout, sites.regions, sites.values(u), sites.gradients(u))

    grid = potential.space.mesh
    return sampled(potential.space, arrays) | {
        "outside": on_ovals(layout, potential.boundary, [0.999, 2], potential.outside),
        "outline": lines(grid, grid.marks > bool(layout.bore)),
    }
