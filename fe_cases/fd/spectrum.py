"""What a Jacobian says of a set of differential equations: its map, stiffness and time scales (Wang 1982)."""

import math

import numpy as np

from fe_cases.core.arrays import Array

_SLACK = 1e-8  # of a decade, so that round-off does not put a power of ten in the decade below
_RESOLVED = 1e-8  # of the largest eigenvalue: a smaller real part is lost in the error of a differenced Jacobian
_SAME_SIZE = 1e-12  # relative: the two of a conjugate pair differ by round-off at most


def digit(entry: Array) -> Array:
    """m for a magnitude from 10^(m - 5) up to ten times that."""
    return np.floor(np.log10(np.abs(entry)) + _SLACK).astype(int) + 5


def interleaved(index: Array, variables: int, points: int) -> Array:
    """The place of an unknown when they go point by point, from its place when they go variable by variable."""
    return index % points * variables + index // points


def map_text(digits: Array) -> str:
    """A square of digits, NaN for no entry, with rows and columns numbered from 1. Past 9 comes *, under 1 a dot."""
    width = len(str(len(digits)))
    numbers = [f"{number:{width}}" for number in range(1, len(digits) + 1)]
    head = [" " * (width + 1) + "".join(place) for place in zip(*numbers, strict=True)]
    marks = np.array(list(".123456789* "))[np.nan_to_num(np.clip(digits, 0, 10), nan=11).astype(int)]
    rows = [f"{number} {''.join(row)}".rstrip() for number, row in zip(numbers, marks, strict=True)]
    return "\n".join([*head, *rows]) + "\n"


def eigenvalues(matrix: Array) -> Array:
    """From the fastest to the slowest."""
    values = np.linalg.eigvals(matrix).astype(complex)
    return values[np.lexsort((-values.imag, -np.abs(values)))]


def stiffness_ratio(values: Array) -> float:
    """The largest real part over the smallest, in magnitude. NaN where the smallest is lost in round-off."""
    rates = np.abs(values.real)
    return float(rates.max() / rates.min()) if rates.min() > _RESOLVED * np.abs(values).max() else math.nan


def time_scale_ratio(values: Array, slow: int) -> float:
    """r: the fastest of so many slowest eigenvalues over the slowest of the rest. A conjugate pair stays together."""
    sizes = np.sort(np.abs(values))
    rest = sizes[sizes > sizes[slow - 1] * (1 + _SAME_SIZE)]
    return float(sizes[slow - 1] / rest[0]) if len(rest) else math.nan
