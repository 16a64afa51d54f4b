"""The sequences of meshes and grids that a convergence study solves."""

import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from numbers import Integral
from typing import Any

from fe_cases.core import parallel
from fe_cases.core.errors import InputError, SolveError, TooLarge, unknown
from fe_cases.core.method import ENGINES, Level, Outcome, Value
from fe_cases.core.problem import FemOptions, Problem, case_of, family_of, options_of
from fe_cases.driver.ladders import ladder, rising_degree
from fe_cases.driver.refine import NEXT_LEVEL, Progress, check_settings, solve_level

_MESHES = ("uniform", "graded")
_MOST_LEVELS, _TOP_DEGREE = 12, 14
_USUAL_HALVINGS, _USUAL_DEGREES = 5, 7
_FEWEST = 3  # levels that give an order
_ENOUGH = 60_000  # unknowns, after which a study of no stated length goes no further


@dataclass(frozen=True)
class Step:
    """A level that was solved. `seconds` runs from the start of its sequence. A failed level has no values."""

    level: Level
    unknowns: int
    seconds: float
    values: dict[str, Value]


@dataclass
class Sequence:
    method: str
    kind: str  # "uniform", "graded", "fd" or "fv"
    levels: list[Level]
    prefix: str = ""  # of its name, where a study has two engines
    steps: list[Step] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: tuple[str, ...] = ()
    complete: bool = False

    @property
    def name(self) -> str:
        return self.prefix + (f"uniform, degree {self.levels[0].degree}" if self.kind == "uniform" else self.kind)


def planned(problem: Problem, method: Any, mesh: Any, degree: Any, levels: Any, tolerance: float) -> list[Sequence]:
    """The sequences that a study's arguments ask for. Each of `method`, `mesh` and `degree` is one or several."""
    methods = [check_settings(problem, name, None)[0] for name in _several(method) or [None]]
    meshes, degrees = [str(name).lower() for name in _several(mesh)], _several(degree)
    if "exact" in methods:
        raise InputError("exact has no mesh to refine; use fem or fd, whose errors are then measured against it")
    engines = [name for name in ENGINES if name in methods]
    if (meshes or degrees) and not engines:
        raise InputError("mesh and degree belong to the methods fem and dolfinx; leave them out, or add one of those")
    for name in set(meshes) - set(_MESHES):
        raise unknown("mesh", name, _MESHES)
    if degrees and meshes and "uniform" not in meshes:
        raise InputError("degree: it rises on a graded mesh; leave it out, or add the mesh uniform")
    count = None if levels is None else _whole("levels", levels, _FEWEST, _MOST_LEVELS)
    sequences = []
    for engine in engines:
        options, prefix = options_of(problem, engine), f"{engine} " if len(engines) > 1 else ""
        assert isinstance(options, FemOptions)
        if "uniform" in (meshes or _MESHES):
            for p in (_whole("degree", p, 1, _TOP_DEGREE) for p in degrees or [options.degree or 2]):
                halved = [Level(tolerance, n, p, options.layers or 0) for n in range(count or _USUAL_HALVINGS)]
                sequences.append(Sequence(engine, "uniform", halved, prefix))
        if "graded" in (meshes or _MESHES):
            rising = islice(rising_degree(tolerance, 1), count or _USUAL_DEGREES)
            sequences.append(Sequence(engine, "graded", list(rising), prefix))
    for name in (name for name in ("fd", "fv") if name in methods):
        first = 0 if options_of(problem, name).fixed else next(ladder(problem, name, tolerance)).splits
        sequences.append(Sequence(name, name, [Level(tolerance, first + n) for n in range(count or _USUAL_HALVINGS)]))
    return sequences


def solve(problem: Problem, sequence: Sequence, in_full: bool, progress: Progress) -> None:
    """Fill in the steps. A level that cannot be solved is passed over: a coarse one may be too coarse."""
    previous, shortfall = None, ""
    allowed = options_of(problem, sequence.method).max_seconds
    progress(f"{case_of(problem)}, {sequence.name}")
    with suppress(SolveError, MemoryError):  # once ahead, so that importing and compiling are off the clock
        solve_level(problem, sequence.method, sequence.levels[0], None)
    start = lap = time.perf_counter()
    for number, level in enumerate(sequence.levels, start=1):
        progress(f"{case_of(problem)}, {sequence.name}: level {number}")
        try:
            solution = previous = solve_level(problem, sequence.method, level, previous)
            if not solution.values:
                raise SolveError("it is too coarse")
        except SolveError as error:
            sequence.warnings.append(f"{sequence.name}: level {number} failed: {error}")
            solution = Outcome({})
        except (TooLarge, MemoryError) as error:
            shortfall = str(error) or "the solve ran out of memory"
            break
        if sequence.method == "fv" and solution.values and not solution.unknowns:
            raise InputError("fv finds a steady flow directly, so it has no grid to refine; its error comes with `run`")
        if sequence.steps and 0 < solution.unknowns == sequence.steps[-1].unknowns:
            raise InputError(
                f"[{family_of(sequence.method)}] lays down a mesh or grid that cannot be refined; leave that key out"
            )
        now = parallel.gathered(time.perf_counter() - start)[0] + start
        sequence.steps.append(Step(level, solution.unknowns, now - start, solution.values))
        if number == len(sequence.levels) or (not in_full and _has_order(sequence) and solution.unknowns > _ENOUGH):
            break
        if parallel.anywhere(now - start + NEXT_LEVEL * (now - lap) > allowed):
            shortfall = f"the next level could pass [{family_of(sequence.method)}] max_seconds = {allowed:g}"
            break
        lap = now
    sequence.complete = _has_order(sequence) and not (shortfall and in_full)
    if previous:
        sequence.warnings += previous.warnings
        sequence.notes = previous.notes
    if shortfall:
        sequence.warnings.append(f"{sequence.name}: stopped after level {len(sequence.steps)}: {shortfall}")


def _has_order(sequence: Sequence) -> bool:
    return len(sequence.steps) >= _FEWEST and all(step.values for step in sequence.steps[-_FEWEST:])


def _several(given: Any) -> list[Any]:
    items = [] if given is None else given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return list({repr(item): item for item in items}.values())


def _whole(name: str, number: Any, least: int, most: int) -> int:
    if isinstance(number, bool) or not isinstance(number, Integral) or not least <= int(number) <= most:
        raise InputError(f"{name}: should be a whole number from {least} to {most}, not {number!r:.60}")
    return int(number)
