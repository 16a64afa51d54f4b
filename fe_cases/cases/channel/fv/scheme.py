"""The MUSCL-Hancock scheme, compiled (van Leer 1979; Toro 2009, chapter 14). It is of second order in x and t.

`totals` holds each cell's mass, momentum and energy for a unit of volume. All arrays are indexed [row, cell].
Each loop does one job on few arrays, so that the compiler can take several cells at once.

The pressure on the channel's sides is taken together with that on a cell's faces, so a gas at rest stays at rest.
"""

import math
from typing import NamedTuple

from fe_cases.cases.channel.fv.riemann import State, end_state, flux, hllc
from fe_cases.core.arrays import Array
from fe_cases.fd.compiled import compiled, inlined

STABLE = 0.95  # the largest Courant number of a step that is kept

# A shock that moves slowly through the cells sheds ripples unless it is spread over several of them. The viscosity
# that does so grows with the fall in velocity over three cells, so in a smooth flow it is of second order.
_VISCOSITY = 2 / 3
_SMOOTH = 2.0  # neighbouring second differences within this factor mark a smooth extremum, which is not clipped


class Constants(NamedTuple):
    gamma: float
    r: float
    kinetic: float  # the share of U^2 that is stored: a half, or 1 in the thesis
    inlet: int  # the kinds of end
    outlet: int


class Work(NamedTuple):
    """The grid, and room for a step."""

    openings: Array  # each cell's two faces over its volume
    states: Array  # (rho, U, p), with two extrapolated cells beyond each end
    slopes: Array  # half the change across each cell
    middles: Array  # (rho, U, p), half a step on
    fluxes: Array
    speeds: Array  # of the fastest wave at each face
    ends: Array  # (rho, U, p) at each, half a step on
    updated: Array
    entered: Array  # one number: the mass that has come in through a unit of the inlet's area


@compiled
def predict(totals: Array, sources: Array, step: float, flat: bool, constants: Constants, work: Work) -> None:
    """The slopes, and the state half a step on. A `flat` step is of first order, which keeps the gas physical."""
    states, slopes, middles, openings = work.states, work.slopes, work.middles, work.openings
    gamma, cells = constants.gamma, totals.shape[1]
    for i in range(cells):
        _put(states, i + 2, _primitive(_cell(totals, i), constants))
    for row in range(3):
        for edge, out in ((2, -1), (cells + 1, 1)):
            near, far = (
                states[row, edge] - states[row, edge - out],
                states[row, edge - out] - states[row, edge - 2 * out],
            )
            onward = min(max(near, min(far, 0.0)), max(far, 0.0))
            states[row, edge + out] = states[row, edge] + onward
            states[row, edge + 2 * out] = states[row, edge] + 2 * onward
    for i in range(cells):
        _put(slopes, i, _slope(states, i, gamma))
    for i in range(cells):
        state, slope = _cell(states, i + 2), _cell(slopes, i)
        into, out = flux(_moved(state, slope, -1.0), gamma), flux(_moved(state, slope, 1.0), gamma)
        _put(middles, i, _primitive(_balanced(totals, sources, openings, i, into, out, state[2], step / 2), constants))
    for i in range(cells):
        if flat or not (middles[0, i] > abs(slopes[0, i]) and middles[2, i] > abs(slopes[2, i])):
            _put(middles, i, _cell(states, i + 2))
            _put(slopes, i, (0.0, 0.0, 0.0))


