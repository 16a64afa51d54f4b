"""The Jacobian of a banded system by central differences, and Newton's method with it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse import coo_array, diags_array, eye_array
from scipy.sparse.linalg import splu

from fe_cases.core.arrays import Array

type Function = Callable[[Array], Array]

_NUDGE = 1e-6
_ROUND_OFF = 1e-9  # of a row's largest entry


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
        for _ in range(40):
            matrix = jacobian(function, y, sizes, band, border) @ diags_array(sizes)
            rows = 1 / abs(matrix).sum(axis=1)
            if not np.isfinite(rows).all() or not rows.all():
                return None
            try:
                # SuperLU prints complaints about an exactly singular matrix, so it is never given one.
                factors = splu((diags_array(rows) @ matrix + 1e-15 * eye_array(len(y))).tocsc())
                step = sizes * factors.solve(rows * function(y))
            except RuntimeError:
                return None
            length = float(np.max(np.abs(step) / sizes))
            if not np.isfinite(length):
                return None
            y = y - step * min(1.0, 0.1 / max(length, 0.1))
            if length < 1e-12 or before / 2 < length < 1e-8:
                return y, length
            before = length
    return None
