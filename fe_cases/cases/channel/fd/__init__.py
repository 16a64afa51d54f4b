"""The channel by the method of lines, conventional or pseudocharacteristic (Wang 1982).

The grid is halved for the error in x. The error in t is bounded by the sum of what LSODA allows each step.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np

from fe_cases.cases.channel import readings
from fe_cases.cases.channel.fd.analysis import MOST_POINTS, analyse_jacobian
from fe_cases.cases.channel.fd.duct import Duct
from fe_cases.cases.channel.fd.flow import Flow, conditions
from fe_cases.cases.channel.fd.front_error import front_error
from fe_cases.cases.channel.fd.monitor import USE_FV, OutOfTime
from fe_cases.cases.channel.fd.steady import solve_steady
from fe_cases.cases.channel.fd.transient import History, March
from fe_cases.cases.channel.fd.values import values_of
from fe_cases.cases.channel.plan import Plan, is_steady, plan
from fe_cases.cases.channel.problem import Channel, Initial
from fe_cases.cases.channel.steady.flow import SteadyFlow
from fe_cases.cases.channel.steady.search import ROUGH, Search
from fe_cases.core import limits, parallel
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError, SolveError, TooLarge, Unsuited
from fe_cases.core.method import Level, Outcome, Value
from fe_cases.core.problem import wants
from fe_cases.core.table import Table
from fe_cases.fd.lines import Integrator
from fe_cases.fd.stencils import STENCILS

_TIME_SHARE = 0.03  # of the tolerance, for all the steps together
_PER_STEP = 4  # times LSODA's tolerance: a relative and an absolute part, in each of the two factors of the pressure
_FIRST_CELLS = (20, 160)  # the least and the most
_STEEPEST = 1280  # cells: a steady flow that needs more is nearly choked, and is better found directly
_LAST_WORD = {False: 2, True: 5}  # halvings, for a march and for a steady flow, whose grids cost little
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
    guess: SteadyFlow | None
    analysis: dict[str, Table]
    grids: tuple[History, ...] = ()
    obstacle: str = ""


def solve(problem: Channel, level: Level, previous: Outcome | None) -> Outcome:
    if problem.quantities and wants(problem, "shock_position"):
        raise Unsuited(f"fd does not place shocks; {USE_FV}")
    earlier = previous.state if previous else _planned(problem, level.tolerance)
    if earlier.obstacle:
        raise Unsuited(f"{earlier.obstacle}; {USE_FV}" if problem.model == "full" else earlier.obstacle)
    if earlier.guess and earlier.guess.leaves_supersonic and problem.outlet and is_steady(problem):
        problem = problem.model_copy(update={"outlet": None})  # the back pressure has no effect
    try:
        return parallel.on_all(partial(_solve_level, problem, level, earlier))
    except (InputError, SolveError) as fault:
        # A coarse grid's own error may choke or upset a flow that is sound. A finer one has the last word.
        if (
            problem.fd.fixed
            or level.splits >= (_LAST_WORD[is_steady(problem)])
            or isinstance(fault, TooLarge | OutOfTime)
        ):
            raise
        return Outcome({}, state=replace(earlier, grids=()), unsuited=_steady_obstacle(problem, earlier, 0))


def _planned(problem: Channel, tolerance: float) -> _Earlier:
    laid = plan(problem, tolerance)
    guess = Search(problem, laid.along).flow(ROUGH) if problem.initial == "steady" else None
    if guess and (guess.shocks or guess.reversed or (guess.choked and not guess.leaves_supersonic)):
        fault = "has a shock" if guess.shocks else "is reversed" if guess.reversed else "is choked"
        raise Unsuited(f"the steady flow {fault}; {USE_FV}" + ' with model = "full"' * (problem.model == "reduced"))
    return _Earlier(laid, guess, {})


def _steady_obstacle(problem: Channel, earlier: _Earlier, points: int) -> str:
    if earlier.guess and earlier.guess.choked:
        return "the steady flow is choked"
    return "the steady flow is too steep for its grids" if is_steady(problem) and points > _STEEPEST + 1 else ""


def _solve_level(problem: Channel, level: Level, earlier: _Earlier) -> Outcome:
    laid, fixed = earlier.plan, problem.fd.fixed
    points = (
        problem.fd.points - 1 if problem.fd.points else int(np.clip(laid.needed // 4, *_FIRST_CELLS))
    ) * 2**level.splits + 1
    limits.require_room(3 * points, _BYTES[0] + _BYTES[1] * len(problem.times))
    flow = Flow(problem, Duct(problem, np.linspace(0, problem.length, points), laid.cuts))
    start, unsettled = _start(flow, earlier.guess)
    integrator = _integrator(flow, start, level, earlier)
    history = March(flow, conditions(problem), integrator).run(start, laid.in_time.edges, laid.in_time.longest)

    grids = (*earlier.grids, history)
    fronts = front_error(problem, grids, ORDER(problem), level.tolerance)
    stepping = _PER_STEP * integrator.steps * integrator.tolerance + unsettled
    values = values_of(problem, history, fronts.noise + stepping * history.scales[:, None], laid.cuts)

    analysis = earlier.analysis
    if fixed or not analysis:
        ratios, analysis = analyse_jacobian(flow, problem.times[-1], history.profiles[-1, :3])
        values |= ratios if fixed else {}
    kept = slice(None, None, 1 if fixed else max((points - 1) // readings.TABLE_CELLS, 1))
    tables = {
        "profiles": readings.profile_table(problem, flow.x[kept], history.profiles[:, :, kept]),
        "integrator": Table.from_rows(readings.COUNTS, history.counts),
        **analysis,
    }
    notes, warnings = _remarks(problem, earlier, history, values)
    profiles = readings.with_derived(problem, flow.x, history.profiles[:, :3])
    fields = partial(readings.fields_of, problem, flow.x, profiles, history.film)
    # What looks like a jump may be a narrow feature of the input, until the grid resolves that.
    resolved = points > 2 * laid.needed and not fixed
    left = replace(earlier, analysis=analysis, grids=grids[-2:], obstacle=fronts.obstacle if resolved else "")
    shocked = "a shock forms" if resolved and fronts.shocked and len(grids) > 2 else ""
    unsuited = shocked or _steady_obstacle(problem, earlier, points)
    return Outcome(
        values, flow.count * points, tables, fields, (*warnings, *fronts.warnings), notes, left, unsuited=unsuited
    )


def _start(flow: Flow, guess: SteadyFlow | None) -> tuple[Array, float]:
    """(rho, U, T) at t = 0, and its relative error."""
    given = conditions(flow.problem)(0.0)
    if guess:
        return solve_steady(flow, guess, given)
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
    problem: Channel, earlier: _Earlier, history: History, values: dict[str, Value]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    notes, guess, torn = [], earlier.guess, earlier.plan.jumps.size
    warnings = [*(guess.warnings if guess else ()), *history.warnings]
    if problem.model == "reduced" and not guess:
        notes.append("initial.density is not used: the reduced model takes the density from the mass flow")
    if problem.fd.fixed and (torn or history.steps):
        what = "the initial state jumps" if torn else f"the conditions jump at t = {history.steps[0]:.6g} s"
        warnings.append(f"{what}; point values do not converge at a jump, and the scheme is not conservative")
    if problem.fd.fixed and history.profiles.shape[-1] > MOST_POINTS:
        warnings.append(f"the eigenvalues and their ratios are found on at most {MOST_POINTS} points")
    elif problem.fd.fixed and np.isnan(values["stiffness_ratio"].value):
        warnings.append("stiffness_ratio has no finite value, since a mode neither grows nor decays")
    return tuple(notes), tuple(warnings)
