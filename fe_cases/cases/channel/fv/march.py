"""The march in time on one grid. Steps of one length are taken in batches, and the flow is checked between them."""

import math
import time
from dataclasses import dataclass, field

import numpy as np

from fe_cases.cases.channel.ends import AT_REST, FREE_OUTLET, Ends, Kind, backflow_warnings
from fe_cases.cases.channel.equations import Full, require_hyperbolic
from fe_cases.cases.channel.fv import scheme
from fe_cases.cases.channel.fv.grid import Grid
from fe_cases.cases.channel.fv.riemann import end_state
from fe_cases.cases.channel.plan import Stretches, is_driven
from fe_cases.cases.channel.readings import MOMENTS, Film
from fe_cases.core.arrays import Array
from fe_cases.core.errors import SolveError
from fe_cases.fd.features import HAIR

_COURANT = 0.8  # aimed at, which leaves a batch room to speed up
_SOURCE_STEP = 0.2  # of the time in which the sources change the gas, or relax it
_BATCH = 100  # steps: enough that Python's share of the time is small
_GROWTH = 2.0  # of the step from one batch to the next, at most
_RETRIES = 40  # in a row, each with half the step, before the gas counts as lost
_SETTLED = 1e-10  # the relative change, at the present pace, in all the time that is left
_HELD = (
    "the conditions are ill-posed: a subsonic inlet takes two values and this one holds three, which are taken for "
    "the gas upstream of it; give its pressure and temperature"
)


@dataclass
class History:
    """For each time: (rho, U, T) and `Grid.masses_of` at the faces, and the channel's mass, momentum and energy."""

    film: Film
    profiles: list[Array] = field(default_factory=list)
    masses: list[Array] = field(default_factory=list)
    totals: list[Array] = field(default_factory=list)
    counts: list[tuple[float, int, int, int, float]] = field(default_factory=list)
    warnings: dict[str, None] = field(default_factory=dict)
    steps: int = 0


