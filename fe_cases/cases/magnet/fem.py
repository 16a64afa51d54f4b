"""The magnet by finite elements: its levels, and the quantities that are read from A."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fe_cases.cases.magnet import forces, report
from fe_cases.cases.magnet.contacts import Contact, with_contacts
from fe_cases.cases.magnet.domain import domain_of, equation_of, layout_of, on_corners
from fe_cases.cases.magnet.layout import Layout
from fe_cases.cases.magnet.problem import Magnet
from fe_cases.cases.magnet.rings import on_ovals
from fe_cases.core import parallel
from fe_cases.core.arrays import Array, dot, norm
from fe_cases.core.field import Field
from fe_cases.core.method import Level, Outcome
from fe_cases.core.remarks import Remarks
from fe_cases.discrete.probes import Probes
from fe_cases.discrete.quadrature import EvaluationPoints, FacetQuadrature
from fe_cases.discrete.sampling import at_nodes, sampled
from fe_cases.discrete.solution import Solution
from fe_cases.domain.domain import Domain
from fe_cases.driver.ladders import first_degree, rising_degree
from fe_cases.solving import adaptive
from fe_cases.solving.discretization import Discretization

_FEW = 100  # probes that get small cells from the start
_IRON_DEGREE = 3  # to start from: saturation makes a level dear
_EXTRA_ON_BORE = 20  # orders of quadrature for the highest multipole
_SHOWN = (0.999, 2)  # times the boundary: the band outside it that is drawn, from where no gap shows


@dataclass(frozen=True)
class State:
    layout: Layout
    coarse: Domain
    contacts: dict[str, Contact]
    level: Level
    solution: Solution


def levels(problem: Magnet, tolerance: float) -> Iterator[Level]:
    """Saturation caps the peaks at corners, so iron takes about half the layers."""
    iron = any(region.bh for region in problem.regions)
    for level in rising_degree(tolerance, _IRON_DEGREE if iron else first_degree(tolerance)):
        yield replace(level, layers=level.layers // 2 + 2 if iron else level.layers, adaptive=True)


def domain(problem: Magnet) -> Domain:
    layout = layout_of(problem)
    return replace(with_contacts(layout, domain_of(layout))[0], remarks=Remarks(layout.notes, layout.warnings))


def solve(problem: Magnet, level: Level, previous: Outcome | None) -> Outcome:
    before: State | None = previous.state if previous else None
    layout = before.layout if before else layout_of(problem)
    coarse, contacts = (before.coarse, before.contacts) if before else with_contacts(layout, domain_of(layout))
    if not before and level.adaptive and len(layout.probes) <= _FEW:
        coarse = coarse.finer_at(layout.probes, 1)
    cornered, start = on_corners(layout, coarse), None
    if before and level.adaptive:
        finer, parents = adaptive.refined(before.solution, layout.probes[~cornered], before.level, level)
        discretization = Discretization(finer, level, problem.fem)
        if before.solution.data.nonlinear.any():
            start = adaptive.carried(before.solution, discretization.space, parents)
    else:
        discretization = Discretization(coarse.at_level(level), level, problem.fem)
    (solution,) = discretization.solve(equation_of(layout), start=start)

    cells, g = solution.cells, solution.gradients
    linear = ~solution.data.nonlinear[cells.regions, None]
    gradients, jitter = _at_probes(solution, layout.probes)
    gradients[cornered] = np.nan
    pulls, pull_errors = forces.pulls(layout, contacts, discretization, solution)
    found = report.Findings(
        typical=math.sqrt(cells.integral(dot(g, g) * linear) / cells.integral(linear)),
        gradients=gradients,
        harmonics=_harmonics(layout, solution),
        pulls=pulls,
        energy=solution.energy() if report.finite_energy(layout) else math.nan,
        iron=_iron(solution),
        noise=solution.hidden_error,
        jitter=jitter,
        pull_errors=pull_errors,
    )
    state, fields = State(layout, coarse, contacts, level, solution), partial(_fields, layout, solution)
    functions = partial(at_nodes, coarse, solution.space, partial(_arrays, layout, solution), ["potential"])
    outcome = report.outcome(layout, found, previous, fields, solution.space.unknowns, state)
    warnings = (contact.warning for contact in contacts.values() if contact.warning)
    return replace(outcome, functions=functions, warnings=(*outcome.warnings, *warnings))


def _at_probes(solution: Solution, points: Array) -> tuple[Array, Array]:
    """The gradient at each probe, and what the rounding of A can do to it."""
    gradients, jitter, outside = np.zeros(points.shape), np.zeros(len(points)), solution.is_outside(points)
    probes = Probes(solution.space, points[~outside])
    gradients[~outside], gradients[outside] = probes.gradients(solution.values), solution.outside(points[outside])[1]
    jitter[~outside] = probes.round_off(solution.values)
    return gradients, jitter


def _harmonics(layout: Layout, solution: Solution) -> Array:
    """The circle is a line of the mesh, so these converge as fast as the energy. Its sides are met from both cells."""
    bore, asked = layout.bore, layout.problem.multipoles
    if not (bore and asked):
        return np.zeros(0)
    circle = FacetQuadrature(solution.space, solution.data.domain.sides("multipoles"), _EXTRA_ON_BORE)
    values = circle.values(solution.values)
    values = values - circle.integral(values) / circle.integral(1.0)
    waves = np.exp(-1j * np.arange(1, asked.count + 1)[:, None, None] * np.angle(bore.to_circle(circle.points)))
    return 2 * circle.integral(values * waves) / circle.integral(1.0)


def _iron(solution: Solution) -> dict[int, tuple[Array, Array]]:
    cells = solution.cells
    iron = solution.data.nonlinear[cells.regions]
    own = cells.regions[iron], norm(solution.gradients[iron]), cells.weights[iron]
    regions, b, areas = map(np.concatenate, zip(*parallel.gathered(own), strict=True))
    return {int(region): (b[regions == region].ravel(), areas[regions == region].ravel()) for region in set(regions)}


def _arrays(layout: Layout, solution: Solution, at: EvaluationPoints) -> dict[str, Array]:
    return report.shown(layout, at.regions, at.values(solution.values), at.gradients(solution.values))


def _fields(layout: Layout, solution: Solution) -> dict[str, Field]:
    assert solution.data.open_boundary
    return sampled(solution.space, partial(_arrays, layout, solution)) | {
        "outside": on_ovals(layout, solution.data.open_boundary[0].ellipse, _SHOWN, solution.outside),
        "outline": solution.data.domain.outline(np.arange(len(layout.curves))),
    }
