"""The errors at jumps, which refinement does not show.

A jump is a difference between neighbours that does not halve with the spacing. A value beside one may be anywhere
in its range. The scheme is not conservative either: a shock whose fall in velocity is z times the speed of sound
runs at a speed that is off by a multiple of z^2 c, and leaves a state that is off by a multiple of z^3.
"""

from bisect import bisect_right
from dataclasses import dataclass, field

import numpy as np

from fe_cases.cases.channel.problem import Channel, stations
from fe_cases.core.arrays import Array

_PERSISTS = 0.65  # of the coarser grid's difference; a smooth one keeps 0.5, and a contact's at least 0.7
_NEAR = 6  # cells
# The multiples, about 1.5 times the largest that were measured against the Rankine-Hugoniot relations.
_SPEED_ERROR = 1.0
_ENTROPY_ERROR = 1 / 8  # times gamma^2 - 1
_WAVE_ERROR = 0.15  # times c / |U - c|


@dataclass
class Compressions:
    """The steepest fall in velocity at each of many moments.

    A moment is (time, c, |U - c| / c, the fall across its steepest cell over c, its whole fall over c).
    """

    moments: list[tuple[float, ...]] = field(default_factory=list)

    def record(self, t: float, velocity: Array, sound: Array) -> None:
        falls = -np.diff(velocity)
        steepest = int(falls.argmax())
        if falls[steepest] > 0:
            gentle = np.flatnonzero(np.r_[True, falls < 0.03 * falls[steepest], True])
            after = np.searchsorted(gentle, steepest + 1)
            ends = [gentle[after - 1], gentle[after] - 1]
            c, drift = sound[ends].min(), np.abs(velocity[ends] / sound[ends] - 1).max()
            self.moments.append((t, c, drift, falls[steepest] / c, np.ptp(velocity[ends]) / c))

    def lasting(self, coarser: "Compressions", problem: Channel, t: float) -> tuple[float, float]:
        """By this time: how far a shock may be from its place, and the relative error of the state that it leaves."""
        (times, sound, drift, steepest, whole), others = self._until(t), coarser._until(t)
        if not steepest.max(initial=0) > _PERSISTS * others[3].max(initial=0):
            return 0.0, 0.0
        z = np.where(steepest > 0.1 * steepest.max(), whole, 0)
        wrong = z**3 * (_ENTROPY_ERROR * (problem.gas.gamma**2 - 1) + _WAVE_ERROR / np.clip(drift, 1e-6, 1))
        each_pass = np.trapezoid(wrong * drift * sound, times) / problem.length
        shift = _SPEED_ERROR * np.trapezoid(z**2 * sound, times)
        return min(float(shift), problem.length), float(max(wrong.max(), each_pass))

    def _until(self, t: float) -> Array:
        return np.array(self.moments[: bisect_right(self.moments, (t, np.inf))]).reshape(-1, 5).T


@dataclass(frozen=True)
class Doubt:
    """`noise` is indexed [time, quantity, station]. `obstacle` is what keeps it over the tolerance, if anything."""

    noise: Array
    warnings: tuple[str, ...] = ()
    obstacle: str = ""


type Run = tuple[Array, Compressions]  # with the profiles [time, quantity, point]


def doubt(problem: Channel, run: Run, coarser: Run, values: Array, scales: Array, tolerance: float) -> Doubt:
    """What jumps add to the error of these values at the stations."""
    profiles, places = run[0], stations(problem)
    x = np.linspace(0, problem.length, profiles.shape[2])
    noise, heights = np.zeros_like(values), np.zeros_like(profiles)
    for i, t in enumerate(problem.times):
        near = _near_jumps(profiles[i], coarser[0][i])
        shift, wrong = run[1].lasting(coarser[1], problem, t)
        noise[i] = _spread(profiles[i], x, places, values[i], near, shift) + wrong * scales[:, None]
        heights[i, :, 1:] = near[:, 1:] * np.abs(np.diff(profiles[i])) / scales[:, None]
    warnings = []
    if heights.max() > tolerance:
        i, _, point = np.unravel_index(heights.argmax(), heights.shape)
        where = f"x = {x[point]:.3g} m at t = {problem.times[i]:.6g} s"
        warnings.append(f"the flow jumps near {where}; point values do not converge at a jump")
    if wrong > tolerance / 10:
        warnings.append(f"the scheme is not conservative, so a shock adds {wrong:.0e} to the relative errors")
    excess = noise / (tolerance * np.maximum(np.abs(values).max(axis=(0, 2)), 1e-4 * scales))[:, None]
    i, _, place = np.unravel_index(excess.argmax(), excess.shape)
    obstacle = f"a jump holds up the error at x = {places[place]:.6g} m, t = {problem.times[i]:.6g} s"
    return Doubt(noise, tuple(warnings), obstacle if excess.max() > 1 else "")


def _near_jumps(profile: Array, coarser: Array) -> Array:
    """Whether each point of a profile [quantity, point] is near a jump, from the same on a coarser grid."""
    from scipy.ndimage import maximum_filter1d

    fine, coarse = (np.abs(np.diff(values, append=values[:, -1:])) for values in (profile, coarser))
    ratio = (profile.shape[1] - 1) / (coarser.shape[1] - 1)
    coarse = coarse[:, (np.arange(profile.shape[1]) / ratio).astype(int)]
    return maximum_filter1d(fine, 2 * _NEAR + 1) > _PERSISTS * maximum_filter1d(coarse, 2 * _NEAR + 1)


def _spread(profile: Array, x: Array, places: Array, values: Array, near: Array, shift: float) -> Array:
    """How far the profile strays from its values at these places: within the shift, and some cells more at a jump."""
    noise = np.zeros_like(values)
    if shift:
        for side in np.linspace(-shift, shift, 9):
            moved = [np.interp(places + side, x, row) - np.interp(places, x, row) for row in profile]
            noise = np.maximum(noise, np.abs(moved))
    nearest, reach = np.rint(places / x[1]).astype(int), int(shift / x[1])
    for quantity, place in zip(*np.nonzero(near[:, nearest]), strict=True):
        window = profile[quantity, max(nearest[place] - _NEAR - reach, 0) : nearest[place] + _NEAR + reach + 1]
        noise[quantity, place] = np.abs(window - values[quantity, place]).max()
    return noise
