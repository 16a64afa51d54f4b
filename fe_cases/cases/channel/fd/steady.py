"""The steady state of the difference equations, by Newton's method.

Its first guess comes from the steady balances, marched from the inlet for many inlet speeds at once:

    m = rho U A is constant,    (p A + m U)_x = p A' + A force,    m (cp T + U^2 / 2)_x = A heat

U is a root of a quadratic in these. Where that has none, the flow has choked.
"""

from dataclasses import dataclass

import numpy as np

from fe_cases.cases.channel.fd.duct import Duct
from fe_cases.cases.channel.fd.flow import Flow
from fe_cases.cases.channel.problem import Channel, Inlet, Outlet
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError, SolveError
from fe_cases.fd.banded import root

_GIVE = "give initial as a table of density, velocity and temperature"
# The inlet's Mach numbers that are tried: by ratios in a slow flow, and then evenly up to the brink of choking.
_MACHS = np.r_[np.geomspace(1e-6, 0.02, 40, endpoint=False), np.linspace(0.02, 1 - 1e-6, 100)]
_BALANCED = 1e-9  # of the outlet's pressure: a smaller excess is the round-off of the march
_SPEEDS, _CLOSE = 40, 5e-4  # tried in a bracket, until they are this share apart: Newton's method does the rest


@dataclass(frozen=True)
class Guess:
    x: Array
    state: Array
    warnings: tuple[str, ...] = ()


def solve_steady(flow: Flow, guess: Guess, given: Array) -> tuple[Array, float]:
    """(rho, U, T), and their relative error."""
    problem, border = flow.problem, flow.border
    # With both ends ill-posed the equations are singular. The split ones stand in, at whichever outlet pressure
    # gives the inlet its speed.
    if by_speed := not problem.outlet and given[1] < flow.gas.sound(given[2]):
        ends = {"inlet": Inlet(pressure=1, temperature=1), "outlet": Outlet(pressure=1)}
        flow, border = Flow(problem.model_copy(update=ends), flow.duct), flow.band + 1

    def residual(y: Array) -> Array:
        rates = flow.rates(0, y, given)
        rates[flow.held] = (y - flow.filled(y, given))[flow.held]
        if by_speed:
            rates[flow.held[-1]] = y[flow.count - 2] - given[1]
        return rates

    start = np.array([np.interp(flow.x, guess.x, values) for values in guess.state])
    if found := root(residual, flow.unknowns(start), flow.sizes(start), flow.band, border):
        return flow.state(found[0], given), found[1]
    raise SolveError(f"no steady state was found on {len(flow.x)} points, as the flow may be nearly choked; {_GIVE}")


def first_guess(problem: Channel, duct: Duct, given: Array) -> Guess:
    if problem.inlet.pressure is None:
        return _from_held_inlet(problem, duct, given)
    if not problem.outlet:
        raise InputError(f"initial: a steady state needs the outlet's pressure or the inlet's velocity; or {_GIVE}")
    sound = np.sqrt(problem.gas.gamma * problem.gas.constant * given[2])
    speeds = sound * _MACHS
    excess = _excess(problem, _march_balances(problem, duct, given, speeds), given)
    if np.isnan(excess).all():
        raise InputError(
            f"initial: at no inlet speed does a steady flow reach the outlet; check the sources, or {_GIVE}"
        )
    if np.nanmax(np.abs(excess)) < _BALANCED:
        raise InputError(f"initial: with equal pressures and no net force, any speed is steady; {_GIVE}")
    crossings = int(np.count_nonzero(excess[:-1] * excess[1:] < 0))
    nearest = [excess]
    for stable in (True, False):
        if (state := _narrow_bracket(problem, duct, given, speeds, excess, stable, nearest)) is not None:
            several = f"several steady states meet these conditions; this one enters at {state[1, 0]:.3g} m/s"
            unstable = "this steady state is unstable: a faster flow would recover more pressure, and speed up"
            return Guess(duct.x, state, (several,) * (crossings > 1) + (unstable,) * (not stable))
    least = np.nanmin(np.concatenate(nearest))
    if least > 0:
        raise InputError(f"outlet.pressure: the steady flow is choked under {given[3] * (1 + least):.4g} Pa; raise it")
    raise InputError(f"outlet.pressure: at {given[3]:.6g} Pa the flow would end up reversed; lower it")


