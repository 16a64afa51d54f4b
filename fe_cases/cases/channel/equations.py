"""The channel's equations as Q_t + A(Q) Q_x = f, with their waves in closed form.

    rho_t + U rho_x + rho U_x                  = -rho U A'/A
    U_t + U U_x + (R T / rho) rho_x + R T_x    = force / rho
    T_t + U T_x + (gamma - 1) T U_x + surplus  = (heat - force U) / (rho cv) - (gamma - 1) T U A'/A

The surplus is the thesis's: k (U^2 rho_t / rho + 2 U U_t) with k = 1 / (2 cv), where physics has k = 0.
Waves are written in their lag, s = U - speed. Each row of B ends in 1, as in the thesis.
"""

import numpy as np

from fe_cases.cases.channel.problem import Channel
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.fd.characteristics import Waves

_SIDES = np.array([[1.0], [0.0], [-1.0]])
_FAST = 0.2  # the Mach number from which the thesis's wave speeds are checked, which costs a cubic at each point
_MERGED = 0.01  # of the flow's speed: two wave speeds this close are about to turn complex


class Full:
    """Q = (rho, U, T). Physics gives the speeds U - c, U and U + c."""

    variables: tuple[str, ...] = ("density", "velocity", "temperature")

    def __init__(self, problem: Channel) -> None:
        self.r, self.gamma = problem.gas.constant, problem.gas.gamma
        self.cv = self.r / (self.gamma - 1)
        self.k = 0.5 / self.cv if problem.energy == "wang" else 0.0

    def sound(self, temperature: Array) -> Array:
        return np.sqrt(self.gamma * self.r * np.abs(temperature))  # a trial step may overshoot zero

    def source(self, state: Array, widening: Array, force: Array, heat: Array) -> Array:
        """f, from (rho, U, T), A'/A, and the force and heat in a unit of volume."""
        rho, u, t = state
        warming = (heat - force * u) / (rho * self.cv) - (self.gamma - 1) * t * u * widening
        return self._less_surplus(state, np.array([-rho * u * widening, force / rho, warming]))

    def matrix(self, q: Array) -> Array:
        rho, u, t = q
        rows = [[u, rho, 0 * u], [self.r * t / rho, u, self.r + 0 * u], [0 * u, (self.gamma - 1) * t, u]]
        return self._less_surplus(q, np.array(rows))

    def waves(self, q: Array) -> Waves:
        rho, u, t = q
        lag = self._lags(u, t)
        speeds, squared = u - lag, lag * lag / self.r
        left, right = np.empty((2, 3, 3, len(u)))
        left[:, 0], left[:, 1], left[:, 2] = (squared - (self.gamma - 1) * t) / rho, lag / -self.r, 1
        if self.k:
            left[:, 0] += self.k * u * (2 * speeds + u) / rho
            left[:, 1] += 2 * self.k * u
        right[0], right[1], right[2] = rho, -lag, squared - t
        return _normalised(speeds, left, right)

    def _lags(self, u: Array, t: Array) -> Array:
        """The roots of s^3 - 2 g U s^2 + (3 g U^2 - c^2) s - g U^3, with g = k R. Complex ones come out equal."""
        if not self.k:
            return _SIDES * self.sound(t)
        g = self.k * self.r
        mean, linear = 2 / 3 * g * u, 3 * g * u * u - self.gamma * self.r * t
        radius = np.sqrt(np.abs(mean * mean - linear / 3))
        cosine = (mean * (2 * mean * mean - linear) + g * u * u * u) / (2 * radius * radius * radius)
        return mean + 2 * radius * np.cos((np.arccos(np.clip(cosine, -1, 1)) - 2 * np.pi * (1 - _SIDES)) / 3)

    def _less_surplus(self, state: Array, rows: Array) -> Array:
        if self.k:
            rows[-1] -= self.k * state[1] * (state[1] * rows[0] / state[0] + 2 * rows[1])
        return rows


class Reduced(Full):
    """Q = (U, T), with rho_t = 0 and rho_x / rho = -U_x / U - A'/A."""

    variables = ("velocity", "temperature")

    def source(self, state: Array, widening: Array, force: Array, heat: Array) -> Array:
        rho, u, t = state
        push = force / rho + self.r * t * widening
        warming = (heat - force * u) / (rho * self.cv) - (self.gamma - 1) * t * u * widening
        return np.array([push, warming - 2 * self.k * u * push])

    def matrix(self, q: Array) -> Array:
        u, t = q
        momentum = np.array([u - self.r * t / u, self.r + 0 * u])
        return np.array([momentum, [(self.gamma - 1) * t, u] - 2 * self.k * u * momentum])

    def waves(self, q: Array) -> Waves:
        (a, b), (c, d) = self.matrix(q)
        speeds = (a + d) / 2 - _SIDES[::2] * np.sqrt(np.maximum((a - d) ** 2 / 4 + b * c, 0))
        left, right = np.empty((2, 2, 2, len(a)))
        left[:, 0], left[:, 1] = (speeds - d) / b, 1
        right[0], right[1] = b, speeds - a
        return _normalised(speeds, left, right)


def equations(problem: Channel) -> Full:
    return Reduced(problem) if problem.model == "reduced" else Full(problem)


def require_hyperbolic(gas: Full, x: Array, t: float, state: Array) -> None:
    """Refuse a flow (rho, U, T) whose waves, under the thesis's energy, have no real speeds."""
    if gas.k and (np.abs(state[1]) / gas.sound(state[2])).max() > _FAST:
        gaps = np.diff(gas.waves(state[-len(gas.variables) :]).speeds, axis=0).min(axis=0)
        for i in np.flatnonzero(~(gaps > _MERGED * np.abs(state[1]))):
            raise InputError(
                f"the flow is too fast at x = {x[i]:.4g} m, t = {t:.4g} s; "
                'the thesis\'s energy is not hyperbolic there; use energy = "physical"'
            )


def _normalised(speeds: Array, left: Array, right: Array) -> Waves:
    right /= np.einsum("ijn,jin->in", left, right)
    return Waves(speeds, left, right)
