"""The steady state of the difference equations, by Newton's method from that of the differential ones."""

import numpy as np

from fe_cases.cases.channel.ends import Kind
from fe_cases.cases.channel.fd.flow import Flow
from fe_cases.cases.channel.problem import Inlet, Outlet
from fe_cases.cases.channel.steady.flow import SteadyFlow
from fe_cases.core.arrays import Array
from fe_cases.core.errors import Unsuited
from fe_cases.fd.banded import root

_SONIC = 1e-7  # a Mach number this close to 1 is no chance


def solve_steady(flow: Flow, guess: SteadyFlow, given: Array) -> tuple[Array, float]:
    """(rho, U, T), and their relative error."""
    problem, border, start = flow.problem, flow.border, guess.at(flow.x)
    if not guess.reaches:  # at rest
        return start, 0.0
    # With both ends ill-posed the equations are singular. The split ones stand in, at whichever outlet pressure
    # gives the inlet its speed.
    if by_speed := flow.kinds == (Kind.HELD, Kind.FREE) and given[1] < flow.gas.sound(given[2]):
        ends = {"inlet": Inlet(pressure=1, temperature=1), "outlet": Outlet(pressure=1)}
        flow, border = Flow(problem.model_copy(update=ends), flow.duct), flow.band + 1

    def residual(y: Array) -> Array:
        rates = flow.rates(0, y, given)
        rates[flow.held] = (y - flow.filled(y, given))[flow.held]
        if by_speed:
            rates[flow.held[-1]] = y[flow.count - 2] - given[1]
        return rates

    if found := root(residual, flow.unknowns(start), flow.sizes(start), flow.band, border):
        state = flow.state(found[0], given)
        # The equation of the wave at U - c vanishes at a sonic point, so the flow may stick there on every grid.
        excess, expected = (each[1] / flow.gas.sound(each[2]) - 1 for each in (state, start))
        if guess.choked or (excess * np.sign(expected)).min() > _SONIC:
            return state, found[1]
    raise Unsuited(f"no steady state was found on {len(flow.x)} points, as the flow may be nearly choked")
