"""The conditions at the two ends, in one form for all methods."""

from enum import IntEnum

import numpy as np

from fe_cases.cases.channel.problem import JUMP, Channel, Initial, formulas, inlet_temperature
from fe_cases.core.arrays import Array
from fe_cases.core.expression import expression
from fe_cases.fd.features import HAIR

AT_REST = 1e-3  # the Mach number under which a flow has no direction
FREE_OUTLET = (
    "the conditions are ill-posed: a subsonic outlet is left free, so the scheme decides the flow; give its pressure"
)


class Kind(IntEnum):
    FREE = 0  # nothing is given
    WALL = 1
    STATIC = 2  # the pressure, and the temperature of any gas that enters
    RESERVOIR = 3  # gas leaves at this pressure, or enters from rest at this pressure and temperature
    HELD = 4  # the whole state


class Ends:
    """`kinds` are the inlet's and the outlet's."""

    def __init__(self, problem: Channel) -> None:
        given = {key.replace("total_", ""): expression(source, "t") for key, source in formulas(problem, "t").items()}
        self.kinds = _kinds(problem)
        self.vary = any(formula.uses for formula in given.values())
        self._gas_constant = problem.gas.constant
        # A value that its kind of end does not use has a harmless stand-in.
        defaults = {
            "inlet.density" if self.kinds[0] == Kind.HELD else "inlet.pressure": 1.0,
            "inlet.velocity": 0.0,
            "inlet.temperature": inlet_temperature(problem),
            "outlet.pressure": 1.0,
            "outlet.velocity": 0.0,
            "outlet.temperature": temperature_outside(problem),
        }
        rows = [given.get(key, expression(default)) for key, default in defaults.items()]
        self._rows = [row if row.uses else float(row()) for row in rows]

    def at(self, t: Array | float) -> Array:
        """[end, (p, U, T), time]."""
        values = np.empty((6, *np.shape(t)))
        for i, row in enumerate(self._rows):
            values[i] = row if isinstance(row, float) else row(t=t)
        if self.kinds[0] == Kind.HELD:
            values[0] *= self._gas_constant * values[2]
        return values.reshape(2, 3, *np.shape(t))

    def step_at(self, times: Array) -> Array:
        """[end, time]: whether its conditions have jumped at that very moment."""
        before, now = self.at(np.maximum(times - HAIR * times[-1], 0)), self.at(times)
        return np.any(np.abs(now - before) > JUMP * np.abs(now), axis=1)


def temperature_outside(problem: Channel) -> float:
    """Of gas that flows in at the outlet, where none is given: what is there at the start, or else the inlet's."""
    if isinstance(problem.initial, Initial):
        return float(expression(problem.initial.temperature, "x")(x=problem.length))
    return inlet_temperature(problem)


def backflow_warnings(problem: Channel) -> tuple[str, ...]:
    """For a run in which gas has entered at the outlet."""
    if "outlet.temperature" in formulas(problem, "t"):
        return ()
    taken = f"is taken to come at {temperature_outside(problem):.6g} K"
    return (f"gas flows in at the outlet, and {taken}; give outlet.temperature",)


def _kinds(problem: Channel) -> tuple[Kind, Kind]:
    inlet, outlet = problem.inlet, problem.outlet
    if isinstance(inlet, str):
        first = Kind.WALL
    else:
        first = (
            Kind.HELD if inlet.density is not None else Kind.STATIC if inlet.pressure is not None else Kind.RESERVOIR
        )
    return first, Kind.FREE if outlet is None else Kind.WALL if isinstance(outlet, str) else Kind.RESERVOIR
