"""Where a costly function of one number crosses zero. It is NaN where it has no value."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from fe_cases.core.arrays import Array

type Function = Callable[[float], float]

_HALVINGS = 20  # towards the edge of the values, beside which a root may lie


@dataclass(frozen=True)
class Scan:
    places: Array
    values: Array

    def crossings(self, falling: bool) -> Array:
        """The samples after which the function falls through zero, or rises."""
        before, after = self.values[:-1], self.values[1:]
        return np.flatnonzero((before > 0) & (after <= 0) if falling else (before <= 0) & (after > 0))

    def root(self, function: Function, crossing: int, tolerance: float) -> float | None:
        """Of a more exact function than the one scanned, which may put the root just past a sample."""
        for low, high in crossing + np.array([[0, 1], [-1, 1], [0, 2]]):
            if low >= 0 and high < len(self.places) and function(self.places[low]) * function(self.places[high]) <= 0:
                return root_between(function, self.places[low], self.places[high], tolerance)
        return None


def root_between(function: Function, low: float, high: float, tolerance: float) -> float | None:
    """To a relative tolerance. None if the signs are alike, or if the function has no value somewhere between."""
    try:
        return brentq(function, low, high, xtol=tolerance**2 * (high - low), rtol=tolerance, disp=False)
    except ValueError:
        return None


def scan(function: Function, places: Array) -> Scan:
    """At these places, and at more where a root could hide between two of them."""
    found = {place: function(place) for place in places}
    values = np.array(list(found.values()))
    for i in range(len(places) - 1):
        if (np.isnan(values[i]) and values[i + 1] <= 0) or (values[i] > 0 and np.isnan(values[i + 1])):
            _to_edge(function, found, *(places[i : i + 2] if values[i] > 0 else places[[i + 1, i]]))
        # A turn that comes nearer to zero than to its neighbours may cross it twice.
        sign, near = np.sign(values[i]), values[[i - 1, i + 1]]
        if i and (sign * near > abs(values[i])).all() and abs(values[i]) < np.abs(near - values[i]).max():
            turn = minimize_scalar(lambda at, sign=sign: sign * function(at), bounds=places[[i - 1, i + 1]])
            found[turn.x] = sign * turn.fun
    return Scan(*np.array(sorted(found.items())).T)


def _to_edge(function: Function, found: dict[float, float], valid: float, invalid: float) -> None:
    sign = found[valid] > 0
    for _ in range(_HALVINGS):
        middle = (valid + invalid) / 2
        found[middle] = value = function(middle)
        if np.isnan(value):
            invalid = middle
        elif (value > 0) == sign:
            valid = middle
        else:
            return
