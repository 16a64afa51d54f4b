"""A number, or an array of numbers, with its error."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fe_cases.core.arrays import TINY, Array

_PLAIN = range(-4, 7)  # the powers of ten that read well with no exponent
_DECIMALS = 15  # that a float holds after its first digit
_SLACK = 1e-9  # so that round-off does not raise an error that already has two digits


@dataclass(frozen=True)
class Quantity:
    """`value` is a float or nested lists of floats, with None where it is not finite.

    `error` is absolute and has the same shape. It is None on a fixed mesh or grid.
    `labels` names the places along each axis of `value`.
    """

    value: Any
    error: Any
    unit: str = ""
    labels: tuple[tuple[str, ...], ...] = ()

    def to_dict(self) -> dict[str, Any]:
        labels = {"labels": [list(axis) for axis in self.labels]} if self.labels else {}
        return {"value": self.value, "error": self.error, "unit": self.unit, **labels}


def listed(array: Array) -> Any:
    """An array as strict JSON has it."""
    return np.where(np.isfinite(array), array + 0.0, np.array(None)).tolist()


def entries(name: str, quantity: Quantity) -> Iterator[tuple[str, float, float]]:
    """Each number of a quantity as (label, value, error), with NaN for what is missing."""
    values = np.array(quantity.value, dtype=float)
    errors = np.broadcast_to(np.array(quantity.error, dtype=float), values.shape)
    for index in np.ndindex(values.shape):
        where = [quantity.labels[axis][i] if quantity.labels else str(i) for axis, i in enumerate(index)]
        yield f"{name} [{', '.join(where)}]" if where else name, float(values[index]), float(errors[index])


def digits(value: float, error: float) -> str:
    """The value, rounded to the first digit of its error."""
    if math.isnan(value):
        return "not finite"
    if math.isnan(error) or error == 0:
        return f"{value:.10g}"
    last = math.floor(math.log10(error))
    rounded = round(value, -last) + 0.0
    if rounded == 0:
        return "0"
    first = math.floor(math.log10(abs(rounded)))
    if first in _PLAIN and last <= 0:
        return f"{rounded:.{min(-last, _DECIMALS - first)}f}"
    return f"{rounded:.{min(max(first - last, 0), _DECIMALS)}e}"


def bound(error: float) -> str:
    """The error to two digits, never rounded down."""
    if math.isnan(error):
        return ""
    if error < TINY:
        return "0"
    unit = 10.0 ** (math.floor(math.log10(error)) - 1)
    return f"{math.ceil(error / unit - _SLACK) * unit:.1e}"
