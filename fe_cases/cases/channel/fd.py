"""The channel by the method of lines, conventional or pseudocharacteristic (Wang 1982).

The grid is halved for the error in x. The error in t is bounded by the sum of what LSODA allows each step.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np

from fe_cases.cases.channel import jumps
from fe_cases.cases.channel.analysis import MOST_POINTS, analysed
from fe_cases.cases.channel.duct import Duct
from fe_cases.cases.channel.flow import Flow, conditions
from fe_cases.cases.channel.plan import Plan, plan
from fe_cases.cases.channel.problem import UNITS, Channel, Initial, stations
from fe_cases.cases.channel.steady import settled
from fe_cases.cases.channel.transient import COUNTS, History, March
from fe_cases.core import limits, parallel
from fe_cases.core.arrays import Array, pair
from fe_cases.core.errors import InputError, SolveError
from fe_cases.core.field import Field
from fe_cases.core.method import Level, Solution, Value
from fe_cases.core.table import Table
from fe_cases.fd.lines import Integrator
from fe_cases.fd.stencils import STENCILS, interpolation

_TIME_SHARE = 0.03  # of the tolerance, for all the steps together
_HOPELESS_CELLS = 640  # past this, an error that a jump holds up ends the refinement


def ORDER(problem: Channel) -> int:
    return len(STENCILS[problem.fd.stencil]) - 1


@dataclass(frozen=True)
class _Grid:
    """What a level leaves to the next. `profiles` is indexed [time, quantity, point]."""

    plan: Plan
    analysis: dict[str, Table]
    history: History | None = None
    profiles: Array | None = None
    stuck: str = ""


def solve(problem: Channel, level: Level, previous: Solution | None) -> Solution:
    before = previous.state if previous else _Grid(plan(problem, level.tolerance), {})
    if before.stuck:
        raise SolveError(before.stuck)
    try:
        return parallel.on_all(partial(_solved, problem, level, before))
    except (InputError, SolveError):
        # A coarse grid's own error may choke or upset a flow that is sound. The third grid has the last word.
        if problem.fd.fixed or level.splits >= 2:
            raise
        return Solution({}, state=before)


def _solved(problem: Channel, level: Level, before: _Grid) -> Solution:
    points = problem.fd.points or before.plan.cells * 2**level.splits + 1
    limits.require_room(3 * points, 1500 + 40 * len(problem.times))
    flow = Flow(problem, Duct(problem, np.linspace(0, problem.length, points), before.plan.cuts))
    start, unsettled = _start(flow, before.plan)
    integrator = _integrator(flow, start, level, before)
    history = March(flow, conditions(problem), integrator).run(start, before.plan.steps)
    rho, u, temperature = history.states.transpose(1, 0, 2)
    profiles = np.stack([rho, u, temperature, flow.gas.r * rho * temperature], axis=1)
    scales = np.abs(profiles).max(axis=(0, 2))
    scales[1] = max(scales[1], flow.gas.sound(temperature).max())

    places = stations(problem)
    found = (interpolation(flow.x, places) @ profiles.reshape(-1, points).T).T.reshape(-1, 4, len(places))
    doubt = jumps.Doubt(np.zeros_like(found))
    if before.history and before.profiles is not None:
        coarser = before.profiles, before.history.compressions
        doubt = jumps.doubt(problem, (profiles, history.compressions), coarser, found, scales, level.tolerance)
    stepping = (4 * integrator.steps * integrator.tolerance + unsettled) * scales[:, None]
    labels = tuple(f"t = {t:.9g}" for t in problem.times), tuple(f"x = {x:.6g}" for x in places)
    values = {
        name: Value(found[:, i], scales[i], unit, labels, (doubt.noise + stepping)[:, i])
        for i, (name, unit) in enumerate(UNITS.items())
    }

    analysis = before.analysis
    if problem.fd.fixed or before.history is None:
        ratios, analysis = analysed(flow, problem.times[-1], history.states[-1])
        values |= ratios if problem.fd.fixed else {}
    kept = slice(None, None, 1 if problem.fd.fixed else max((points - 1) // 160, 1))
    tables = {
        "profiles": _table(problem, flow.x[kept], profiles[:, :, kept]),
        "integrator": Table.from_rows(COUNTS, history.counts),
        **analysis,
    }
    notes, warnings = _remarks(problem, before.plan, history, values)
    stuck = doubt.obstacle if points > _HOPELESS_CELLS else ""
    return Solution(
        values,
        flow.count * points,
        tables,
        partial(_fields, problem, flow.x, profiles),
        (*warnings, *doubt.warnings),
        notes,
        _Grid(before.plan, analysis, history, profiles, stuck),
    )


def _start(flow: Flow, laid: Plan) -> tuple[Array, float]:
    """(rho, U, T) at t = 0, and its relative error."""
    given = conditions(flow.problem)(0.0)
    if laid.guess:
        return settled(flow, laid.guess, given)
    state = np.array([flow.duct.sampled(source) for _, source in cast(Initial, flow.problem.initial)])
    if flow.reduced:
        if state[1].min() <= 0:
            raise InputError("initial.velocity: the reduced model needs a flow towards the outlet; make it positive")
        state = flow.state(flow.unknowns(state), given)
    return state, 0.0


def _integrator(flow: Flow, start: Array, level: Level, before: _Grid) -> Integrator:
    """So strict that all its steps together stay within their share, of the velocity too in a slow flow."""
    sound = flow.gas.sound(start[2]).max()
    if before.history:
        steps, speed = 2.0 * before.history.counts[-1][1], np.abs(before.history.states[:, 1]).max()
    else:
        speed = np.abs(start[1]).max()
        steps = min(4 * (speed + sound) * flow.problem.times[-1] / flow.x[1], 1e4)
    allowed = _TIME_SHARE * level.tolerance * np.clip(speed / sound, 1e-4, 1) / (4 * max(steps, 100))
    return Integrator(float(np.clip(allowed, 3e-14, 1e-7)), flow.sizes(start), flow.band, before.plan.longest_step)


def _remarks(
    problem: Channel, laid: Plan, history: History, values: dict[str, Value]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    notes = list(laid.guess.notes if laid.guess else ())
    warnings = [*(laid.guess.warnings if laid.guess else ()), *history.warnings]
    if problem.model == "reduced" and not laid.guess:
        notes.append("initial.density is not used: the reduced model takes the density from the mass flow")
    if problem.fd.fixed and history.steps:
        warnings.append(
            f"the conditions jump at t = {history.steps[0]:.6g} s. Point values do not converge at the front, "
            "and the scheme is not conservative"
        )
    if (problem.fd.points or 0) > MOST_POINTS:
        warnings.append(f"the eigenvalues and their ratios are found on at most {MOST_POINTS} points")
    elif problem.fd.fixed and np.isnan(values["stiffness_ratio"].value):
        warnings.append("stiffness_ratio has no finite value, since a mode neither grows nor decays")
    return tuple(notes), tuple(warnings)


def _table(problem: Channel, x: Array, profiles: Array) -> Table:
    columns = {name: profiles[:, i].ravel() for i, name in enumerate(UNITS)}
    return Table.from_columns({"time": np.repeat(problem.times, len(x)), "x": np.tile(x, len(profiles)), **columns})


def _fields(problem: Channel, x: Array, profiles: Array) -> dict[str, Field]:
    """A line along the channel for each time, in the plane of x and t."""
    lines = Field.of_lines(pair(x, np.array(problem.times)[:, None]))
    return {"solution": replace(lines, data={name: profiles[:, i].ravel() for i, name in enumerate(UNITS)})}
