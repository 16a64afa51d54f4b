"""The march in time on one grid. It starts afresh wherever a condition or a source steps or kinks."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from fe_cases.cases.channel.ends import Ends
from fe_cases.cases.channel.fd.flow import STILL, Flow
from fe_cases.cases.channel.fd.monitor import StepMonitor
from fe_cases.cases.channel.fd.shocks import Compressions
from fe_cases.cases.channel.problem import JUMP
from fe_cases.cases.channel.readings import Film
from fe_cases.core.arrays import Array
from fe_cases.fd.features import HAIR
from fe_cases.fd.lines import Integrator, Stalled

_RECORD_EVERY = 8  # steps, for the compressions, which change little from one to the next
_NUDGE = (1e-3, 1e-10)  # for the conditions' rates: of the longest step or the transit, and of t for round-off
_AT_EDGE = 10  # hairs: an output time this near to an edge is on it


@dataclass(frozen=True)
class History:
    """`profiles` is indexed [time, (rho, U, T, p), point], and `scales` has the natural size of those four."""

    profiles: Array
    scales: Array
    counts: list[tuple[float, int, int, int, float]]  # a row of COUNTS for each time
    compressions: Compressions
    warnings: tuple[str, ...]
    steps: tuple[float, ...]  # the times at which the conditions jumped
    film: Film


class March:
    def __init__(self, flow: Flow, conditions: Callable[[Array | float], Array], integrator: Integrator) -> None:
        self._flow, self._conditions, self._integrator = flow, conditions, integrator
        self._constant = None if Ends(flow.problem).vary else conditions(0.0)
        self._latest = -1.0, (STILL, STILL)
        self._compressions, self._film = Compressions(), Film(flow.problem)
        self._transit = flow.x[-1] / float(flow.gas.sound(conditions(0.0)[2]))

    def run(self, start: Array, edges: Array, longest: Array) -> History:
        """From the state at t = 0, through the stretches of time between these edges, each with its longest step."""
        flow, times = self._flow, np.array(self._flow.problem.times)
        monitor, hair = StepMonitor(flow, start), HAIR * times[-1]
        states, counts, steps = [], [], []
        y, given = flow.unknowns(start), flow.met_by(start)

        def step_to(t: float, new: Array) -> None:
            nonlocal y, given
            if not np.allclose(given, new, rtol=JUMP, atol=0) and t not in steps:
                steps.append(t)
            with np.errstate(all="ignore"):
                y, given = flow.cross_jump(y, given, new), new
            self._check_step(monitor, t, flow.state(y, given), True)

        def keep(t: float, y: Array, given: Array) -> None:
            states.append(flow.state(flow.filled(y, given), given))
            counts.append((float(t), *self._integrator.counts()))

        def keep_due(edge: float) -> None:
            """At a step, the formulas say whether its very moment belongs before it or after."""
            while len(states) < len(times) and (t := times[len(states)]) <= edge + _AT_EDGE * hair:
                step_to(edge, self._conditions(t))
                keep(t, y, given)

        monitor.check(0.0, start)
        keep_due(0.0)
        for (begin, end), step in zip(pairwise(edges), longest, strict=True):
            span, self._integrator.longest_step = (begin + hair, end - hair), step
            step_to(begin, self._conditions(span[0]))
            marching = self._integrator.advance(partial(self._rates, span), y, begin, end)
            try:
                for t, y, between in marching:
                    given = self._given(span, t)[0]
                    record = self._integrator.steps % _RECORD_EVERY == 0
                    self._check_step(monitor, t, flow.state(flow.filled(y, given), given), record)
                    while (due := times[len(states)]) <= min(t, end - _AT_EDGE * hair):
                        keep(due, between()(due), self._given(span, due)[0])
            except Stalled:
                monitor.blown_up()
            keep_due(end)
        rho, u, temperature = np.stack(states, axis=1)
        profiles = np.stack([rho, u, temperature, flow.gas.r * rho * temperature], axis=1)
        scales = np.maximum(np.abs(profiles).max(axis=(0, 2)), [0, flow.gas.sound(temperature).max(), 0, 0])
        return History(profiles, scales, counts, self._compressions, tuple(monitor.warnings), tuple(steps), self._film)

    def _check_step(self, monitor: StepMonitor, t: float, state: Array, record: bool) -> None:
        monitor.check(t, state)
        if self._film.is_due(t):
            self._film.record(t, state)
        if record:
            self._compressions.record(t, state[1], self._flow.gas.sound(state[2]))

    def _given(self, span: tuple[float, float], t: float) -> tuple[Array, Array]:
        """The conditions, and their rates. Those move only the unknowns that are free, so a difference serves."""
        if self._constant is not None:
            return self._constant, STILL
        t = min(max(t, span[0]), span[1])
        if t != self._latest[0]:  # a step asks for the same time again and again
            nudge = max(_NUDGE[0] * min(self._integrator.longest_step, self._transit), _NUDGE[1] * t)
            moments = np.array([max(t - nudge, span[0]), t, min(t + nudge, span[1])])
            before, given, after = self._conditions(moments).T
            self._latest = t, (given, (after - before) / (moments[2] - moments[0]))
        return self._latest[1]

    def _rates(self, span: tuple[float, float], t: float, y: Array) -> Array:
        given, change = self._given(span, t)
        return self._flow.rates(min(max(t, span[0]), span[1]), self._flow.filled(y, given), given, change)
