"""The one driver: refine a method until every quantity meets the tolerance."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from fe_cases.core import parallel
from fe_cases.core.errors import InputError, SolveError, TooLarge, Unsuited, match_name
from fe_cases.core.method import ENGINES, Level, Outcome, Value
from fe_cases.core.problem import Problem, case_of, family_of, options_of, part_of
from fe_cases.core.quantity import Quantity, listed
from fe_cases.driver.choice import handover_note, reason_to_hand_over, successor_of
from fe_cases.driver.estimate import Estimate, estimate
from fe_cases.driver.ladders import formal_order, ladder
from fe_cases.driver.result import Result, computed_now, versions

type Progress = Callable[[str], None]

_FEWEST = 3  # levels that give an error
_TOLERANCES = {"fem": 1e-6, "fd": 1e-3, "fv": 1e-3, "exact": 1e-9}
_LEVELS_NEEDED = {"fem": _FEWEST, "fd": 4, "fv": _FEWEST, "exact": 1}
_PROGRESS = 0.9  # of the best error so far: a level that leaves more has stalled
_MOST_STALLS = 4  # in a row: a value that crosses its limit stalls for a level or two
NEXT_LEVEL = 5  # times as long as the last: halving the cells makes four times the unknowns


@dataclass(frozen=True)
class _Attempt:
    outcome: Outcome
    estimates: dict[str, Estimate]
    excess: float  # of the worst quantity's error over the tolerance


def silent(message: str) -> None:
    """Progress that goes nowhere."""


def check_settings(problem: Problem, method: str | None, tolerance: float | None) -> tuple[str, float]:
    """The method and the tolerance, checked, with their defaults."""
    if not isinstance(problem, Problem):
        raise InputError(f"expected a problem, such as fe_cases.load() gives, not {problem!r:.60}")
    method = problem.methods[0] if method is None else str(method).lower()
    if method not in problem.methods:
        raise InputError(f"{case_of(problem)} has no method {method!r}; use {' or '.join(problem.methods)}")
    if tolerance is not None and not (isinstance(tolerance, float | np.floating) and 0 < tolerance < 1):
        raise InputError(f"tolerance: should be a number between 0 and 1, not {tolerance!r}")
    return method, float(tolerance or _TOLERANCES[family_of(method)])


def solve_level(problem: Problem, method: str, level: Level, previous: Outcome | None) -> Outcome:
    """One level, with just the quantities that the problem asks for."""
    solve = part_of(problem, method).solve
    level = replace(level, engine=method) if method in ENGINES else level
    outcome = problem._pruned()._solved(solve, level, previous)
    if not (problem.quantities and outcome.values):
        return outcome
    known = list(outcome.values)
    if not {name.casefold() for name in problem.quantities} <= {name.casefold() for name in known}:
        known = list(solve(problem.model_copy(update={"quantities": None}), level, None).values)  # for the message
    names = [match_name(name, known, "quantities") for name in problem.quantities]
    return replace(outcome, values={name: outcome.values[name] for name in names})


def _climb(problem: Problem, method: str, levels: Iterable[Level]) -> Iterator[tuple[Level, Outcome]]:
    """Each level with its outcome, each starting from the one before."""
    outcome = None
    for level in levels:
        try:
            outcome = solve_level(problem, method, level, outcome)
        except MemoryError:
            raise TooLarge("the solve ran out of memory; use a coarser mesh or grid") from None
        yield level, outcome


def refine(
    problem: Problem,
    method: str | None = None,
    tolerance: float | None = None,
    progress: Progress = silent,
    fields: bool = True,
) -> Result:
    """Solve to the tolerance. A miss is marked in the result, with its reason among the warnings."""
    named, (method, tolerance) = method is not None, check_settings(problem, method, tolerance)
    successor = None if named else successor_of(problem)
    notes: tuple[str, ...] = ()
    if successor and (reason := reason_to_hand_over(problem)):
        notes = (handover_note(successor, method, reason),)
        method, successor = successor, None
    progress(f"{case_of(problem)} by {method}")
    part_of(problem, method)  # imported off the clock
    start = time.perf_counter()
    try:
        best, fault = _search(problem, method, tolerance, progress, yielding=bool(successor))
    except Unsuited as cause:
        assert successor
        method, notes = successor, (handover_note(successor, method, str(cause)),)
        best, fault = _search(problem, method, tolerance, progress)
    outcome = best.outcome if best else Outcome({})
    fixed = options_of(problem, method).fixed
    quantities = {
        name: Quantity(listed(e.value), None if fixed else listed(e.error), v.unit, v.labels)
        for (name, e), v in zip(best.estimates.items() if best else (), outcome.values.values(), strict=True)
    }
    warnings = [*outcome.warnings, *([fault] if fault else [])]
    for name in (name for name, e in (best.estimates if best else {}).items() if np.isnan(e.value).any()):
        if absent := outcome.values[name].absent:
            notes += (f"{name} has no value {absent}",)
        elif not outcome.warnings:
            warnings.append(f"{name} has no finite value")
    sample, functions = (outcome.fields, outcome.functions) if fields else (dict, None)
    if parallel.world():  # sampling is collective, so it cannot wait until one rank asks for it
        sample, functions = computed_now(sample), functions and computed_now(functions)
    return Result(
        problem=problem,
        method=method,
        tolerance=tolerance,
        converged=not fault,
        quantities=quantities,
        tables=outcome.tables,
        unknowns=outcome.unknowns,
        seconds=time.perf_counter() - start,
        warnings=tuple(warnings),
        notes=(*notes, *outcome.notes),
        versions=versions(method),
        _sample=sample,
        _functions=functions,
    )


def _search(
    problem: Problem, method: str, tolerance: float, progress: Progress, yielding: bool = False
) -> tuple[_Attempt | None, str]:
    """The best attempt, and why it falls short if it does. One that is `yielding` may raise Unsuited."""
    options = options_of(problem, method)
    order = formal_order(problem, method) if method == "fd" else None
    needed = 1 if options.fixed else _LEVELS_NEEDED[family_of(method)]
    history: list[dict[str, Value]] = []
    best, stalls, reason = None, 0, "the finest level was reached"
    start = lap = time.perf_counter()
    try:
        for level, outcome in _climb(problem, method, ladder(problem, method, tolerance)):
            if yielding and outcome.unsuited:
                raise Unsuited(outcome.unsuited)
            history.append(outcome.values)
            if not (outcome.values or outcome.unknowns):  # too coarse to be solved
                continue
            attempt = _judged(outcome, history, level, order)
            if len(history) >= needed and (options.fixed or attempt.excess <= 1):
                return attempt, ""
            slow = best and len(history) > needed and attempt.excess > _PROGRESS * best.excess
            # A method that judges its own errors on a grid also says when to give up, by a SolveError.
            judges = outcome.unknowns and all(value.error is not None for value in outcome.values.values())
            stalls = stalls + 1 if slow and not judges else 0
            best = attempt if best is None or len(history) <= needed else _better(best, attempt)
            known = f", error {attempt.excess * tolerance:.0e}" if len(history) >= _FEWEST else ""
            progress(f"{case_of(problem)} by {method}: {outcome.unknowns:,} unknowns{known}")
            short = [e for e in attempt.estimates.values() if e.excess(tolerance) > 1]
            if len(history) >= needed and (method == "exact" or all(e.at_round_off for e in short)):
                reason = "round-off allows no more"
                break
            if stalls == _MOST_STALLS or (len(history) > needed and all(e.stuck for e in short)):
                reason = "the error has stopped falling"
                if yielding and best.excess * tolerance > max(tolerance, _TOLERANCES[family_of(method)]):
                    raise Unsuited("its error had stopped falling")
                break
            now = time.perf_counter()
            # With fewer levels there is no error yet.
            ahead = NEXT_LEVEL * (now - lap) if len(history) >= needed else 0.0
            if parallel.anywhere(now - start + ahead > options.max_seconds):
                reason = f"the next level could pass [{family_of(method)}] max_seconds = {options.max_seconds:g}"
                break
            lap = now
    except (SolveError, TooLarge) as error:
        if (best is None and isinstance(error, TooLarge)) or (yielding and isinstance(error, Unsuited)):
            raise
        reason = str(error)
    return best, _shortfall(best, tolerance, reason)


def _judged(outcome: Outcome, history: list[dict[str, Value]], level: Level, order: float | None) -> _Attempt:
    estimates = {
        name: estimate([each[name] for each in history if name in each], outcome.unknowns, order, level.adaptive)
        for name in outcome.values
    }
    return _Attempt(outcome, estimates, max((e.excess(level.tolerance) for e in estimates.values()), default=0.0))


def _better(best: _Attempt, latest: _Attempt) -> _Attempt:
    """The latest attempt, unless it is worse and bears the best one out."""
    borne_out = all(
        name in best.estimates and not np.any(np.abs(e.value - best.estimates[name].value) > best.estimates[name].error)
        for name, e in latest.estimates.items()
    )
    return best if best.excess < latest.excess and borne_out and not latest.outcome.overrules else latest


def _shortfall(best: _Attempt | None, tolerance: float, reason: str) -> str:
    if best is None or best.excess <= 1:
        return f"not converged: {reason}"
    worst = max(best.estimates, key=lambda name: best.estimates[name].excess(tolerance))
    reached = f"{best.excess * tolerance:.1e}" if math.isfinite(best.excess) else "no digit"
    return f"not converged: {reason}; {worst} reached {reached} against a tolerance of {tolerance:g}"
