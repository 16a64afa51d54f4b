"""The channel by the method of lines, conventional or pseudocharacteristic (Wang 1982).

The grid is halved for the error in x. The error in t is bounded by the sum of what LSODA allows each step.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np

from fe_cases.cases.channel.fd.analysis import MOST_POINTS, analyse_jacobian
from fe_cases.cases.channel.fd.duct import Duct
from fe_cases.cases.channel.fd.flow import Flow, conditions
from fe_cases.cases.channel.fd.front_error import front_error
from fe_cases.cases.channel.fd.monitor import OutOfTime
from fe_cases.cases.channel.fd.steady import solve_steady
from fe_cases.cases.channel.fd.transient import COUNTS, History, March
from fe_cases.cases.channel.plan import Plan, plan
from fe_cases.cases.channel.problem import UNITS, Channel, Initial, jumps, stations
from fe_cases.core import limits, parallel
from fe_cases.core.arrays import Array, pair
from fe_cases.core.errors import InputError, SolveError, TooLarge
from fe_cases.core.field import Field
from fe_cases.core.method import Level, Outcome, Value
from fe_cases.core.table import Table
from fe_cases.fd.fronts import resampled
from fe_cases.fd.lines import Integrator
from fe_cases.fd.stencils import STENCILS

_TIME_SHARE = 0.03  # of the tolerance, for all the steps together
_PER_STEP = 4  # times LSODA's tolerance: a relative and an absolute part, in each of the two factors of the pressure
_TABLE_CELLS = 160
_BYTES = (1500, 100)  # for each unknown, and more for each time that is kept
_STEPS_PER_CELL = 4  # for the first grid's guess of its steps: so many while the fastest wave crosses a cell
_STEPS = (100, 1e4)  # the fewest steps that share the error, and the most that are guessed, as stiff ones grow long
_SLOWEST = 1e-4  # the Mach number under which the steps get no stricter, as for a gas at rest
_STRICTEST, _LOOSEST = 1e-13, 1e-7  # LSODA's tolerance: above round-off, and tight whatever the user's is
_FIRST_STEP = 1e-3  # of the time that sound takes across a cell: short, since LSODA soon lengthens it


def ORDER(problem: Channel) -> int:
    return len(STENCILS[problem.fd.stencil]) - 1


@dataclass(frozen=True)
class _Earlier:
    """What a level leaves to the next: the first grid's analysis, and the last two grids."""

    plan: Plan
    analysis: dict[str, Table]
    grids: tuple[History, ...] = ()
    obstacle: str = ""


def solve(problem: Channel, level: Level, previous: Outcome | None) -> Outcome:
    earlier = previous.state if previous else _Earlier(plan(problem, level.tolerance), {})
    if earlier.obstacle:
        raise SolveError(earlier.obstacle)
    try:
        return parallel.on_all(partial(_solve_level, problem, level, earlier))
    except (InputError, SolveError) as fault:
        # A coarse grid's own error may choke or upset a flow that is sound. The third grid has the last word.
        if problem.fd.fixed or level.splits >= 2 or isinstance(fault, TooLarge | OutOfTime):
            raise
        return Outcome({}, state=replace(earlier, grids=()))


