"""What the digits of some typed numbers tell of how they came about.

The *rounding* of some coordinates is half a unit of their last decimal. It is 0 if they were computed to full
precision, and NaN if they must be meant exactly.
"""

import math
import re
from dataclasses import dataclass

import numpy as np

from fe_cases.core.arrays import Array

_FEWEST_DECIMALS = 3  # with fewer, numbers are dimensions and not rounded results
_PRINTED_DIGITS = 6  # as %g gives: so many are rounded results however few of them are decimals
_MOST_DIGITS = 14  # with more, they were computed
_FEWEST_DIGITS = 5  # from which a count of significant digits is no coincidence
COARSEST = 2e-3  # of the extent: a coarser last decimal is the grid that the model was drawn on
LONG = 4  # significant digits, from which a radius or a scale is a rounded result and no longer a dimension
FULL_TURN = 360.0  # the extent of an angle
_SAMPLE = 3000  # coordinates are enough to show their decimals
_NUDGED = re.compile(r"\.\d*(000|999)\d\d?$")  # 0.500001 and 0.24999975 are round numbers, and a gap that is meant


@dataclass(frozen=True)
class Digits:
    """For each of some numbers that are not zero: its size, its power of ten, and its count of significant digits."""

    sizes: Array
    powers: Array
    counts: Array

    @property
    def computed(self) -> bool:
        return bool(self.counts.max(initial=0) > _MOST_DIGITS)

    @property
    def decimals(self) -> int:
        """The most that any of them has."""
        return int((self.counts - 1 - self.powers).max(initial=0))

    @property
    def nudged(self) -> bool:
        """Whether the last decimals only set round numbers off by a hair, which rounding would not do to them all."""
        decimals = self.counts - 1 - self.powers
        long = (decimals == self.decimals) | (self.counts >= _FEWEST_DIGITS)
        typed = (f"{size:.{max(places, 0)}f}" for size, places in zip(self.sizes[long], decimals[long], strict=True))
        return bool(long.any()) and all(map(_NUDGED.search, typed))

    @property
    def significant(self) -> int:
        """The count of digits to which most of them were cut whatever their size, or 0 if there is no sign of that."""
        most = int(self.counts.max(initial=0))
        full = self.powers[self.counts == most]
        several = len(np.unique(full)) > 1 and len(full) > len(self.counts) / 2
        return most if several and _FEWEST_DIGITS <= most <= _MOST_DIGITS else 0

    def cut_to(self, count: int) -> float:
        """The rounding of the largest of them, at this count of significant digits."""
        return float(10.0 ** (self.powers.max() + 1 - count) / 2) if count and len(self.sizes) else 0.0

    def rounding(self, extent: float) -> float:
        """In a model of this size."""
        if self.computed:
            single = np.array_equal(self.sizes.astype(np.float32), self.sizes)
            return float(np.spacing(np.float32(self.sizes.max()))) / 2 if single else 0.0
        most = int(self.counts.max(initial=0))
        if self.decimals < (1 if most >= _PRINTED_DIGITS else _FEWEST_DECIMALS) or self.nudged:
            return math.nan
        by_count = most >= _FEWEST_DIGITS and self.counts[self.powers == self.powers.max()].max() == most
        rounding = self.cut_to(most) if by_count else 10.0**-self.decimals / 2
        return rounding if rounding <= COARSEST * extent else math.nan


def digits_of(numbers: Array) -> Digits:
    sizes = np.abs(numbers[numbers != 0])
    sizes = sizes[:: 1 + len(sizes) // _SAMPLE]
    printed = [f"{size:.{_MOST_DIGITS}e}".split("e") for size in sizes.tolist()]
    powers = np.array([int(power) for _, power in printed], int)
    return Digits(sizes, powers, np.array([len(mantissa.rstrip("0")) - 1 for mantissa, _ in printed], int))
