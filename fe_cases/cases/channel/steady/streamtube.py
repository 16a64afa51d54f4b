"""One steady flow, followed downstream on one side of the speed of sound.

With the mass flow m constant, the total temperature and pressure obey

    m cp T0' = A heat        (ln p0)' = gamma / (gamma - 1) (ln T0)' - A (heat - force U) / (m R T)

and the Mach number follows from the margin. Unlike the equations for rho, U and T, these are finite at a sonic point.
The unknowns are ln T0 and ln p0, each less its value at the entry, and a generator's braking and electric power so far.
The distance s runs with the flow, so it is x unless that is reversed.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.integrate import OdeSolution
from scipy.optimize import minimize_scalar

from fe_cases.cases.channel.plan import Stretches
from fe_cases.cases.channel.problem import Channel
from fe_cases.cases.channel.sources import generator_load, radiation_terms, source_formulas
from fe_cases.cases.channel.steady.relations import mach_at, margin_at, total_over_static
from fe_cases.core.arrays import Array
from fe_cases.core.expression import expression
from fe_cases.fd.features import HAIR
from fe_cases.fd.lines import Integrator, Stalled

_HOPELESS = -0.5  # a margin from which a trial flow is not worth following
_RUNAWAY = 30.0  # ln T0 or ln p0: a trial flow that strays so far has lost all its heat or its pressure
_MOST_STEPS = 20_000  # a source that switches with the state can hold the integrator on the switch
_SAMPLES = 200  # of the margin along the whole channel, besides the integrator's steps
_FLAT = 1e-15  # margins that differ by less are the same, as along a throat of some length
_DIPS = 4  # the lowest of the margin's sampled minima that are searched closely
_SLOWEST = 0.01  # the Mach number under which the steps get no stricter, as round-off in the sources would stall them
_FIRST_STEP = 1e-6  # of the length: short, since a flow may start at a sonic point


@dataclass(frozen=True)
class Entry:
    """The gas where it enters."""

    mach: float
    total_pressure: float
    total_temperature: float


class Streamtube:
    """The channel as a flow in this `direction` meets it. Each step errs by at most the tolerance."""

    def __init__(self, problem: Channel, along: Stretches, direction: int, tolerance: float) -> None:
        self.problem, self.direction, self.tolerance = problem, direction, tolerance
        self.length, self.gamma = problem.length, problem.gas.gamma
        self.edges, self.longest = self.place(along.edges)[::direction], along.longest[::direction]
        self._area = expression(problem.area, "x")
        self._formulas = [
            formula if formula.uses else float(formula()) for formula in source_formulas(problem).values()
        ]
        self.entry_area = float(self.area(0.0))

    def place(self, s: Array | float) -> Array:
        """x from s, and s from x."""
        return np.asarray(s if self.direction > 0 else self.length - s)

    def area(self, s: Array | float) -> Array:
        return self._area(x=self.place(s))

    def sources(self, s: float, rho: float, speed: float, temperature: float) -> tuple[float, float, float, float]:
        """The force along the flow and the heat, then a generator's braking and electric power."""
        state: dict[str, Any] = {
            "x": self.place(s),
            "t": 0.0,
            "rho": rho,
            "U": self.direction * speed,
            "T": temperature,
        }
        force, heat, *mhd = (
            formula if isinstance(formula, float) else float(formula(**{name: state[name] for name in formula.uses}))
            for formula in self._formulas
        )
        if self.problem.radiation:
            gain, loss = radiation_terms(self.problem, state["x"])
            heat += float(gain - loss * temperature**4)
        braking, electric = map(float, generator_load(state["U"], *mhd) if mhd else (0, 0))
        return self.direction * (force - braking), heat - electric, braking * state["U"], electric