def _narrow_bracket(
    problem: Channel, duct: Duct, given: Array, speeds: Array, excess: Array, stable: bool, seen: list[Array]
) -> Array | None:
    """The slowest flow that ends at the outlet's pressure. One that would end above it speeds up, so a stable flow
    lies where the excess falls through zero. That may happen on the very brink of choking."""
    low, high = (excess[:-1], excess[1:]) if stable else (-excess[:-1], -excess[1:])
    for i in np.flatnonzero(((low > 0) & ~(high > 0)) | (np.isnan(low) & (high <= 0))):
        closer = np.linspace(speeds[i], speeds[i + 1], _SPEEDS)
        states = _march_balances(problem, duct, given, closer)
        seen.append(_excess(problem, states, given))
        if closer[1] - closer[0] > _CLOSE * closer[0]:
            if (state := _narrow_bracket(problem, duct, given, closer, seen[-1], stable, seen)) is not None:
                return state
        elif np.nanmin(seen[-1]) <= 0 <= np.nanmax(seen[-1]):
            return states[:, :, np.nanargmin(np.abs(seen[-1]))]
    return None


def _excess(problem: Channel, states: Array, given: Array) -> Array:
    """Of the pressure at the end over the outlet's, relative to it."""
    return problem.gas.constant * states[0, -1] * states[2, -1] / given[3] - 1


def _from_held_inlet(problem: Channel, duct: Duct, given: Array) -> Guess:
    if not given[1]:
        raise InputError(f"inlet.velocity: a steady state needs a flow; {_GIVE}")
    if problem.outlet and given[1] ** 2 > problem.gas.gamma * problem.gas.constant * given[2]:
        raise InputError(f"outlet: a steady supersonic flow sets its own outlet pressure; leave this out, or {_GIVE}")
    state = _march_balances(problem, duct, given, given[1:2])[:, :, 0]
    if np.isnan(state).any():
        raise InputError(
            f"inlet.velocity: from {given[1]:.6g} m/s the steady flow is choked, or has lost all its heat, "
            f"by x = {duct.x[np.isnan(state[1])][0]:.3g}; change the speed, or weaken the sources"
        )
    return Guess(duct.x, state)


def _march_balances(problem: Channel, duct: Duct, given: Array, speeds: Array) -> Array:
    """(rho, U, T) by [point, inlet speed], by Heun's rule. It is NaN from where the flow chokes."""
    r, gamma, step = problem.gas.constant, problem.gas.gamma, duct.x[1]
    cp, mass = r * gamma / (gamma - 1), given[0] * speeds * duct.area[0]
    subsonic = speeds**2 < gamma * r * given[2]

    def state(i: int, totals: Array) -> Array:
        impulse, enthalpy = totals
        fast = gamma / (gamma + 1) * (impulse + np.sqrt(impulse**2 - 2 * (1 - gamma**-2) * enthalpy))
        u = np.where(subsonic, 2 * (gamma - 1) / (gamma + 1) * enthalpy / fast, fast)
        temperature = (enthalpy - u * u / 2) / cp
        return np.where((u > 0) & (temperature > 0), [mass / (u * duct.area[i]), u, temperature], np.nan)

    def slopes(i: int, state: Array) -> Array:
        return np.array(duct.sources_at(i, state)) * duct.area[i] / mass

    totals = np.array([r * given[2] / speeds + speeds, cp * given[2] + speeds**2 / 2])
    with np.errstate(all="ignore"):
        states = [state(0, totals)]
        for i in range(1, len(duct.x)):
            before = after = states[-1]
            first = slopes(i - 1, before)
            for _ in range(2):
                ahead = totals + step / 2 * (first + slopes(i, after))
                pressure = r * (before[0] * before[2] + after[0] * after[2]) / 2
                ahead[0] += pressure * (duct.area[i] - duct.area[i - 1]) / mass
                after = state(i, ahead)
            totals = ahead
            states.append(after)
    return np.stack(states, axis=1)
