"""Solve a problem at every point of a grid of values."""

import json
import math
import time
from collections.abc import Iterable, Mapping
from contextlib import closing
from itertools import islice, product
from os import PathLike
from pathlib import Path
from typing import Any

from fe_cases.core import limits, parallel
from fe_cases.core.errors import InputError
from fe_cases.core.model import plain
from fe_cases.core.problem import Problem, case_of
from fe_cases.core.remarks import announce_script
from fe_cases.driver.choice import successor_of
from fe_cases.driver.refine import Progress, check_settings, silent
from fe_cases.driver.result import versions
from fe_cases.studies.ranks import require_one_task
from fe_cases.studies.single import solve
from fe_cases.studies.sweep.journal import Journal, fingerprint
from fe_cases.studies.sweep.outcome import Sweep
from fe_cases.studies.sweep.points import Point
from fe_cases.studies.workers import Crash, shared_out, worker_count

_KEPT = ("method", "converged", "quantities", "unknowns", "seconds", "warnings", "notes", "versions")  # of a result


def sweep(
    problem: Problem,
    vary: Mapping[str, Iterable[Any]],
    method: str | None = None,
    tolerance: float | None = None,
    workers: int | None = None,
    folder: str | PathLike[str] | None = None,
    progress: Progress = silent,
) -> Sweep:
    """The last key varies fastest. `folder` keeps the finished points, for a later sweep to go on from."""
    start = time.perf_counter()
    axes, workers = parallel.on_all(lambda: (_axes(vary, problem), worker_count(workers)))
    require_one_task("sweep", problem, vary=axes, method=method, tolerance=tolerance, folder=folder)
    named, (method, tolerance) = method is not None, check_settings(problem, method, tolerance)
    asked = method if named or not successor_of(problem) else None  # each point may then go to the method that suits it
    # A user's function cannot be sent to another process, and no fingerprint would show that it was edited.
    in_python = callable(getattr(problem, "model", None))
    if in_python and folder is not None:
        raise InputError("folder: the points of your own function cannot be resumed; use save() on the sweep instead")
    journal = Journal(folder)
    grid = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    problems: dict[str, Problem] = {}
    outcomes: list[str | InputError] = []  # each point's fingerprint, unless it is refused
    for changes in grid:
        progress(f"checking point {len(outcomes) + 1:,} of {len(grid):,}")
        try:
            varied = parallel.on_all(lambda: problem.replace(changes))  # noqa: B023 (called at once)
            outcomes.append(key := parallel.gathered(fingerprint(varied, asked or "", tolerance))[0])
            problems[key] = varied
        except InputError as refusal:
            outcomes.append(refusal)

    answers: dict[str, Any] = {key: journal.records[key] for key in problems if key in journal.records}
    resumed = sum(key in answers for key in outcomes)
    waiting = [key for key in problems if key not in answers]
    jobs = [(problems[key], asked, tolerance) for key in waiting]
    for mesh in filter(None, dict.fromkeys(getattr(problems[key], "mesh", None) for key in waiting)):
        if mesh.lower().endswith(".geo"):
            announce_script(Path(mesh))  # a worker's own words go to its log
    progress(f"{case_of(problem)} by {method}: {len(answers):,} of {len(problems):,} points")
    with closing(shared_out(_solved, jobs, workers, here=in_python)) as finished:
        for index, answer in finished:
            answers[key := waiting[index]] = answer
            # A file that was edited meanwhile may have been read in either state.
            if isinstance(answer, dict) and fingerprint(problems[key], asked or "", tolerance) == key:
                journal.add(key, answer)
            progress(f"{case_of(problem)} by {method}: {len(answers):,} of {len(problems):,} points")
    journal.close()

    found = [answers[key] if isinstance(key, str) else key for key in outcomes]
    if all(isinstance(answer, InputError) for answer in found):
        raise InputError(f"no point can be solved; at {Point(grid[0])._place()}: {found[0]}")
    solved = [answer for answer in found if isinstance(answer, dict)]
    used = {answer.get("method", method) for answer in solved}
    return Sweep(
        problem=problem,
        vary=axes,
        method=used.pop() if len(used) == 1 else method,
        tolerance=tolerance,
        points=tuple(map(_point, grid, found)),
        resumed=resumed,
        seconds=time.perf_counter() - start,
        versions=solved[0]["versions"] if solved else versions(method),
        _faults=tuple(journal.warnings),
    )


def _axes(vary: Any, problem: Problem) -> dict[str, list[Any]]:
    if not (isinstance(vary, Mapping) and vary and all(isinstance(key, str) for key in vary)):
        raise InputError(
            f'vary: should give the values of one key or more, such as {{"efold": [0, 1]}}, not {vary!r:.60}'
        )
    axes = {}
    for key, values in vary.items():
        listed = isinstance(values, Iterable) and not isinstance(values, str | bytes | Mapping)
        axes[key] = plain(list(islice(values, limits.SWEEP_POINTS + 1))) if listed else []
        if not axes[key]:
            raise InputError(f"{key}: should have a list of values to take, not {values!r:.60}")
        try:
            json.dumps(axes[key], allow_nan=False)
        except (TypeError, ValueError):
            raise InputError(f"{key}: its values should be finite numbers, texts, lists or tables of keys") from None
    if len({_identity(key, problem) for key in axes}) < len(axes):
        raise InputError("a key is varied twice; give all its values at once")
    if math.prod(map(len, axes.values())) > limits.SWEEP_POINTS:
        raise InputError(f"the sweep has more points than the limit of {limits.SWEEP_POINTS:,}; take fewer values")
    return axes


def _identity(key: str, problem: Problem) -> str:
    """Letter case counts only where it tells two parameters apart, as it does R and r."""
    table, _, name = key.strip().partition(".")
    alike = [known for known in getattr(problem, "parameters", None) or () if known.lower() == name.lower()]
    return f"parameters.{name}" if table.lower() == "parameters" and len(alike) > 1 else key.strip().lower()


def _solved(problem: Problem, method: str | None, tolerance: float) -> dict[str, Any] | InputError:
    try:
        record = solve(problem, method, tolerance, with_fields=False).to_dict()
    except InputError as refusal:
        return refusal
    return {name: record[name] for name in _KEPT}


def _point(changes: dict[str, Any], answer: dict[str, Any] | InputError | Crash) -> Point:
    if isinstance(answer, dict):
        return Point._from_dict({"changes": changes, **answer})
    return Point(changes, warnings=(f"failed: {answer.cause if isinstance(answer, Crash) else answer}",))
