"""What a sequence of values says about its own convergence.

From the last two changes d1 and d2 of a value f whose cells are halved each time:

    order p = log2(d1 / d2),    Richardson's value = f + d2 / (2^p - 1),    Roache's GCI = 1.25 |d2 / f| / (2^p - 1)

These hold only where the changes shrink, keep their sign and stand above the noise. Any other sequence gets a name.
An order that nothing confirms may be high by chance, so its GCI takes 3 for 1.25, and at most the method's own order.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fe_cases.core.arrays import Array

_SAFETY, _CAUTION = 1.25, 3.0
_SLOWEST = 0.1  # under this order the changes hardly shrink, and their sum is a guess
_SETTLED = 0.05  # the share by which an order may differ from the one before, or at first from the method's
_LEAST_RATE = 0.3  # digits a degree


@dataclass(frozen=True)
class Trend:
    """`rate` is the digits gained with each degree, and `gci` is relative to the value."""

    order: float | None = None
    rate: float | None = None
    richardson: float | None = None
    gci: float | None = None
    trend: str = ""


def of_halving(values: Sequence[float], round_off: float, noise: float = 0.0, formal: float = math.inf) -> Trend:
    """At the last of some values, each on cells half the size of those before. `formal` is the method's order."""
    changes = _changes(values)
    if len(changes) < 2:
        return Trend()
    if (name := _named(changes, round_off, noise)) != "monotone":
        return Trend(trend=name)
    order = math.log2(changes[-2] / changes[-1])
    if len(changes) == 2:
        expected = formal
    elif _named(changes[:-1], round_off, noise) == "monotone":
        expected = math.log2(changes[-3] / changes[-2])
    else:
        expected = math.inf
    settled, latest = abs(order - expected) <= _SETTLED * order, float(changes[-1])
    band = _SAFETY * latest / (2**order - 1) if settled else _CAUTION * latest / (2 ** min(order, formal) - 1)
    return Trend(
        order=order,
        richardson=values[-1] + latest / (2**order - 1),
        gci=abs(band / values[-1]) if values[-1] else None,
        trend="asymptotic" if settled else name,
    )


def of_rising_degree(values: Sequence[float], round_off: float, noise: float = 0.0) -> Trend:
    """At the last of the values of degrees 1, 2, ... No power of a cell size fits them, so they have no order."""
    changes = _changes(values)
    if len(changes) < 2:
        return Trend()
    name = _named(changes, round_off, noise)
    if len(changes) < 4 or abs(changes[-1]) <= round_off + noise:
        return Trend(trend=name)
    # The largest change still to come, so that one that is small by chance counts for nothing.
    digits = -np.log10(np.maximum.accumulate(np.abs(changes[::-1]))[::-1])
    early, late = _rates(digits)
    # An error that falls like a power of the degree gains fewer digits at each. This one must keep up clearly better.
    first, last = _rates(np.log10(np.arange(len(values) - len(changes), len(values)) + 0.5))
    if late >= max(_LEAST_RATE, early * (1 + 2 * last / first) / 3):
        return Trend(trend="exponential", rate=_slope(digits))
    return Trend(trend=name)


def _changes(values: Sequence[float]) -> Array:
    """Since the last level that had no value."""
    missing = np.flatnonzero(~np.isfinite(values))
    return np.diff(values[missing[-1] + 1 if len(missing) else 0 :])


def _named(changes: Array, round_off: float, noise: float) -> str:
    before, latest = changes[-2:]
    if np.abs(changes).max() <= round_off:
        return "flat"
    if abs(latest) <= round_off + noise:
        return "round-off" if abs(latest) <= round_off else "noise"
    if abs(before) > round_off + noise and (before > 0) != (latest > 0):
        return "oscillating"
    return "monotone" if abs(before) >= 2**_SLOWEST * abs(latest) else "diverging"


def _rates(digits: Array) -> tuple[float, float]:
    """Over the first half and over the second."""
    half = len(digits) // 2 + 1
    return _slope(digits[:half]), _slope(digits[-half:])


def _slope(digits: Array) -> float:
    return float(np.polyfit(np.arange(len(digits)), digits, 1)[0])
