"""The channel on a grid: a set of ordinary differential equations in time.

The unknowns y go point by point, so that the Jacobian is banded. At an end, each condition takes the place of one
entering wave and fixes one unknown. Such a held unknown has no rate: it is read from the conditions whenever needed.
"""

from collections.abc import Callable

import numpy as np

from fe_cases.cases.channel.ends import Ends, Kind
from fe_cases.cases.channel.equations import equations
from fe_cases.cases.channel.fd.duct import Duct
from fe_cases.cases.channel.problem import Channel
from fe_cases.core.arrays import Array
from fe_cases.fd.characteristics import Differences, Waves, constrained

STILL = np.zeros(4)  # the rates of conditions that do not change
_HELD_AT_INLET = {Kind.WALL: [1], Kind.STATIC: [0, 2], Kind.RESERVOIR: [0, 2], Kind.HELD: [0, 1, 2]}  # of (rho, U, T)
_UNCHANGED = 1e-9  # relative: so small a change of the conditions sends no wave worth following
_SUBSTEPS = 32  # of the midpoint rule across a jump in the conditions, as the waves change with the state


def conditions(problem: Channel) -> Callable[[Array | float], Array]:
    """By time: the density, velocity and temperature at the inlet or in its reservoir, and the outlet's pressure."""
    ends = Ends(problem)

    def at(t: Array | float) -> Array:
        (pressure, velocity, temperature), outlet = ends.at(t)
        return np.array([pressure / (problem.gas.constant * temperature), velocity, temperature, outlet[0]])

    return at


