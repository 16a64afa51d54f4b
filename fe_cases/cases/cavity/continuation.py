"""From Stokes flow up to the Reynolds number asked for, in steps that Newton's method itself chooses."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from fe_cases.cases.cavity.problem import Cavity, fastest
from fe_cases.core import parallel
from fe_cases.core.arrays import Array
from fe_cases.core.errors import SolveError
from fe_cases.core.problem import options_of

type Steady = tuple[Array, tuple[str, ...]]  # a flow, and the warnings that the way to it gave
type Settled = Callable[[float], bool]

NEWTON_STEPS = 50  # more than `Contraction` ever allows

_FIRST = 150.0  # a Reynolds number that Newton's method reaches from Stokes flow
_ON_THE_WAY = 3e-3  # the accuracy of a flow that only serves as a start
_LAST_STEP = (1e-3, 1e-10)  # of the tolerance's root, as a step leaves about its square; and at least, for round-off
_FIRST_CHANGE, _CONTRACTION = 0.6, 0.7  # the most of a Newton step: against the flow, and against the step before
_GROWTH = {1: 2.5, 2: 2.5, 3: 2.5, 4: 1.5}  # of the step in Reynolds number, by the Newton steps that the last took
_SHORTEST = 0.01  # step, over the Reynolds number: a fold is near if none shorter succeeds
_PAST_FOLD = 1.1  # times the Reynolds number reached: far enough for the fluid to leave the old flow soon
_TIME_STEPS = 80  # a flow that has not settled in so many, each up to twice as long, is taken to be unsteady
_CHANGES = (0.01, 0.06, 0.15)  # of the flow in one time step: next to none, the aim, and the most


class Equations(Protocol):
    def stokes(self) -> Array: ...

    def newton(self, start: Array, reynolds: float, settled: Settled, inertia: float = 0.0) -> Array:
        """Take steps until one, measured against psi, has `settled`. With `inertia` each is a time step 1 / inertia."""


@dataclass
class Contraction:
    """Ends Newton's method at a small step. Gives up once steps stop shrinking, lest they land on another branch."""

    accuracy: float
    steps: list[float] = field(default_factory=list)

    def __call__(self, step: float) -> bool:
        if not step <= max(_CONTRACTION * self.steps[-1] if self.steps else _FIRST_CHANGE, self.accuracy):
            raise SolveError("Newton's method does not converge")
        self.steps.append(step)
        return step <= self.accuracy


def steady(problem: Cavity, method: str, equations: Equations, tolerance: float, guess: Steady | None = None) -> Steady:
    """The flow, from a guess or else from rest."""
    speed = fastest(problem)
    target = problem.reynolds * speed
    if not target:
        return equations.stokes(), ()
    accuracy = max(_LAST_STEP[0] * math.sqrt(tolerance), _LAST_STEP[1])
    if guess is not None:
        try:
            return equations.newton(guess[0], target, Contraction(accuracy)), guess[1]
        except SolveError:
            pass

    def late() -> bool:
        return any(parallel.gathered(time.perf_counter() - start > seconds))

    def stopped(cause: str) -> SolveError:
        return SolveError(
            f"the last Reynolds number reached was {reached / speed:.4g}, of {problem.reynolds:g}: {cause}"
        )

    seconds, start = options_of(problem, method).max_seconds, time.perf_counter()
    flow, reached, step = equations.stokes(), 0.0, _FIRST
    warnings: list[str] = []
    while reached < target:
        if late():
            raise stopped(f"[{method}] max_seconds = {seconds:g} ran out")
        stuck = step < _SHORTEST * max(reached, 1.0)
        trial = min(_PAST_FOLD * reached if stuck else reached + step, target)
        settled = Contraction(accuracy if trial == target else _ON_THE_WAY)
        try:
            flow = equations.newton(_evolved(equations, flow, trial, late) if stuck else flow, trial, settled)
        except SolveError:
            if stuck and not late():
                raise stopped("no steady flow was found beyond it, or the cells are too coarse for one") from None
            step = (trial - reached) / 3
            continue
        if stuck:
            warnings.append(
                f"the flow that grows from rest ends near Re = {reached / speed:.3g} and gives way to this one; "
                "other steady flows may exist"
            )
        step = (trial - reached) * _GROWTH.get(len(settled.steps), 1.0)
        reached = trial
    return flow, tuple(warnings[:1])


def _evolved(equations: Equations, flow: Array, reynolds: float, late: Callable[[], bool]) -> Array:
    """Past a fold there is no steady flow nearby. Let time run, in ever longer steps, until the fluid finds another."""
    changes: list[float] = []

    def once(change: float) -> bool:
        changes.append(change)
        return True

    slight, aim, most = _CHANGES
    interval, drift = 1.0, np.zeros_like(flow[0])
    for _ in range(_TIME_STEPS):
        if late():
            break
        later = equations.newton(flow, reynolds, once, 1 / interval)
        # An implicit step that outlasts a growing disturbance runs backwards.
        turned = parallel.summed(np.sum((later[0] - flow[0]) * drift)) < 0
        if changes[-1] < _ON_THE_WAY and interval > reynolds:  # the time that viscosity takes to cross the cavity
            return later
        if not changes[-1] < most or (turned and changes[-1] > slight):
            interval /= 4
        else:
            flow, drift, interval = later, later[0] - flow[0], interval * min(aim / (changes[-1] + slight), 2.0)
    raise SolveError("the flow does not settle")
