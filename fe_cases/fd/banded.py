"""The Jacobian of a banded system by central differences, and Newton's method with it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse import coo_array, diags_array, eye_array
from scipy.sparse.linalg import splu

from fe_cases.core.arrays import Array

type Function = Callable[[Array], Array]

_NUDGE = 1e-6  # of an unknown's size: near the cube root of round-off, which suits central differences
_ROUND_OFF = 1e-9  # of a row's largest entry
_NEWTON_STEPS = 40  # room for a run of damped steps before the quadratic ones
_LONGEST_STEP = 0.1  # of the sizes: a longer one is damped, as it may leave the range of the linear model
_CONVERGED, _STAGNANT = (
    1e-12,
    1e-8,
)  # the last step is under the first, or under the second and fails to halve
_SHIFT = 1e-15  # of the scaled diagonal: SuperLU prints complaints about an exactly singular matrix


def jacobian(function: Function, y: Array, sizes: Array, band: int, border: int = 0) -> Any:
    """Entries lie within `band` of the diagonal, or in the first `border` columns. `sizes` are those of y."""
    count, width = len(y), 2 * band + 1
    groups = [np.array([j]) for j in range(min(border, count))]
    groups += [np.arange(j, count, width) for j in range(border, min(border + width, count))]
    entries = []
    for group in groups:
        nudge = np.zeros(count)
        nudge[group] = _NUDGE * sizes[group]
        change = (function(y + nudge) - function(y - nudge)) / (2 * _NUDGE)
        rows = np.flatnonzero(change)
        nearest = np.clip((rows - group[0] + band) // width, 0, len(group) - 1)
        entries.append((rows, group[nearest], change[rows]))
    rows, columns, scaled = map(np.concatenate, zip(*entries, strict=True))
    largest = np.zeros(count)
    np.fmax.at(largest, rows, np.abs(scaled))
    kept = np.abs(scaled) > _ROUND_OFF * largest[rows]
    return coo_array(((scaled / sizes[columns])[kept], (rows[kept], columns[kept])), (count, count)).tocsc()


def root(function: Function, y: Array, sizes: Array, band: int, border: int = 0) -> tuple[Array, float] | None:
    """A zero near y and its error in units of `sizes`, or None if none is found."""
    before = np.inf
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            matrix = jacobian(function, y, sizes, band, border) @ diags_array(sizes)
            rows = 1 / abs(matrix).sum(axis=1)
            if not np.isfinite(rows).all() or not rows.all():
                return None
            try:
                factors = splu((diags_array(rows) @ matrix + _SHIFT * eye_array(len(y))).tocsc())
                step = sizes * factors.solve(rows * function(y))
            except RuntimeError:
                return None
            length = float(np.max(np.abs(step) / sizes))
            if not np.isfinite(length):
                return None
            y = y - step * min(1.0, _LONGEST_STEP / max(length, _LONGEST_STEP))
            if length < _CONVERGED or before / 2 < length < _STAGNANT:
                return y, length
            before = length
    return None
