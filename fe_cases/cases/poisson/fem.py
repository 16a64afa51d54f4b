"""Poisson's equation by finite elements: the problem as a Domain and an Equation, and its quantities."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from fe_cases.cases.poisson.problem import Poisson, name_of
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError, place
from fe_cases.core.method import Level, Outcome, Value
from fe_cases.core.problem import wants
from fe_cases.discrete.quadrature import EvaluationPoints
from fe_cases.discrete.sampling import at_nodes, sampled
from fe_cases.domain.domain import Domain
from fe_cases.domain.edges import Edge
from fe_cases.domain.model import domain_of
from fe_cases.driver.ladders import first_degree, rising_degree
from fe_cases.equation.equation import Condition, Dirichlet, Equation, Material, Neumann
from fe_cases.equation.formula import Formula
from fe_cases.solving.loose_probes import with_loose_probes
from fe_cases.solving.plan import Plan, finer_at_peak, plan_for
from fe_cases.solving.readings import Readings

_LARGE_FILE = 1_000_000  # bytes of a mesh that is fine enough to start from degree 1
_MOST_JUMPS, _MOST_PROBES = 5, 20  # that get a warning each
_UNFOLLOWED = (
    "a coefficient or source switches inside cells, which limits the accuracy; draw that change as a region of its own"
)


@dataclass(frozen=True)
class State:
    plan: Plan
    held: Array  # the numbers of the probes that the domain has. The others are on lines, and outside it.


def levels(problem: Poisson, tolerance: float) -> Iterator[Level]:
    large = problem.mesh and Path(problem.mesh).is_file() and Path(problem.mesh).stat().st_size > _LARGE_FILE
    return rising_degree(tolerance, 1 if large else first_degree(tolerance))


def domain(problem: Poisson) -> Domain:
    return _start(problem).plan.domain


def solve(problem: Poisson, level: Level, previous: Outcome | None) -> Outcome:
    state: State = previous.state if previous else _start(problem)
    plan = state.plan
    if not previous and wants(problem, "maximum"):
        plan = finer_at_peak(plan)
    solution = plan.solve(level)
    readings, remarks = Readings(plan, level, solution), plan.domain.remarks
    wanted = {"energy": readings.energy, "integral": readings.integral, "maximum": readings.maximum}
    values = {name: read() for name, read in wanted.items() if wants(problem, name)}
    values |= {f"flux.{name}": flux for name, flux in readings.fluxes().items()}
    if problem.probes:
        places = tuple(map(place, problem.probes))
        value, gradient = (_spread(each, state.held, len(places)) for each in readings.at_probes())
        values["probe_value"] = replace(value, labels=(places,))
        values["probe_gradient"] = replace(gradient, labels=(places, ("x", "y")))
    warnings = [
        *remarks.warnings,
        *(_jump_warning(plan.domain, *jump) for jump in plan.jumps[:_MOST_JUMPS]),
        *_probe_warnings(problem, state),
        *([] if readings.follows_data else [_UNFOLLOWED]),
    ]
    arrays = partial(_arrays, solution.values)
    return Outcome(
        values,
        solution.space.unknowns,
        fields=partial(sampled, solution.space, arrays),
        warnings=tuple(warnings),
        notes=tuple(remarks.notes),
        state=replace(state, plan=plan),
        functions=partial(at_nodes, plan.domain, solution.space, arrays, ["u"]),
    )


def _start(problem: Poisson) -> State:
    materials, switches = {}, {}
    for number, region in enumerate(problem.regions):
        key = f"regions.{number}"
        coefficient, source = Formula(region.coefficient, f"{key}.coefficient"), Formula(region.source, f"{key}.source")
        materials[key], switches[number] = Material(coefficient, source), coefficient.switches + source.switches
    conditions: dict[str, Condition] = {}
    edges = []
    for number, boundary in enumerate(problem.boundaries):
        key, held = f"boundaries.{number}", boundary.flux is None
        given = Formula(boundary.flux or boundary.value or 0.0, key)
        conditions[key] = Dirichlet(given) if held else Neumann(given)
        edges.append(
            Edge(key, name_of(boundary), f"{key}.on", boundary.on, "cut" if held else "left out", given.switches)
        )
    starts = _line_starts(problem)
    typed, loose = problem.probes[: starts[0]], problem.probes[starts[0] :]
    drawn = domain_of(problem, edges, slits=problem.slits, switches=switches, probes=typed, size=problem.fem.size)
    drawn, inside = with_loose_probes(drawn, loose)
    kept = np.flatnonzero(np.r_[np.ones(len(typed)), inside])
    for start in starts[:-1][np.diff(np.searchsorted(kept, starts)) == 0]:
        raise InputError(f"probes.{start}: all its points lie outside the domain; move it inside, or raise its count")
    return State(plan_for(drawn, Equation(materials, conditions), problem.fem), kept)


def _line_starts(problem: Poisson) -> Array:
    """The number of each line's first probe, and then the count of all probes."""
    counts = [line.count for line in problem.probe_lines or ()]
    return len(problem.probes) - sum(counts) + np.cumsum([0, *counts])


def _spread(reading: Value, held: Array, count: int) -> Value:
    """Over all probes, from those that the domain has."""
    value, noise = np.full((2, count, *np.shape(reading.value)[1:]), np.nan)
    value[held], noise[held] = reading.value, reading.noise
    return replace(reading, value=value, noise=np.nan_to_num(noise))


def _probe_warnings(problem: Poisson, state: State) -> list[str]:
    """By the problem's numbers. Those on lines are all given, as each line's are then summed up."""
    typed: list[str] = []
    on_lines: list[str] = []
    for warning in state.plan.singular_probes.warnings:
        own, _, cause = warning.removeprefix("probes.").partition(":")
        number = state.held[int(own)]
        (typed if number < _line_starts(problem)[0] else on_lines).append(f"probes.{number}:{cause}")
    outside = np.setdiff1d(np.arange(len(problem.probes)), state.held)
    on_lines += [f"probes.{n}: there is no value at {place(problem.probes[n])}, outside the domain" for n in outside]
    return typed[:_MOST_PROBES] + on_lines


def _jump_warning(domain: Domain, where: Array, keys: list[str]) -> str:
    names = sorted(set(map(domain.label, keys)))
    fluxes = f", nor have flux.{names[0]} and flux.{names[1]}" if len(names) > 1 else ""
    return f"two values meet at {place(where + domain.mesh.origin)}, so the energy has no finite value{fluxes}"


def _arrays(u: Array, at: EvaluationPoints) -> dict[str, Array]:
    values = at.values(u)
    return {"u": values, "gradient": at.gradients(u), "region": at.regions[:, None] + np.zeros_like(values)}
