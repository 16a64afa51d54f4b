"""Successive over-relaxation of any sparse system, for grids with cut cells or varying coefficients."""

from typing import Any

from fe_cases.core.arrays import Array
from fe_cases.fd.compiled import compiled


class Relaxation:
    """Of matrix u = load, in the order of the rows."""

    def __init__(self, matrix: Any) -> None:
        rows = matrix.tocsr()
        self._rows = (rows.indptr, rows.indices, rows.data, 1 / rows.diagonal())

    def sweep(self, u: Array, load: Array, omega: float, times: int = 1) -> float:
        """In place. Gives the largest change of the last sweep."""
        return _sweep(*self._rows, u, load, omega, times)


@compiled
def _sweep(
    starts: Array, columns: Array, weights: Array, pivots: Array, u: Array, load: Array, omega: float, times: int
) -> float:
    largest = 0.0
    for _ in range(times):
        largest = 0.0
        for row in range(len(pivots)):
            rest = load[row]
            for entry in range(starts[row], starts[row + 1]):
                rest -= weights[entry] * u[columns[entry]]
            change = omega * rest * pivots[row]
            u[row] += change
            largest = max(largest, abs(change))
    return largest
