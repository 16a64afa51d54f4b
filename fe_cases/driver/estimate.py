"""Errors from a sequence of levels. docs/errors.md gives the reasons for each rule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fe_cases.core.arrays import EPSILON, TINY, Array
from fe_cases.core.method import Value

_SAFETY = 1.5
_GUARD = 0.25  # the share of the change before last that an error always keeps
_SLOWEST = 0.9  # the ratio assumed of changes that do not shrink


@dataclass(frozen=True)
class Estimate:
    value: Array
    error: Array
    floor: Array  # the part of the error that round-off sets
    scale: float
    noise: float
    stuck: bool  # whether most of the error is noise that refinement does not lessen

    def excess(self, tolerance: float) -> float:
        """The largest error over what the tolerance allows: at most 1 when converged."""
        size, error = _largest(self.value), _largest(self.error)
        about_zero = size <= 3 * error or (
            size <= 1e-4 * self.scale and error <= 10 * (_largest(self.floor) + self.noise)
        )
        allowed = tolerance * (max(size, self.scale) if about_zero else size)
        return error / allowed if allowed else math.inf if error else 0.0

    @property
    def at_round_off(self) -> bool:
        return _largest(self.error) <= 30 * _largest(self.floor)


def estimate(history: Sequence[Value], unknowns: int, order: float | None = None) -> Estimate:
    """The best value of a sequence, and its error. With a formal `order`, the steps halve and are extrapolated."""
    last = history[-1]
    values = np.array([level.value for level in history[-4:]], dtype=float)
    values[~np.isfinite(values)] = np.nan
    size = max(_largest(values[-1]), last.scale)
    floor = np.full(values[-1].shape, 8 * EPSILON * math.sqrt(max(unknowns, 1)) * size)
    if not unknowns:
        value, error = values[-1], np.zeros_like(floor)
    elif order is not None and len(values) == 4:
        value, error = _extrapolated(values, order, floor)
    else:
        value, error = values[-1], _tail(values, floor)
    # A number that an earlier level lacked has no digits yet.
    error = np.where(np.isnan(error) & np.isfinite(value), size, error)
    noises = [_largest(np.asarray(level.noise)) for level in history[-3:]]
    stuck = noises[-1] > 2 * _largest(error) and noises[-1] > 0.7 * noises[0]
    return Estimate(
        value, np.where(np.isnan(value), np.nan, error + floor + last.noise), floor, last.scale, noises[-1], stuck
    )


def _tail(values: Array, floor: Array) -> Array:
    """What the changes still to come can add up to."""
    changes = np.abs(np.diff(values, axis=0))
    if len(changes) < 2:
        return np.full(floor.shape, np.nan)
    before, latest = changes[-2:]
    noise = 30 * _largest(floor)
    ratio = _largest(latest) / max(_largest(before), noise, TINY)
    if len(changes) > 2 and ratio > 0.5:
        # One small change by chance makes the next look slow; two steps show the true rate.
        ratio = min(ratio, max(math.sqrt(_largest(latest) / max(_largest(changes[-3]), noise, TINY)), 0.5))
    ratio = min(ratio, _SLOWEST)
    error = np.maximum(_SAFETY * max(1.0, ratio / (1 - ratio)) * latest, _GUARD * before)
    # The numbers of one quantity come from one field, so none is far better known than the worst.
    return np.maximum(error, 0.1 * _largest(error))


def _extrapolated(values: Array, order: float, floor: Array) -> tuple[Array, Array]:
    """Richardson's value from four grids: at the formal order where the grids show it, else at the observed one."""
    steps = np.diff(values, axis=0)
    orders = [_observed_order(steps[i], steps[i + 1]) for i in (0, 1)]
    if abs(orders[1] - order) < 0.25 and abs(orders[0] - order) < 0.6:
        improved = values[1:] + steps / (2**order - 1)
        return improved[-1], _tail(improved, floor)
    if min(orders) > 0.4 and abs(orders[1] - orders[0]) < 0.2:
        before, latest = (values[i + 2] + steps[i + 1] / (2 ** orders[i] - 1) for i in (0, 1))
        error = np.maximum(2 * _SAFETY * np.abs(latest - before), _GUARD * np.abs(latest - values[-1]))
        return latest, np.maximum(error, 0.1 * _largest(error))
    return values[-1], _tail(values, floor)


def _observed_order(coarse: Array, fine: Array) -> float:
    """From two successive changes; zero where they do not point the same way."""
    coarse, fine = np.nan_to_num(coarse), np.nan_to_num(fine)
    along, square = float(np.sum(coarse * fine)), float(np.sum(fine * fine))
    return math.log2(along / square) if along > 0 and square > 0 else 0.0


def _largest(array: Array) -> float:
    return float(np.max(np.abs(array), initial=0.0, where=np.isfinite(array)))
