"""Solve on sequences of meshes or grids, and measure each level against a reference."""

import math
from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import Any

import numpy as np

from fe_cases.core.errors import InputError
from fe_cases.core.method import Value
from fe_cases.core.petsc_options import unused_options
from fe_cases.core.problem import Problem, options_of
from fe_cases.core.quantity import Quantity, entries
from fe_cases.core.table import Table
from fe_cases.driver.choice import successor_of
from fe_cases.driver.estimate import estimate
from fe_cases.driver.ladders import formal_order
from fe_cases.driver.refine import Progress, check_settings, refine, silent
from fe_cases.driver.result import Result, versions
from fe_cases.studies.converge import sequences
from fe_cases.studies.converge.outcome import COLUMNS, Convergence
from fe_cases.studies.converge.trends import Trend, of_halving, of_rising_degree
from fe_cases.studies.ranks import require_one_task

_TIGHTER = 100  # than the method's usual tolerance
_GLANCE = 0.5  # the tolerance of a solve that only shows which method suits the problem
_FALLING = 0.6  # of the level before: noise at least halves with the cells, if it comes from them
_ROUND_OFF = 30  # times the least error that a solve may claim


def converge(
    problem: Problem,
    method: Any = None,
    tolerance: float | None = None,
    mesh: Any = None,
    degree: Any = None,
    levels: int | None = None,
    progress: Progress = silent,
) -> Convergence:
    """`tolerance` is that of the reference, and of any iteration within a level."""
    require_one_task("converge", problem, method=method, tolerance=tolerance, mesh=mesh, degree=degree, levels=levels)
    _, usual = check_settings(problem, None, tolerance)
    suited = refine(problem, None, _GLANCE, progress, fields=False).method if successor_of(problem) else None
    # Where fv must take over there are fronts, and a tighter reference would take many minutes.
    tolerance = usual if tolerance or suited == "fv" else usual / _TIGHTER
    planned = sequences.planned(problem, method or suited, mesh, degree, levels, tolerance)
    with unused_options() as unused:
        for sequence in planned:
            sequences.solve(problem, sequence, levels is not None, progress)
    wanted = {name for sequence in planned for step in sequence.steps for name in step.values}
    results, remarks = _references(problem, wanted, tolerance, progress)
    reference = {name: (r.method, r[name]) for r in reversed(results) for name in r.quantities if name in wanted}
    known = {label: value for name, (_, quantity) in reference.items() for label, value, _ in entries(name, quantity)}
    rows = [row for sequence in planned for row in _rows(problem, sequence, known)]
    methods = [*(sequence.method for sequence in planned), *(result.method for result in results)]
    return Convergence(
        problem=problem,
        tolerance=tolerance,
        converged=all(sequence.complete for sequence in planned),
        table=Table.from_rows(COLUMNS, rows),
        reference={name: quantity for name, (_, quantity) in reference.items()},
        reference_methods={name: by for name, (by, _) in reference.items()},
        warnings=(*unused, *dict.fromkeys(warning for sequence in planned for warning in sequence.warnings)),
        notes=(*dict.fromkeys(note for sequence in planned for note in sequence.notes), *remarks),
        versions={name: v for method in methods for name, v in versions(method).items()},
    )


def _references(
    problem: Problem, wanted: Collection[str], tolerance: float, progress: Progress
) -> tuple[list[Result], list[str]]:
    """The exact answer, and for what it lacks, the case's usual method refined freely. Then what fell short."""
    results: list[Result] = []
    remarks = []
    for method in ["exact", None] if "exact" in problem.methods else [None]:
        if all(any(name in result for result in results) for name in wanted):
            break
        try:
            result = refine(_free(problem), method, None if method == "exact" else tolerance, progress)
        except InputError as refusal:
            remarks += [] if method == "exact" else [f"there is no reference by {problem.methods[0]}: {refusal}"]
            continue
        results.append(result)
        remarks += [] if result.converged else [f"the reference by {result.method} is {result.warnings[-1]}"]
    return results, remarks


def _free(problem: Problem) -> Problem:
    """The problem with no mesh, degree or grid laid down."""
    options = {name: options_of(problem, name) for name in ("fem", "fd", "fv") if hasattr(problem, name)}
    return problem.replace({name: own.model_dump(include={"max_seconds", "petsc"}) for name, own in options.items()})


def _rows(problem: Problem, sequence: sequences.Sequence, known: dict[str, float]) -> Iterator[tuple[Any, ...]]:
    """Each number of the last level, followed through the levels."""
    graded, steps = sequence.kind == "graded", sequence.steps
    # Elements give gradients the order of their degree.
    formal = sequence.levels[0].degree or formal_order(problem, sequence.method)
    judged: Callable[..., Trend] = of_rising_degree if graded else partial(of_halving, formal=formal)
    for name in next((step.values for step in reversed(steps) if step.values), {}):
        numbers = [_numbers(name, step.values[name], step.unknowns) if name in step.values else {} for step in steps]
        for label in next(found for found in reversed(numbers) if found):
            values, round_off, noise = zip(*(found.get(label, (math.nan, 0, 0)) for found in numbers), strict=True)
            for n, step in enumerate(steps):
                size = None if graded else 0.5**n
                level = (step.level.degree or None, size, step.unknowns or None, step.seconds)
                error = abs(values[n] - known.get(label, math.nan))
                # Noise that falls with the cells is an error of the grid, which is the very thing under study.
                lasting = 2 * noise[n] if noise[n] > _FALLING * noise[max(n - 1, 0)] else 0.0
                trend = judged(values[: n + 1], round_off[n], lasting)
                yield sequence.name, name, label, *level, values[n], error, *vars(trend).values()


def _numbers(name: str, value: Value, unknowns: int) -> dict[str, tuple[float, float, float]]:
    """By label: the value, the change that round-off could make, and its noise."""
    round_off = _ROUND_OFF * float(np.max(estimate([value], unknowns).floor, initial=0))
    numbers = entries(name, Quantity(value.value, value.noise, labels=value.labels))
    return {label: (number, round_off, noise) for label, number, noise in numbers}