@dataclass
class Reach:
    """The flow from `start`, as far as it could be followed. It is `lost` if that was not for a choke or the exit.

    `offset` is taken off the margin, to make a sonic point exactly so. `defect` sums up all such adjustments, and any
    miss of the conditions.
    """

    tube: Streamtube
    entry: Entry
    start: float
    supersonic: bool
    first: Array = field(default_factory=lambda: np.zeros(4))  # the unknowns at the start
    offset: float = 0.0
    defect: float = 0.0
    lost: bool = False
    steps: list[float] = field(default_factory=list)
    _pieces: list[Callable[[float], Array]] = field(default_factory=list)

    def followed(self, step: int = 0, nudge: float = 0.0) -> "Reach":
        """A copy that is integrated anew from this step, with a nudge to its margin there."""
        tube, steps, pieces = self.tube, self.steps[: step + 1] or [self.start], self._pieces[:step]
        y = self.unknowns(steps[-1]) + np.array([0, nudge, 0, 0])
        reach = replace(self, defect=self.defect + abs(nudge), lost=False, steps=steps, _pieces=pieces)
        # A slow flow is driven by small differences of pressure, so the steps must be as much stricter.
        slow = np.clip(self.entry.mach, _SLOWEST, 1) ** 2
        work = self.mass_flow * tube.problem.gas.constant * self.entry.total_temperature
        integrator = Integrator(tube.tolerance, slow * np.array([1, 1, work, work]), 3, _FIRST_STEP * tube.length)
        hair = HAIR * tube.length
        try:
            for (begin, end), integrator.longest_step in zip(pairwise(tube.edges), tube.longest, strict=True):
                slopes = partial(self._slopes, begin + hair, end - hair)
                marching = integrator.advance(slopes, y, steps[-1], end) if end > steps[-1] else ()
                for s, y, interpolant in marching:
                    if not np.abs(y[:2]).max() < _RUNAWAY or integrator.steps > _MOST_STEPS:
                        raise Stalled
                    steps.append(s)
                    pieces.append(interpolant())
                    if self._margin(s, y) < _HOPELESS:
                        return reach
        except Stalled:
            reach.lost = True
        return reach

    @cached_property
    def unknowns(self) -> Callable[[Array | float], Array]:
        if not self._pieces:
            return lambda s: np.multiply.outer(self.first, np.ones_like(s))
        return OdeSolution(self.steps, self._pieces)

    @cached_property
    def mass_flow(self) -> float:
        rho, speed, _ = self._state(self.entry.mach, np.zeros(2))
        return rho * speed * self.tube.entry_area

    def margin(self, s: Array | float) -> Array:
        return self._margin(s, self.unknowns(s))

    def mach(self, s: float) -> float:
        return mach_at(float(self.margin(s)), self.supersonic, self.tube.gamma)

    def state(self, s: Array, slack: float = 0.0) -> Array:
        """(rho, speed, T), with some slack added to the margin."""
        y = self.unknowns(s)
        machs = [mach_at(margin, self.supersonic, self.tube.gamma) for margin in self._margin(s, y) + slack]
        return np.array(self._state(np.array(machs), y))

    @cached_property
    def exit_pressure(self) -> float:
        """Where it was followed to."""
        rho, _, temperature = self.state(np.array(self.steps[-1:]))[:, 0]
        return float(rho * self.tube.problem.gas.constant * temperature)

    @cached_property
    def samples(self) -> tuple[Array, Array]:
        """Places and their margins, from where that first falls. Its rise from a sonic start is no choke."""
        s = np.union1d(self.steps, np.arange(self.start, self.steps[-1], self.tube.length / _SAMPLES))
        margins = self.margin(s)
        falling = np.diff(margins, append=-np.inf) < -self.tube.tolerance
        return s[falling.argmax() :], margins[falling.argmax() :]

    @cached_property
    def throat(self) -> tuple[float, float]:
        """Where the margin is least, and its value. Of equal places, the last."""
        s, margins = self.samples
        found = [(s[i], margins[i]) for i in np.flatnonzero(margins <= margins.min() + _FLAT)[-1:]]
        padded = np.r_[np.inf, margins, np.inf]
        dips = np.flatnonzero((margins < padded[:-2]) & (margins < padded[2:]))
        for i in dips[np.argsort(margins[dips])][:_DIPS] if len(s) > 1 else ():
            near = s[max(i - 1, 0)], s[min(i + 1, len(s) - 1)]
            low = minimize_scalar(self.margin, bounds=near, options={"xatol": HAIR * self.tube.length})
            found += [(low.x, low.fun)] if low.fun < found[0][1] - _FLAT else []
        place, least = min(found, key=lambda pair: pair[1])
        return float(place), float(least)

    @cached_property
    def _entry_margin(self) -> float:
        return margin_at(self.entry.mach, self.tube.gamma)

    def _margin(self, s: Array | float, y: Array) -> Array:
        widening = np.log(self.tube.area(s) / self.tube.entry_area)
        return self._entry_margin + widening + y[1] - y[0] / 2 - self.offset

    def _state(self, mach: Any, y: Array) -> tuple[Any, Any, Any]:
        gamma, r = self.tube.gamma, self.tube.problem.gas.constant
        ratio = total_over_static(mach, gamma)
        temperature = self.entry.total_temperature * np.exp(y[0]) / ratio
        pressure = self.entry.total_pressure * np.exp(y[1]) * ratio ** (gamma / (1 - gamma))
        return pressure / (r * temperature), mach * np.sqrt(gamma * r * temperature), temperature

    def _slopes(self, low: float, high: float, s: float, y: Array) -> Array:
        tube, s = self.tube, min(max(s, low), high)
        if not abs(y[0]) + abs(y[1]) < 2 * _RUNAWAY:
            return np.full(4, np.nan)
        gamma, r, area = tube.gamma, tube.problem.gas.constant, float(tube.area(s))
        margin = self._entry_margin + math.log(area / tube.entry_area) + y[1] - y[0] / 2
        rho, speed, temperature = self._state(mach_at(margin, self.supersonic, gamma), y)
        force, heat, braking, electric = tube.sources(s, rho, speed, temperature)
        heating = heat / (r * self.entry.total_temperature * math.exp(y[0]))
        losing = (heat - force * speed) / (r * temperature)
        per_mass = area / self.mass_flow
        return np.array(
            [per_mass * heating * (gamma - 1) / gamma, per_mass * (heating - losing), area * braking, area * electric]
        )
