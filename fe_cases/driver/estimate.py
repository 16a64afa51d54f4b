"""Errors from a sequence of levels. docs/errors.md gives the reasons for each rule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fe_cases.core.arrays import EPSILON, TINY, Array
from fe_cases.core.method import Value

_SAFETY = 1.5
_GUARD = 0.25  # the share of the change before last that an error always keeps
_OLDER_GUARD = 1 / 64  # and of the one before that. It decides only where a change has shrunk over 16 times.
_SLOWEST = 0.9  # the ratio assumed of changes that do not shrink
_SHARED = 0.1  # of a quantity's largest error: its numbers come from one field, so none is far better known
_ROUND_OFF = 8 * EPSILON  # times the root of the unknowns, as their errors add up at random
_NOISY = 30  # times the round-off: a smaller change or error shows no rate
_ZERO = 3  # errors: a quantity within so many of zero has no size of its own to be judged by
_FAINT = (1e-4, 10)  # nor has one under this share of its scale, whose error is within so many times its noise
_CANCELLED = 0.01  # of the terms that cancel in a quantity: one that is smaller is judged against this share
_STUCK = (2, 0.7)  # noise that is so many times the error, and keeps this share over two levels, will stay
_FORMAL = (0.6, 0.25)  # how near the formal order the last two observed ones must be: the finer grids nearer
_FASTER = 0.5  # orders over the formal one, from which extrapolated values have been rid of their leading term
_LEAST_ORDER, _STEADY = 0.4, 0.2  # of a lower order: one under this magnifies errors; and how far the two may differ
_CLEAR = 0.1  # the most noise in a change that shows a lower order: more could shift it by as much as that


@dataclass(frozen=True)
class Estimate:
    value: Array
    error: Array
    floor: Array  # the part of the error that round-off sets
    scale: float
    terms: float
    noise: float
    stuck: bool  # whether most of the error is noise that refinement does not lessen
    steers: bool

    def excess(self, tolerance: float) -> float:
        """The largest error over what the tolerance allows: at most 1 when converged."""
        if not self.steers:
            return 0.0
        size, error = _largest(self.value), _largest(self.error)
        about_zero = size <= _ZERO * error or (
            size <= _FAINT[0] * self.scale and error <= _FAINT[1] * (_largest(self.floor) + self.noise)
        )
        allowed = tolerance * max(size, _CANCELLED * self.terms, self.scale if about_zero else 0.0)
        return error / allowed if allowed else math.inf if error else 0.0

    @property
    def at_round_off(self) -> bool:
        return _largest(self.error) <= _NOISY * _largest(self.floor)


def estimate(history: Sequence[Value], unknowns: int, order: float | None = None, adaptive: bool = False) -> Estimate:
    """The best value of a sequence, and its error. With a formal `order`, the steps halve and are extrapolated.

    `adaptive` levels gain some two digits each, so their older changes say nothing of the last.
    """
    last = history[-1]
    values = np.array([level.value for level in history[-4:]], dtype=float)
    values[~np.isfinite(values)] = np.nan
    size = max(_largest(values[-1]), last.scale)
    floor = np.full(values[-1].shape, _ROUND_OFF * math.sqrt(max(unknowns, 1)) * size)
    noises = [_largest(np.asarray(level.noise)) for level in history[-3:]]
    if last.error is not None:
        value, error = values[-1], np.asarray(last.error)
    elif not unknowns:
        value, error = values[-1], np.zeros_like(floor)
    elif order is not None and len(values) == 4:
        value, error = _extrapolated(values, order, size, floor, noises)
    else:
        value, error = values[-1], _tail(values, floor)
        if len(values) == 4 and not adaptive:
            error = np.maximum(error, _OLDER_GUARD * np.nan_to_num(np.abs(values[1] - values[0])))
    # A number that an earlier level lacked has no digits yet.
    error = np.where(np.isnan(error) & np.isfinite(value), size, error)
    stuck = noises[-1] > _STUCK[0] * _largest(error) and noises[-1] > _STUCK[1] * noises[0]
    error = np.where(np.isnan(value), np.nan, error + floor + last.noise)
    return Estimate(value, error, floor, last.scale, last.terms, noises[-1], stuck, last.steers)


def _tail(values: Array, floor: Array, guard: float = _GUARD) -> Array:
    """What the changes still to come can add up to."""
    changes = np.abs(np.diff(values, axis=0))
    if len(changes) < 2:
        return np.full(floor.shape, np.nan)
    before, latest = changes[-2:]
    noise = _NOISY * _largest(floor)
    ratio = _largest(latest) / max(_largest(before), noise, TINY)
    if len(changes) > 2 and ratio > 0.5:
        # One small change by chance makes the next look slow; two steps show the true rate.
        ratio = min(ratio, max(math.sqrt(_largest(latest) / max(_largest(changes[-3]), noise, TINY)), 0.5))
    ratio = min(ratio, _SLOWEST)
    error = np.maximum(_SAFETY * max(1.0, ratio / (1 - ratio)) * latest, guard * before)
    return np.maximum(error, _SHARED * _largest(error))


def _extrapolated(values: Array, order: float, size: float, floor: Array, noises: list[float]) -> tuple[Array, Array]:
    """Richardson's value from four grids: at the formal order, or at a lower one if the grids show that.

    A higher one is never believed. It means that two terms cancel for now, and the slower one will come back.
    """
    steps = np.diff(values, axis=0)
    orders = [_observed_order(steps[i], steps[i + 1]) for i in (0, 1)]
    corrections = steps / (2**order - 1)
    improved = values[1:] + corrections
    formal = abs(orders[1] - order) < _FORMAL[1] and abs(orders[0] - order) < _FORMAL[0]
    if formal or _observed_order(*np.diff(improved, axis=0)) > order + _FASTER:
        # The terms that are left can cancel too, and the slowest of them may be little faster than the one taken out.
        error = _tail(improved, floor, max(_GUARD, 2**-order))
        if _largest(np.diff(improved, axis=0)) <= _NOISY * _largest(floor):
            return improved[-1], error  # no chance makes three values agree to round-off
        # Else a term of the next order is allowed for: the correction, times the relative step that would give it.
        taken = np.abs(corrections[-1])
        return improved[-1], np.maximum(error, taken * np.minimum(taken / max(size, TINY), 1) ** (1 / order))
    clear = all(noise <= _CLEAR * _largest(step) for noise, step in zip(noises, steps, strict=True))
    if clear and min(orders) > _LEAST_ORDER and max(orders) < order and abs(orders[1] - orders[0]) < _STEADY:
        before, latest = (values[i + 2] + steps[i + 1] / (2 ** orders[i] - 1) for i in (0, 1))
        error = np.maximum(2 * _SAFETY * np.abs(latest - before), _GUARD * np.abs(latest - values[-1]))
        return latest, np.maximum(error, _SHARED * _largest(error))
    # What each of the last changes would leave if it shrank at the formal order from then on.
    left = np.max([np.abs(corrections[-1 - age]) / 2 ** (order * age) for age in range(3)], axis=0)
    return values[-1], np.maximum(_tail(values, floor), _SAFETY * left)


def _observed_order(coarse: Array, fine: Array) -> float:
    """From two successive changes; zero where they do not point the same way."""
    coarse, fine = np.nan_to_num(coarse), np.nan_to_num(fine)
    along, square = float(np.sum(coarse * fine)), float(np.sum(fine * fine))
    return math.log2(along / square) if along > 0 and square > 0 else 0.0


def _largest(array: Array) -> float:
    return float(np.max(np.abs(array), initial=0.0, where=np.isfinite(array)))