def _solve_level(problem: Channel, level: Level, earlier: _Earlier) -> Outcome:
    laid, fixed = earlier.plan, problem.fd.fixed
    points = (problem.fd.points - 1 if problem.fd.points else laid.cells) * 2**level.splits + 1
    limits.require_room(3 * points, _BYTES[0] + _BYTES[1] * len(problem.times))
    flow = Flow(problem, Duct(problem, np.linspace(0, problem.length, points), laid.cuts))
    start, unsettled = _start(flow, laid)
    integrator = _integrator(flow, start, level, earlier)
    history = March(flow, conditions(problem), integrator).run(start, laid.steps, laid.longest)

    grids, places = (*earlier.grids, history), stations(problem)
    found = resampled(history.profiles, places / problem.length)
    fronts = front_error(problem, grids, ORDER(problem), level.tolerance)
    stepping = _PER_STEP * integrator.steps * integrator.tolerance + unsettled
    noise = np.broadcast_to(fronts.noise + stepping * history.scales[:, None], found.shape)
    labels = tuple(f"t = {t:.9g}" for t in problem.times), tuple(f"x = {x:.6g}" for x in places)
    values = {
        name: Value(found[:, i], history.scales[i], unit, labels, noise[:, i])
        for i, (name, unit) in enumerate(UNITS.items())
    }

    analysis = earlier.analysis
    if fixed or not analysis:
        ratios, analysis = analyse_jacobian(flow, problem.times[-1], history.profiles[-1, :3])
        values |= ratios if fixed else {}
    kept = slice(None, None, 1 if fixed else max((points - 1) // _TABLE_CELLS, 1))
    tables = {
        "profiles": _table(problem, flow.x[kept], history.profiles[:, :, kept]),
        "integrator": Table.from_rows(COUNTS, history.counts),
        **analysis,
    }
    notes, warnings = _remarks(problem, laid, history, values)
    fields = partial(_fields, problem, flow.x, history.profiles)
    # What looks like a jump may be a narrow feature of the input, until the grid resolves that.
    left = _Earlier(laid, analysis, grids[-2:], fronts.obstacle if points > 2 * laid.needed and not fixed else "")
    return Outcome(values, flow.count * points, tables, fields, (*warnings, *fronts.warnings), notes, left)


def _start(flow: Flow, laid: Plan) -> tuple[Array, float]:
    """(rho, U, T) at t = 0, and its relative error."""
    given = conditions(flow.problem)(0.0)
    if laid.guess:
        return solve_steady(flow, laid.guess, given)
    state = np.array([flow.duct.sampled(source) for _, source in cast(Initial, flow.problem.initial)])
    if flow.reduced:
        if state[1].min() <= 0:
            raise InputError("initial.velocity: the reduced model needs a flow towards the outlet; make it positive")
        state = flow.state(flow.unknowns(state), given)
    return state, 0.0


def _integrator(flow: Flow, start: Array, level: Level, earlier: _Earlier) -> Integrator:
    """So strict that all its steps together stay within their share, of the velocity too in a slow flow."""
    sound = flow.gas.sound(start[2]).max()
    if earlier.grids:
        steps, speed = 2.0 * earlier.grids[-1].counts[-1][1], np.abs(earlier.grids[-1].profiles[:, 1]).max()
    else:
        speed = np.abs(start[1]).max()
        steps = min(_STEPS_PER_CELL * (speed + sound) * flow.problem.times[-1] / flow.x[1], _STEPS[1])
    allowed = _TIME_SHARE * level.tolerance * np.clip(speed / sound, _SLOWEST, 1) / (_PER_STEP * max(steps, _STEPS[0]))
    tolerance = float(np.clip(allowed, _STRICTEST, _LOOSEST))
    return Integrator(tolerance, flow.sizes(start), flow.band, _FIRST_STEP * flow.x[1] / sound)


def _remarks(
    problem: Channel, laid: Plan, history: History, values: dict[str, Value]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    notes = []
    warnings = [*(laid.guess.warnings if laid.guess else ()), *history.warnings]
    if problem.model == "reduced" and not laid.guess:
        notes.append("initial.density is not used: the reduced model takes the density from the mass flow")
    torn = not laid.guess and any(jumps(source, problem.length).size for _, source in cast(Initial, problem.initial))
    if problem.fd.fixed and (torn or history.steps):
        what = "the initial state jumps" if torn else f"the conditions jump at t = {history.steps[0]:.6g} s"
        warnings.append(f"{what}; point values do not converge at a jump, and the scheme is not conservative")
    if problem.fd.fixed and history.profiles.shape[-1] > MOST_POINTS:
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
