"""Where a formula in one variable breaks, and how fine a grid must be not to miss what it does."""

from collections.abc import Iterable

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.core.expression import Expression

_FEWEST_CELLS, _HALVINGS = 20, 10  # the grids that are tried: the coarsest, and how often it is halved
SAMPLES = _FEWEST_CELLS * 2**_HALVINGS + 1
HAIR = 1e-13  # of the whole span: so far from a break, a formula is safely on one side
_BREAKS = 1000
_SAME_BREAK = 10 * HAIR  # closer breaks are one, so that a hair from either never crosses the other
_BISECTIONS = 45  # which narrow the gap between two samples to round-off
_ROUND_OFF = 1e-13  # of a curve's magnitude
_ROUGH = 0.4  # the share of a second difference that outlasts a halving: a smooth curve keeps 0.25, and a kink 0.5


def breaks(formulas: Iterable[Expression], variable: str, end: float) -> Array:
    """0, the places where a formula may jump or kink, and the end. Only switches in this variable alone count."""
    switches = [switch for formula in formulas for switch in formula.switches if switch.uses == {variable}]
    found = np.zeros(0)
    for _ in range(2):  # the kink of abs(t - a) < b shows where to look for its two jumps, however close
        samples = np.union1d(np.linspace(0, end, SAMPLES), found)
        found = np.unique(np.concatenate([found, *(_zeros(switch, variable, samples) for switch in switches)]))
        found = found[(np.diff(found, prepend=0) > _SAME_BREAK * end) & (found < end * (1 - _SAME_BREAK))]
        if len(found) > _BREAKS:
            raise InputError(f"the expressions jump or kink at over {_BREAKS} values of {variable}; use smooth ones")
    return np.r_[0, found, end] if end else np.zeros(1)


def _zeros(switch: Expression, variable: str, samples: Array) -> Array:
    def side(at: Array) -> Array:
        return np.sign(np.nan_to_num(switch(**{variable: at})))

    changes = np.flatnonzero(np.diff(side(samples)))
    low, high = samples[changes], samples[changes + 1]
    start = side(low)
    for _ in range(_BISECTIONS if len(changes) else 0):
        middle = (low + high) / 2
        same = side(middle) == start
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    return high


def cells_to_resolve(curves: Iterable[Array], edges: Array, tolerance: float, parts: int = 1) -> Array:
    """For each of so many equal parts, the fewest cells in the whole span from which on every curve looks smooth.

    A curve has SAMPLES even samples. Once it is resolved between these breaks, its second differences fall fourfold
    with each halving.
    """
    piece = np.searchsorted(edges[1:-1], np.linspace(0, edges[-1], SAMPLES))
    last = np.flatnonzero(np.diff(piece))
    piece[np.r_[0, last, last + 1, -1]] = -1  # a sample on a break may belong to either side
    cells = np.full(parts, _FEWEST_CELLS)
    for curve in curves:
        negligible, finer = tolerance * np.ptp(curve) + _ROUND_OFF * np.abs(curve).max(), np.zeros(parts)
        for stride in 2 ** np.arange(_HALVINGS + 1):
            before, after = slice(None, -2 * stride), slice(2 * stride, None)
            smooth = (piece[before] == piece[after]) & (piece[before] >= 0)
            bends = smooth * np.abs(curve[before] - 2 * curve[stride:-stride] + curve[after])
            bend = np.pad(bends, (stride, stride - 1)).reshape(parts, -1).max(axis=1)
            rough = (finer > np.maximum(_ROUGH * bend, negligible)) & (bend > 0)
            cells, finer = np.maximum(cells, rough * 2 * (SAMPLES - 1) // stride), bend
    return cells