class March:
    def __init__(self, grid: Grid, totals: Array) -> None:
        self._grid, self._totals, self._problem, self._ends = grid, totals, grid.problem, Ends(grid.problem)
        self._history, self._t, self._step = History(Film(grid.problem)), 0.0, 0.0
        self._deadline = time.perf_counter() + grid.problem.fv.max_seconds
        self._sources = grid.sources(0.0, grid.states_of(totals))
        self._driven = is_driven(grid.problem)

    def run(self, stretches: Stretches) -> History:
        history, times = self._history, np.array(self._problem.times)
        rho, u, p = self._grid.states_of(self._totals)
        self._step = _COURANT * self._grid.faces[1] / (np.abs(u) + np.sqrt(self._problem.gas.gamma * p / rho)).max()
        history.film.record(0.0, self._profile(0.0))
        for stop in np.union1d(stretches.edges, times):
            if stop - self._t > HAIR * times[-1]:
                self._advance_to(stop, stretches.longest[np.searchsorted(stretches.edges, (self._t + stop) / 2) - 1])
            if stop == times[len(history.profiles)]:
                history.profiles.append(self._profile(stop))
                history.masses.append(self._grid.masses_of(self._totals))
                history.totals.append(self._totals @ self._grid.volumes)
                history.counts.append((float(stop), history.steps, history.steps, 0, self._step if stop else 0.0))
        return history

    def _advance_to(self, stop: float, longest: float) -> None:
        grid, end, retries = self._grid, self._problem.times[-1], 0
        while self._t < stop:
            rate = grid.source_rate(self._t + HAIR * end, self._totals)
            needed = math.ceil((stop - self._t) / min(self._step, longest, _SOURCE_STEP / rate if rate else math.inf))
            step, before = (stop - self._t) / needed, self._totals.copy()
            count = 1 if retries else min(needed, _BATCH, math.ceil(end / MOMENTS / step))
            taken, courant = self._batch(step, count, flat=retries > 0)
            self._t = stop if taken == needed else self._t + taken * step
            self._history.steps += taken
            retries = retries + 1 if math.isinf(courant) else 0 if taken else retries
            if math.isinf(courant):
                self._step = step / (2 if retries > 1 else 1)
            elif needed > 1 or not taken:
                self._step = step * min(_COURANT / courant, _GROWTH)
            if retries > _RETRIES or (self._t < stop and self._t + self._step == self._t):
                self._lost()
            if taken:
                self._check()
            if taken == _BATCH and not self._driven and self._change(before) * end < _SETTLED * taken * step:
                self._t = stop

    def _batch(self, step: float, count: int, flat: bool) -> tuple[int, float]:
        """How many steps were taken, and the Courant number of the last that was tried."""
        grid, totals, middles = self._grid, self._totals, self._t + step * (np.arange(count) + 0.5)
        given = np.ascontiguousarray(self._ends.at(middles).transpose(2, 0, 1))
        if grid.fixed_sources:
            return scheme.advance(totals, self._sources, given, step, flat, grid.constants, grid.work)
        # The first half of a step needs the sources to first order only, so those of the last step serve.
        self._sources = grid.sources(middles[0], grid.states_of(totals))
        for taken, t in enumerate(middles):
            scheme.predict(totals, self._sources, step, flat, grid.constants, grid.work)
            self._sources = grid.sources(t, grid.work.middles)
            courant = scheme.correct(totals, self._sources, given[taken], step, grid.constants, grid.work)
            if not courant <= scheme.STABLE:
                return taken, courant
        return count, courant

    def _profile(self, t: float) -> Array:
        """(rho, U, T) at the faces. Those at the ends meet the conditions."""
        grid, (gamma, r, _, *kinds) = self._grid, self._grid.constants
        scheme.predict(self._totals, self._sources, 0.0, False, grid.constants, grid.work)
        left, right = (grid.work.middles - grid.work.slopes).T, (grid.work.middles + grid.work.slopes).T
        states = np.r_[left[:1], (right[:-1] + left[1:]) / 2, right[-1:]]
        for i, out, kind, given in zip((0, -1), (-1, 1), kinds, self._ends.at(t), strict=True):
            turned = np.array([1, out, 1])
            states[i] = turned * end_state(kind, tuple(turned * given), tuple(turned * states[i]), gamma, r)
        return np.array([states[:, 0], states[:, 1], states[:, 2] / (r * states[:, 0])])

    def _change(self, before: Array) -> float:
        sizes = np.abs(before).max(axis=1, keepdims=True)
        sizes[1] = np.sqrt(sizes[0] * sizes[2])
        return float(np.max(np.abs(self._totals - before) / sizes))

    def _check(self) -> None:
        problem, history, (inlet, outlet) = self._problem, self._history, self._ends.kinds
        rho, u, p = self._grid.work.ends
        mach = u / np.sqrt(problem.gas.gamma * p / rho)
        if inlet == Kind.HELD and mach[0] < 1:
            history.warnings[_HELD] = None
        if outlet == Kind.FREE and mach[1] < 1:
            history.warnings[FREE_OUTLET] = None
        if outlet == Kind.RESERVOIR and mach[1] < -AT_REST:
            history.warnings |= dict.fromkeys(backflow_warnings(problem))
        if history.film.is_due(self._t):
            history.film.record(self._t, profile := self._profile(self._t))
            require_hyperbolic(Full(problem), self._grid.faces, self._t, profile)
        if time.perf_counter() > self._deadline:
            cells, limit = len(self._grid.volumes), problem.fv.max_seconds
            raise SolveError(f"on {cells:,} cells, [fv] max_seconds = {limit:g} ran out at t = {self._t:.4g} s")

    def _lost(self) -> None:
        rho, _, p = self._grid.states_of(self._totals)
        place = self._grid.faces[1] * (0.5 + np.argmin(p / rho))
        raise SolveError(
            f"unstable at t = {self._t:.4g} s, x = {place:.4g} m: the density or temperature ran away; "
            "weaken the sources"
        )
