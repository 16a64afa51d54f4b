"""Where the shocks are in a profile (rho, U, T, p, ...) that was captured on a grid."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fe_cases.cases.channel.fv.errors import tail
from fe_cases.core.arrays import Array
from fe_cases.fd.fronts import greatest

_CORE, _SIDE = 3, 10  # cells to either side of a shock: that hold most of its jump, and that reach the gas beyond it
_SHARP = 0.75  # of the fall over twice those cells: a smooth compression has a half
_SAME = 0.25  # of a shock's strength: on a coarser grid, a weaker one is another
_WEAKEST = 1e-4  # the fall in velocity over the speed of sound, under which a shock is lost among the ripples
_RIPPLE = 0.01  # and its share of the steepest fall, under which it is another front's ripple
_WITHIN_CELL = 0.25  # the least error, as a shock's shape depends on where in its cell it is
_ALIKE = 0.01  # of the strongest: another this close to it may really be the stronger


@dataclass(frozen=True)
class Shock:
    """Places and errors are shares of the length. `strength` is the logarithm of the ratio of the pressures."""

    place: float
    strength: float
    error: float = np.nan
    rival: float | None = None  # the place of another that is about as strong


def strongest_shock(profiles: Sequence[Array]) -> Shock | None:
    """From up to three grids that halve. The error needs all three, and is NaN until then."""
    *coarser, fine = map(_shocks, profiles)
    if coarser:  # a steep wave that the finer grid resolves is none
        fine = [shock for shock in fine if _nearest(coarser[-1], shock)]
    if not fine:
        return None
    strength, cell = max(shock.strength for shock in fine), 1 / (profiles[-1].shape[1] - 1)
    first, *rivals = (shock for shock in fine if shock.strength >= (1 - _ALIKE) * strength)
    rival = next((other.place for other in rivals if other.place > first.place + _SIDE * cell), None)
    error = np.nan
    if len(coarser) == 2 and (coarse := _nearest(coarser[0], first)) and (middle := _nearest(coarser[1], first)):
        error = tail(*np.abs(np.diff([coarse.place, middle.place, first.place]))) + _WITHIN_CELL * cell
    return Shock(first.place, first.strength, float(error), rival)


def _shocks(profile: Array) -> list[Shock]:
    sound = np.sqrt(profile[3] / profile[0]).mean()  # or near enough
    falls, wider = (_falls(profile[1], reach) / sound for reach in (_CORE, 2 * _CORE))
    peaks = (falls == greatest(falls, _SIDE)) & (falls > max(_WEAKEST, _RIPPLE * falls.max()))
    found = (_shock_at(profile, point) for point in np.flatnonzero(peaks & (falls > _SHARP * wider)).tolist())
    return [shock for shock in found if shock]


def _falls(velocity: Array, reach: int) -> Array:
    padded = np.pad(velocity, reach, "edge")
    return padded[: -2 * reach] - padded[2 * reach :]


def _nearest(others: list[Shock], shock: Shock) -> Shock | None:
    """The same shock on a coarser grid."""
    alike = [other for other in others if other.strength > _SAME * shock.strength]
    return min(alike, key=lambda other: abs(other.place - shock.place), default=None)


def _shock_at(profile: Array, point: int) -> Shock | None:
    """The sharp step that holds as much pressure as the smeared one."""
    cells = profile.shape[1] - 1
    low, high = max(point - _SIDE, 0), min(point + _SIDE, cells)
    u, p = profile[1, low : high + 1], profile[3, low : high + 1]
    if not u[0] - u[-1] > np.ptp(u) / 2 or not abs(p[0] - p[-1]) > np.ptp(p) / 2:
        return None  # a ripple, which leaves the gas as it was
    # The gas on each side goes on along its own slope.
    first, last = max(low - _CORE, 0), min(high + _CORE, cells)
    left = p[0] + (p[0] - profile[3, first]) / max(low - first, 1) * np.arange(len(p))
    right = p[-1] + (p[-1] - profile[3, last]) / max(last - high, 1) * np.arange(len(p))[::-1]
    if not ((left - right) / (p[0] - p[-1]) > _SAME).all():  # another front is too near for that
        left, right = np.full_like(p, p[0]), np.full_like(p, p[-1])
    behind = np.trapezoid((p - right) / (left - right))
    sides = (np.interp(behind, np.arange(len(p)), np.abs(side)) for side in (left, right))
    return Shock((low + behind) / cells, float(np.ptp(np.log(list(sides)))))
