"""What a shock costs a scheme that is not conservative, however fine the grid.

One whose fall in velocity is z times the speed of sound c runs too slowly by a multiple of z^2 c, and leaves a state
that is off by a multiple of z^3. One that barely moves, so that the wave speed U - c changes sign across it, may
stick to the grid, and so lag by a multiple of z c. A shock is a fall across one cell that does not halve with the cell.
"""

from bisect import bisect_right
from dataclasses import dataclass, field

import numpy as np

from fe_cases.cases.channel.problem import Channel
from fe_cases.core.arrays import Array
from fe_cases.fd.fronts import PERSISTS

# The multiples, about 1.5 times the largest that were measured against the Rankine-Hugoniot relations.
_SPEED_ERROR = 1.0
_ENTROPY_ERROR = 1 / 8  # times gamma^2 - 1
_WAVE_ERROR = 0.15  # times c / |U - c|
_STICKING = 1.0  # times gamma + 1: such a shock's whole speed is at most half of that, times z c

_FOOT = 0.03  # of the steepest fall across a cell: a front ends where the falls are gentler
_FORMED = 0.1  # of the steepest fall of all moments: a gentler compression is not yet, or no longer, a shock
_LEAST_DRIFT = 1e-6  # a floor under |U - c| / c, which is a divisor


@dataclass
class Compressions:
    """The steepest fall in velocity at each of many moments.

    A moment is (time, c, |U - c| / c, the fall across its steepest cell over c, its whole fall over c, and whether
    it may stick).
    """

    moments: list[tuple[float, ...]] = field(default_factory=list)

    def record(self, t: float, velocity: Array, sound: Array) -> None:
        falls = -np.diff(velocity)
        steepest = int(falls.argmax())
        if falls[steepest] > 0:
            gentle = np.flatnonzero(np.r_[True, falls < _FOOT * falls[steepest], True])
            after = np.searchsorted(gentle, steepest + 1)
            ends = [gentle[after - 1], gentle[after] - 1]
            machs = np.abs(velocity[ends]) / sound[ends]
            c, drift = sound[ends].min(), np.abs(velocity[ends] / sound[ends] - 1).max()
            self.moments.append(
                (t, c, drift, falls[steepest] / c, np.ptp(velocity[ends]) / c, bool(np.prod(machs - 1) < 0))
            )

    def lasting(self, coarser: "Compressions", problem: Channel, t: float) -> tuple[float, float]:
        """By this time: how far a shock may be from its place, and the relative error of the state that it leaves."""
        (times, sound, drift, steepest, whole, sticks), others = self._until(t), coarser._until(t)
        if not steepest.max(initial=0) > PERSISTS * others[3].max(initial=0):
            return 0.0, 0.0
        z = np.where(steepest > _FORMED * steepest.max(), whole, 0)
        wrong = z**3 * (_ENTROPY_ERROR * (problem.gas.gamma**2 - 1) + _WAVE_ERROR / np.clip(drift, _LEAST_DRIFT, 1))
        each_pass = np.trapezoid(wrong * drift * sound, times) / problem.length
        shift = np.trapezoid((_SPEED_ERROR * z + _STICKING * (problem.gas.gamma + 1) * sticks) * z * sound, times)
        return min(float(shift), problem.length), float(max(wrong.max(), each_pass))

    def _until(self, t: float) -> Array:
        return np.array(self.moments[: bisect_right(self.moments, (t, np.inf))]).reshape(-1, 6).T
