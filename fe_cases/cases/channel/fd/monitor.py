"""What is checked after every step: that the flow is still physical, and that its conditions still suit it."""

import time
from typing import NoReturn

import numpy as np

from fe_cases.cases.channel.ends import AT_REST, FREE_OUTLET, Kind
from fe_cases.cases.channel.equations import require_hyperbolic
from fe_cases.cases.channel.fd.flow import Flow
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError, SolveError, Unsuited

USE_FV = "use the method fv"

_RANGE = 1e6  # by which density and temperature may differ from where they began

_HELD = (
    "the conditions are ill-posed: a subsonic inlet takes two values and this one holds three, which sets off a "
    "ripple; give its pressure and temperature"
)
_AGAINST = (
    "the conventional scheme with a biased stencil is unstable in subsonic flow, where one wave runs upstream; "
    'use scheme = "pseudocharacteristic"'
)

_STOPPED = AT_REST / 100  # the Mach number under which the reduced model fails, as it divides by the speed
_RIPPLE = (0.05, 3)  # a ripple: steps in U of over this share of the speed of sound, which turn more often than this


class OutOfTime(SolveError):
    """One grid took all of `max_seconds`."""


class StepMonitor:
    """`warnings` gathers the faults that do not stop the run."""

    def __init__(self, flow: Flow, start: Array) -> None:
        self._flow, self._last = flow, (0.0, start)
        self._low, self._high = start[::2].min(axis=1) / _RANGE, start[::2].max(axis=1) * _RANGE
        self._deadline = time.perf_counter() + flow.problem.fd.max_seconds
        self._leaning = flow.problem.fd.scheme == "conventional" and flow.problem.fd.stencil != "centered3"
        self.warnings: dict[str, None] = {}

    def check(self, t: float, state: Array) -> None:
        flow, problem = self._flow, self._flow.problem
        if not ((state[::2].min(axis=1) > self._low) & (state[::2].max(axis=1) < self._high)).all():
            self.blown_up(t, state)
        self._last = t, state
        mach = state[1] / flow.gas.sound(state[2])
        held = flow.kinds[0] == Kind.HELD
        for warning, holds in (
            (_HELD, held and mach[0] < 1),
            (FREE_OUTLET, not problem.outlet and mach[-1] < 1),
            (_AGAINST, self._leaning and mach.min() < 1),
        ):
            if holds:
                self.warnings[warning] = None

        if flow.reduced and mach.min() < _STOPPED:
            fault = self._fault(mach.argmin(), "stopped or reversed")
            raise InputError(f"{fault}; the reduced model needs a flow towards the outlet")
        cure = "the reduced model cannot follow that" if flow.reduced else USE_FV
        if mach[0] < -AT_REST or mach[-1] < -AT_REST:
            raise Unsuited(f"{self._fault(0 if mach[0] < mach[-1] else -1, 'reversed')}; {cure}")
        if (not held and mach[0] >= 1) or (problem.outlet and mach[-1] >= 1):
            raise Unsuited(f"{self._fault(0 if not held and mach[0] >= 1 else -1, 'choked')}; {cure}")
        try:
            require_hyperbolic(flow.gas, flow.x, t, state)
        except InputError:
            self._require_no_ripple()
            raise
        if time.perf_counter() > self._deadline:
            raise OutOfTime(
                f"on {len(flow.x)} points, [fd] max_seconds = {problem.fd.max_seconds:g} ran out at t = {t:.4g} s"
            )

    def blown_up(self, t: float | None = None, state: Array | None = None) -> NoReturn:
        """Stop, naming the place where the last finite state bends most."""
        if t is None or state is None or not np.isfinite(state).all():
            t, state = self._last
        bends = np.abs(np.diff(state[::2] / np.abs(state[::2]).max(axis=1, keepdims=True), 2))
        cure = 'the density or temperature ran away; weaken the sources or the step, or use stencil = "upwind2"'
        if self._flow.problem.fd.stencil == "centered3":
            cure = 'the centred stencil damps no ripple; use stencil = "biased4" with the pseudocharacteristic scheme'
        place = self._flow.x[1 + bends.max(axis=0).argmax()]
        raise Unsuited(
            f"unstable at t = {t:.4g} s, x = {place:.4g} m: {_AGAINST if _AGAINST in self.warnings else cure}"
        )

    def _fault(self, point: int, fault: str) -> str:
        self._require_no_ripple()
        return f"the flow is {fault} at x = {self._flow.x[point]:.4g} m, t = {self._last[0]:.4g} s"

    def _require_no_ripple(self) -> None:
        """A growing one soon chokes or reverses the flow, and is then the real cause."""
        t, state = self._last
        turns = np.diff(state[1])
        turns = turns[np.abs(turns) > _RIPPLE[0] * self._flow.gas.sound(state[2]).min()]
        if t and (_AGAINST in self.warnings or np.count_nonzero(turns[1:] * turns[:-1] < 0) > _RIPPLE[1]):
            self.blown_up()
