"""One level of a flow that changes: the march on its grid, and the errors that the last three grids show."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fe_cases.cases.channel import readings
from fe_cases.cases.channel.fv.direct import Start
from fe_cases.cases.channel.fv.errors import reach_of
from fe_cases.cases.channel.fv.grid import Grid
from fe_cases.cases.channel.fv.march import March
from fe_cases.cases.channel.fv.shocks import Shock, strongest_shock
from fe_cases.cases.channel.fv.startup import startup_errors
from fe_cases.cases.channel.fv.values import at_stations, of_generator, of_shocks
from fe_cases.cases.channel.fv.walls import without_wall_heating
from fe_cases.cases.channel.plan import Plan, plan
from fe_cases.cases.channel.problem import Channel
from fe_cases.core import limits
from fe_cases.core.arrays import Array
from fe_cases.core.errors import SolveError
from fe_cases.core.method import Level, Outcome, Value
from fe_cases.core.quantity import Quantity, entries
from fe_cases.core.table import Table
from fe_cases.driver.estimate import estimate

_FIRST_CELLS = (100, 3200)  # the least and the most. From 50, two fronts could hide each other on all three grids.
_BYTES = (300, 200)  # for each unknown, and more for each time that is kept
_CELLS_ACROSS = 4  # the narrowest stretch of a formula, on the third grid
_STALLED = 0.8  # of an error on the grid before: one that keeps more is held up by a front
_WORTH_TRYING = 3e7  # cells times steps, or a few seconds: up to this, finer grids may yet move a front off a station


@dataclass(frozen=True)
class _Earlier:
    """What a level leaves to the next. An `obstacle` is a reason to refine no further."""

    plan: Plan
    start: Start | None
    profiles: tuple[Array, ...] = ()
    obstacle: str = ""


def marched_outcome(problem: Channel, level: Level, previous: Outcome | None) -> Outcome:
    earlier = previous.state if previous else _planned(problem, level.tolerance)
    if earlier.obstacle:
        raise SolveError(earlier.obstacle)
    laid, start = earlier.plan, earlier.start
    wanted = max(laid.needed, _CELLS_ACROSS * problem.length / laid.narrowest)
    cells = (problem.fv.cells or _first_cells(wanted)) * 2**level.splits
    limits.require_room(3 * cells, _BYTES[0] + _BYTES[1] * len(problem.times))
    grid = Grid(problem, cells, np.union1d(laid.cuts, start.flow.shocks if start else []))
    initial = start.flow.at if start else partial(readings.initial_state, problem)
    first_masses = grid.masses_of(first_totals := grid.totals_of(initial))
    history = March(grid, first_totals).run(laid.in_time)

    at_start = initial(grid.faces)
    states = _at_walls(problem, laid, np.array(history.profiles), at_start)
    if not problem.times[0]:
        states[0] = at_start
    profiles = (*earlier.profiles, readings.with_derived(problem, grid.faces, states))
    scales = readings.scales_of(problem, grid.faces, states)
    shocks = [strongest_shock([each[i] for each in profiles]) if t else None for i, t in enumerate(problem.times)]
    least = startup_errors(problem, laid.jumps, profiles[-1], first_masses, np.array(history.masses))
    values = at_stations(problem, profiles, least, scales, reach_of(cells, history.steps), bool(laid.jumps.size), start)
    values |= of_generator(problem, profiles, scales, laid.cuts, start) if problem.mhd else {}
    values |= of_shocks(problem, shocks, start)

    warnings = [*(start.flow.warnings if start else ()), *history.warnings, *_rivals(problem, shocks)]
    if cells < wanted and level.splits >= 2:
        warnings.append(f"a feature of the input needs {wanted:,.0f} cells, and the errors are those of {cells:,}")
    kept = slice(None, None, 1 if problem.fv.fixed else max(cells // (2 * readings.TABLE_CELLS), 1))
    totals = [(t, *row) for t, row in zip(problem.times, history.totals, strict=True)]
    tables = {
        "profiles": readings.profile_table(problem, grid.faces[kept], profiles[-1][:, :, kept]),
        "integrator": Table.from_rows(readings.COUNTS, history.counts),
        "totals": Table.from_rows(("time", "mass", "momentum", "energy"), totals),
    }
    fields = partial(readings.fields_of, problem, grid.faces, profiles[-1], history.film)
    costly = len(profiles) > 2 and cells * history.steps > _WORTH_TRYING
    obstacle = _obstacle(problem, values, previous.values, level.tolerance) if previous and costly else ""
    left = replace(earlier, profiles=profiles[-2:], obstacle=obstacle)
    return Outcome(values, 3 * cells, tables, fields, tuple(dict.fromkeys(warnings)), (), left, overrules=True)


def _planned(problem: Channel, tolerance: float) -> _Earlier:
    laid = plan(problem, tolerance)
    return _Earlier(laid, Start.found(problem, laid, tolerance) if problem.initial == "steady" else None)


def _first_cells(wanted: float) -> int:
    """So that the third grid, the first with an error, has the cells that the input wants."""
    least, most = _FIRST_CELLS
    return int(least * 2 ** np.ceil(np.log2(np.clip(wanted / 4, least, most) / least)))


def _at_walls(problem: Channel, laid: Plan, states: Array, start: Array) -> Array:
    for end, way, plain in zip((problem.inlet, problem.outlet), (1, -1), np.diff(laid.cuts)[[0, -1]], strict=True):
        if end == "wall":
            share = min(plain / problem.length, _CELLS_ACROSS / laid.needed)
            states = without_wall_heating(states[..., ::way], start[:, ::way], share, problem.gas.gamma)[..., ::way]
    return states


def _rivals(problem: Channel, shocks: Sequence[Shock | None]) -> list[str]:
    return [
        f"at t = {t:.6g} s, a second shock at x = {shock.rival * problem.length:.4g} m is about as strong as the one "
        "whose position is given"
        for t, shock in zip(problem.times, shocks, strict=True)
        if shock and shock.rival
    ][:1]


def _obstacle(problem: Channel, values: dict[str, Value], before: dict[str, Value], tolerance: float) -> str:
    """Whether all the errors that are still too large have stopped falling, and where the first of them is."""
    stuck = []
    for name in before.keys() & values.keys():
        value, error = values[name], np.asarray(values[name].error)
        stalled = error > _STALLED * np.asarray(before[name].error)
        if estimate([replace(value, error=np.where(stalled, 0, error))], 1).excess(tolerance) > 1:
            return ""
        if (excess := estimate([value], 1).excess(tolerance)) > 1:
            worst = np.where(stalled, error, 0).argmax()
            stuck.append((excess, list(entries(name, Quantity(value.value, error, labels=value.labels)))[worst][0]))
    return f"a front, or its ripples, holds up the error of {max(stuck)[1]}" if stuck else ""