class Flow:
    """`given` is always a set of `conditions`, and `change` their rates."""

    def __init__(self, problem: Channel, duct: Duct) -> None:
        self.problem, self.duct, self.x, self.gas = problem, duct, duct.x, equations(problem)
        self.differences = Differences(problem.fd.stencil, self.x)
        self.count = len(self.gas.variables)
        self.reduced, self.kinds = self.count == 2, Ends(problem).kinds
        # Which of the conditions fix an unknown at the inlet. The reduced model has no density among its unknowns.
        self._inlet = np.array(_HELD_AT_INLET[self.kinds[0]])[3 - self.count :]
        self._fixed = self._inlet - (3 - self.count)
        self._gradient = np.eye(self.count)[self._fixed]
        last = self.count * (len(self.x) - 1) + (self.kinds[1] == Kind.WALL)
        self.held = np.r_[self._fixed, [last] if problem.outlet else []].astype(int)
        self.band = self.count * (self.differences.reach + 1) - 1
        self.border = self.band + 1 if self.reduced else 0  # the inlet sets the mass flow everywhere

    def unknowns(self, state: Array) -> Array:
        """y from (rho, U, T)."""
        return state[-self.count :].T.flatten()

    def sizes(self, state: Array) -> Array:
        """Against which the errors of y are judged. The reduced model's density follows U, however slow."""
        return self.unknowns(np.array([state[0], state[1] if self.reduced else self.gas.sound(state[2]), state[2]]))

    def state(self, y: Array, given: Array) -> Array:
        """(rho, U, T) from y."""
        state = np.empty((3, len(self.x)))
        state[-self.count :] = y.reshape(-1, self.count).T
        if self.reduced:
            state[0] = (
                self._at_inlet(state[1, 0], given)[0] * state[1, 0] * self.duct.area[0] / (state[1] * self.duct.area)
            )
        return state

    def filled(self, y: Array, given: Array) -> Array:
        """With the held unknowns set."""
        y = y.copy()
        inlet = self._at_inlet(y[self.count - 2], given)
        y[self._fixed] = inlet[self._inlet]
        if self.kinds[1] == Kind.WALL:
            y[-2] = 0
        elif self.problem.outlet:
            density = given[3] / (self.gas.r * y[-1])
            area = self.duct.area
            y[-self.count] = inlet[0] * y[0] * area[0] / (density * area[-1]) if self.reduced else density
        return y

    def rates(self, t: float, y: Array, given: Array, change: Array = STILL) -> Array:
        state = self.state(y, given)
        q, options = state[-self.count :], self.problem.fd
        source = self.gas.source(state, self.duct.widening, *self.duct.sources(t, state))
        if options.scheme == "conventional":
            waves, rate = self.gas.waves(q[:, [0, -1]]), self.differences.conventional(self.gas.matrix(q), q, source)
        else:
            form = self.differences.transformed if options.form == "transformation" else self.differences.solved
            waves = self.gas.waves(q)
            rate = form(waves, q, source)
        return self._at_ends(rate, q, waves, given, change)

    def cross_jump(self, y: Array, before: Array, after: Array) -> Array:
        """Across a sudden change of the conditions, which sends waves inward and leaves those going out as they are."""
        if np.allclose(before, after, rtol=_UNCHANGED, atol=0):
            return self.filled(y, after)

        def along(share: float, y: Array) -> Array:
            given = before + share * (after - before)
            q = self.filled(y, given).reshape(-1, self.count).T
            return self._at_ends(0 * q, q, self.gas.waves(q[:, [0, -1]]), given, after - before) / _SUBSTEPS

        for share in np.arange(_SUBSTEPS) / _SUBSTEPS:
            y = y + along(share + 0.5 / _SUBSTEPS, y + along(share, y) / 2)
        return self.filled(y, after)

    def met_by(self, state: Array) -> Array:
        """The conditions that this state meets."""
        met = np.r_[state[:, 0], self.gas.r * state[0, -1] * state[2, -1]]
        if self.kinds[0] == Kind.RESERVOIR:
            met[:3] = self._expanded(met[:3], -(met[1] ** 2))
        held = [*np.isin(range(3), _HELD_AT_INLET[self.kinds[0]]), self.kinds[1] == Kind.RESERVOIR]
        return np.where(held, met, conditions(self.problem)(0.0))

    def _at_inlet(self, velocity: float, given: Array) -> Array:
        """(rho, U, T), of which the conditions fix some."""
        return self._expanded(given, velocity**2) if self.kinds[0] == Kind.RESERVOIR else given

    def _expanded(self, state: Array, gain: float) -> Array:
        """(rho, U, T) after U^2 has gained so much in a steady flow without loss. U itself is left as it is."""
        temperature = state[2] - gain / (2 * self.gas.gamma * self.gas.cv)
        return np.array([state[0] * (temperature / state[2]) ** (1 / (self.gas.gamma - 1)), state[1], temperature])

    def _at_ends(self, rate: Array, q: Array, waves: Waves, given: Array, change: Array) -> Array:
        gradient, wanted, power = self._gradient, change[self._inlet], 1 / (self.gas.gamma - 1)
        if reservoir := self.kinds[0] == Kind.RESERVOIR:
            # The conditions are on log rho - log T / (gamma - 1), which is the entropy, and on T + U^2 / (2 cp).
            rows = [[1 / q[0, 0], 0, -power / q[-1, 0]], [0, q[-2, 0] / (self.gas.gamma * self.gas.cv), 1]]
            entropy = change[0] / given[0] - power * change[2] / given[2]
            gradient, wanted = (
                np.array(rows)[3 - self.count :, -self.count :],
                np.array([entropy, change[2]])[3 - self.count :],
            )
        rate[:, 0] = constrained(rate[:, 0], waves.right[:, -len(self._fixed) :, 0], gradient, wanted)
        if self.kinds[1] == Kind.WALL:
            rate[:, -1] = constrained(rate[:, -1], waves.right[:, :1, -1], np.array([[0.0, 1, 0]]), np.zeros(1))
        elif self.problem.outlet:
            # The condition is on log p: log rho + log T, or in the reduced model log (mass flow) - log U + log T.
            growth = change[3:] / given[3]
            if self.reduced:
                gradient = np.array([-1 / q[0, -1], 1 / q[1, -1]])
                denser = entropy + power * rate[1, 0] / q[1, 0] if reservoir else change[0] / given[0]
                growth = growth - denser - rate[0, 0] / q[0, 0]
            else:
                gradient = np.array([1 / q[0, -1], 0, 1 / q[2, -1]])
            rate[:, -1] = constrained(rate[:, -1], waves.right[:, :1, -1], gradient[None], growth)
        rates = rate.T.flatten()
        rates[self.held] = 0
        return rates
