"""Riemann problems of an ideal gas, compiled (Toro 2009, chapters 4 and 10). A state is (rho, U, p)."""

import math

from fe_cases.cases.channel.ends import Kind
from fe_cases.fd.compiled import compiled, inlined, inner

type State = tuple[float, float, float]

_FREE, _WALL, _STATIC, _HELD = (int(kind) for kind in (Kind.FREE, Kind.WALL, Kind.STATIC, Kind.HELD))
_ITERATIONS = 100  # of regula falsi, which takes about eight
_SETTLED = 1e-14  # of the speed of sound: a smaller mismatch of two velocities is round-off
_VACUUM = 1e-12  # of the gas's pressure: the least that an end is given


@inlined
def flux(state: State, gamma: float) -> State:
    """Of mass, momentum and energy."""
    rho, u, p = state
    return rho * u, rho * u * u + p, u * (gamma / (gamma - 1) * p + 0.5 * rho * u * u)


@inlined
def hllc(left: State, right: State, gamma: float) -> tuple[State, float]:
    """The flux between two states, and the speed of the fastest wave. It keeps a contact sharp."""
    sound = math.sqrt(gamma * left[2] / left[0]), math.sqrt(gamma * right[2] / right[0])
    low, high = min(left[1] - sound[0], right[1] - sound[1]), max(left[1] + sound[0], right[1] + sound[1])
    swept = left[0] * (low - left[1]), right[0] * (high - right[1])
    contact = (right[2] - left[2] + swept[0] * left[1] - swept[1] * right[1]) / (swept[0] - swept[1])
    # The flux of the state upwind of the contact, and the jump across its own wave unless that runs downwind too.
    (rho, u, p), wave = (left, min(low, 0.0)) if contact >= 0 else (right, max(high, 0.0))
    mass, momentum, energy = flux((rho, u, p), gamma)
    share = wave * (contact - u) / (wave - contact) if wave else 0.0
    enthalpy = gamma / (gamma - 1) * p + 0.5 * rho * u * u
    across = mass + share * rho, momentum + share * rho * wave, energy + share * (enthalpy + rho * (wave - u) * contact)
    return across, max(-low, high)


@compiled
def end_state(kind: int, given: State, gas: State, gamma: float, r: float) -> State:
    """The exact state at an end that has this gas beside it. Velocities point outward, and `given` is (p, U, T)."""
    if kind == _FREE:
        return gas
    pressure, _, temperature = given
    sound = math.sqrt(gamma * r * temperature)
    if kind != _WALL and kind != _HELD:
        speed = _velocity_behind(gas, pressure, gamma)
        if speed >= 0:
            return _sampled(gas, pressure, speed, gamma)
        if kind == _STATIC:
            return pressure / (r * temperature), max(speed, -sound), pressure
    # The unknown is a reservoir's inward speed, which chokes at the top of its range, or else the pressure.
    low, high = _VACUUM * gas[2], max(gas[2], pressure if kind == _HELD else 0.0)
    if kind != _WALL and kind != _HELD:
        low, high = 0.0, sound * math.sqrt(2 / (gamma + 1))
    else:
        while _mismatch(kind, given, gas, high, gamma, r) > 0:
            low, high = high, 4 * high
    root = _regula_falsi(kind, given, gas, low, high, gamma, r)
    if kind != _WALL and kind != _HELD:
        return _from_rest(given, root, gamma, r)
    speed = 0.0 if kind == _WALL else _velocity_behind(gas, root, gamma)
    if speed >= 0:
        return _sampled(gas, root, speed, gamma)
    rho, u, p = _sampled((pressure / (r * temperature), -given[1], pressure), root, -speed, gamma)
    return rho, -u, p


@inner
def _velocity_behind(gas: State, pressure: float, gamma: float) -> float:
    """The shock or the expansion that runs back into the gas and brings it to this pressure."""
    rho, u, p = gas
    if pressure > p:
        return u - (pressure - p) * math.sqrt(2 / (rho * ((gamma + 1) * pressure + (gamma - 1) * p)))
    return u - 2 / (gamma - 1) * math.sqrt(gamma * p / rho) * ((pressure / p) ** ((gamma - 1) / (2 * gamma)) - 1)


@inner
def _sampled(gas: State, pressure: float, speed: float, gamma: float) -> State:
    """At the end itself: the gas, if that wave is swept out; the sonic state, within it; or else the state behind."""
    rho, u, p = gas
    sound, ratio = math.sqrt(gamma * p / rho), pressure / p
    if ratio > 1:
        if u >= sound * math.sqrt(((gamma + 1) * ratio + gamma - 1) / (2 * gamma)):
            return gas
        return rho * ((gamma + 1) * ratio + gamma - 1) / ((gamma - 1) * ratio + gamma + 1), speed, pressure
    if u >= sound:
        return gas
    if speed > sound * ratio ** ((gamma - 1) / (2 * gamma)):
        speed = (2 * sound + (gamma - 1) * u) / (gamma + 1)
        ratio = (speed / sound) ** (2 * gamma / (gamma - 1))
    return rho * ratio ** (1 / gamma), speed, p * ratio


@inner
def _from_rest(given: State, speed: float, gamma: float, r: float) -> State:
    """A reservoir's gas as it comes in at this speed."""
    cooled = 1 - (gamma - 1) / (2 * gamma) * speed * speed / (r * given[2])
    pressure = given[0] * cooled ** (gamma / (gamma - 1))
    return pressure / (r * given[2] * cooled), -speed, pressure


@inner
def _mismatch(kind: int, given: State, gas: State, unknown: float, gamma: float, r: float) -> float:
    """Between the velocities on the two sides of the contact. It falls as the unknown rises."""
    if kind == _WALL:
        return _velocity_behind(gas, unknown, gamma)
    if kind == _HELD:
        outside = given[0] / (r * given[2]), -given[1], given[0]
        return _velocity_behind(gas, unknown, gamma) + _velocity_behind(outside, unknown, gamma)
    return -unknown - _velocity_behind(gas, _from_rest(given, unknown, gamma, r)[2], gamma)


@inner
def _regula_falsi(kind: int, given: State, gas: State, low: float, high: float, gamma: float, r: float) -> float:
    """The root of the mismatch, by the Illinois rule, or the end of the range that is nearest to one."""
    settled = _SETTLED * math.sqrt(gamma * gas[2] / gas[0])
    at_high = _mismatch(kind, given, gas, high, gamma, r)
    if at_high >= -settled:
        return high
    at_low = _mismatch(kind, given, gas, low, gamma, r)
    if at_low <= settled:
        return low
    for _ in range(_ITERATIONS):
        middle = (low * at_high - high * at_low) / (at_high - at_low)
        found = _mismatch(kind, given, gas, middle, gamma, r)
        low, at_low = (high, at_high) if found * at_high < 0 else (low, at_low / 2)
        high, at_high = middle, found
        if abs(found) <= settled or low == high:
            break
    return high
