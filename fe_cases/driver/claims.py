"""What a case's paper.py gives to `verify`: `CITATION`, and `claims()`, which computes its rows on the spot."""

import math
from dataclasses import dataclass

import numpy as np

from fe_cases.driver.result import Result

type Measured = tuple[float, float | None]  # a value, and its error unless the grid is fixed


@dataclass(frozen=True)
class Claim:
    """A number of a paper beside ours, by method. Where the paper prints none, the methods check each other.

    `allowed` is how far the printed number may be from the truth: its rounding, or the accuracy that its paper states.
    A `reason` (a misprint, an input left out) means that the printed number is shown and not judged.
    """

    label: str
    printed: float | None
    ours: dict[str, Measured]
    allowed: float = 0.0
    reason: str = ""


def measured(results: list[Result], name: str, *index: int) -> dict[str, Measured]:
    """One number of a quantity from each result. One that did not converge gets NaN for an error, which is a miss."""
    found: dict[str, Measured] = {}
    for result in results:
        quantity = result.quantities.get(name)
        value = float(np.array(quantity.value, dtype=float)[index]) if quantity else math.nan
        if not (quantity and result.converged):
            found[result.method] = (value, math.nan)
        else:
            error = quantity.error
            found[result.method] = (value, None if error is None else float(np.array(error, dtype=float)[index]))
    return found