@compiled
def correct(totals: Array, sources: Array, given: Array, step: float, constants: Constants, work: Work) -> float:
    """Take the step if it is stable, and give its Courant number: infinite if it would leave a cell unphysical.

    `given` has (p, U, T) for each end.
    """
    openings, states, slopes, middles, fluxes, speeds, ends, updated, entered = work
    gamma, cells = constants.gamma, totals.shape[1]
    for end, kind, i, out in ((0, constants.inlet, 0, -1.0), (1, constants.outlet, cells - 1, 1.0)):
        rho, u, p = _moved(_cell(middles, i), _cell(slopes, i), out)
        beyond = given[end, 0], out * given[end, 1], given[end, 2]
        rho, u, p = end_state(kind, beyond, (rho, out * u, p), gamma, constants.r)
        _put(ends, end, (rho, out * u, p))
        _put(fluxes, i + end, flux((rho, out * u, p), gamma))
        speeds[i + end] = abs(u) + math.sqrt(gamma * p / rho)
    faster = (4 * constants.kinetic - 2) * (gamma - 1)  # times U: by at most so much are the thesis's waves faster
    for i in range(cells - 1):
        left, right = (
            _moved(_cell(middles, i), _cell(slopes, i), 1.0),
            _moved(_cell(middles, i + 1), _cell(slopes, i + 1), -1.0),
        )
        across, speed = hllc(left, right, gamma)
        _put(fluxes, i + 1, across)
        speeds[i + 1] = speed + faster * abs(left[1])
    for i in range(cells - 1):
        viscosity = _VISCOSITY * max(states[1, i + 1] - states[1, i + 4], 0.0)
        change = _moved(_cell(totals, i + 1), _cell(totals, i), -1.0)
        _put(fluxes, i + 1, _moved(_cell(fluxes, i + 1), change, -viscosity))
        speeds[i + 1] += 2 * viscosity
    for i in range(cells):
        into, out_of = _cell(fluxes, i), _cell(fluxes, i + 1)
        _put(updated, i, _balanced(totals, sources, openings, i, into, out_of, middles[2, i], step))
    courant, physical = 0.0, True
    for i in range(cells):
        rho, momentum, energy = _cell(updated, i)
        courant = max(courant, step * max(speeds[i] * openings[0, i], speeds[i + 1] * openings[1, i]))
        physical &= (rho > 0) & (rho * energy > constants.kinetic * momentum * momentum) & (energy < math.inf)
    if courant > STABLE or not physical:
        return courant if courant > STABLE else math.inf
    for row in range(3):
        for i in range(cells):
            totals[row, i] = updated[row, i]
    entered[0] += step * fluxes[0, 0]
    return courant


@compiled
def advance(
    totals: Array, sources: Array, given: Array, step: float, flat: bool, constants: Constants, work: Work
) -> tuple[int, float]:
    """A step for each of the `given` conditions, under fixed sources. Gives how many were kept, and the last number."""
    courant = 0.0
    for taken in range(len(given)):
        predict(totals, sources, step, flat, constants, work)
        courant = correct(totals, sources, given[taken], step, constants, work)
        if not courant <= STABLE:
            return taken, courant
    return len(given), courant


@inlined
def _balanced(
    totals: Array, sources: Array, openings: Array, i: int, into: State, out: State, pressure: float, step: float
) -> State:
    """The cell's totals after these fluxes and its sources have acted for a step."""
    first, last = openings[0, i], openings[1, i]
    return (
        totals[0, i] + step * (first * into[0] - last * out[0]),
        totals[1, i] + step * (first * (into[1] - pressure) - last * (out[1] - pressure) + sources[0, i]),
        totals[2, i] + step * (first * into[2] - last * out[2] + sources[1, i]),
    )


@inlined
def _slope(states: Array, i: int, gamma: float) -> State:
    """Of the middle of five cells from i on. It is limited wave by wave, so a jump in one leaves the others smooth."""
    rho, _, p = _cell(states, i + 2)
    sound = math.sqrt(gamma * p / rho)
    backward, forward = _limited(states, i, 1, -rho * sound), _limited(states, i, 1, rho * sound)
    entropy, pressure = _limited(states, i, 0, -sound * sound), (backward + forward) / 2
    softness = 1 / (gamma * p)
    return (pressure - entropy) * rho * softness / 2, (forward - backward) * sound * softness / 4, pressure / 2


@inlined
def _limited(states: Array, i: int, row: int, weight: float) -> float:
    """The change of p + weight * row across that cell, by the monotonized central limiter."""
    a = states[2, i + 1] - states[2, i] + weight * (states[row, i + 1] - states[row, i])
    b = states[2, i + 2] - states[2, i + 1] + weight * (states[row, i + 2] - states[row, i + 1])
    c = states[2, i + 3] - states[2, i + 2] + weight * (states[row, i + 3] - states[row, i + 2])
    d = states[2, i + 4] - states[2, i + 3] + weight * (states[row, i + 4] - states[row, i + 3])
    central = (b + c) / 2
    low, high = min(b - a, min(c - b, d - c)), max(b - a, max(c - b, d - c))
    smooth = (high < _SMOOTH * low) | (low > _SMOOTH * high)
    limited = min(max(central, min(2 * max(b, c), 0.0)), max(2 * min(b, c), 0.0))
    return central if smooth else limited


@inlined
def _primitive(totals: State, constants: Constants) -> State:
    u = totals[1] / totals[0]
    return totals[0], u, (constants.gamma - 1) * (totals[2] - constants.kinetic * totals[1] * u)


@inlined
def _moved(state: State, slope: State, side: float) -> State:
    return state[0] + side * slope[0], state[1] + side * slope[1], state[2] + side * slope[2]


@inlined
def _cell(array: Array, i: int) -> State:
    return array[0, i], array[1, i], array[2, i]


@inlined
def _put(array: Array, i: int, state: State) -> None:
    array[0, i], array[1, i], array[2, i] = state
