"""Linear equations on a polar grid, by relaxation with the boundary of Caspi et al. (1985).

Between sweeps the outer circle takes the values outer = E (inner - source) + source, from the circle inside it.
"""

import math
from typing import Any

import numpy as np
from scipy.sparse import csr_array, hstack, vstack
from scipy.sparse.linalg import splu

from fe_cases.core.arrays import Array
from fe_cases.fd.exterior import exterior_matrix
from fe_cases.fd.polar import PolarGrid
from fe_cases.fd.relaxation import Relaxation
from fe_cases.geometry.curves import Arc

_PATIENCE = 20  # rounds, each of a sweep for every two lines of the grid
_CLOSE = 1e-3
_SLOWEST_MODE = 5  # over the lines of the grid: it stands for pi / n in Young's omega for a square


class OpenGrid:
    """The mean on the outer circle is zero. That fixes the constant, and lets a net current's flux leave by itself."""

    def __init__(self, grid: PolarGrid, eliminating: bool) -> None:
        self.grid, self.eliminating = grid, eliminating
        self._inner, self._outer = grid.nodes[-2:]
        circle = Arc((0, 0), (grid.radii[-2], grid.radii[-2]))
        self._carry = exterior_matrix(circle, grid.rays, grid.points[self._outer]) - 1 / grid.rays

    def closed(self, u: Array, source: Array) -> Array:
        """With the outer circle brought up to date."""
        u[self._outer] = self._carry @ (u - source)[self._inner] + source[self._outer]
        return u

    def solve(self, matrix: Any, load: Array) -> Array:
        """With no source, and to three digits. Where the sweeps stall, as in thin rings, elimination takes over."""
        count = self._outer[0]
        rows = matrix[:count]
        if not self.eliminating:
            if (u := self._relaxed(rows, load)) is not None:
                return u
            self.eliminating = True
        boundary = csr_array(np.c_[-self._carry, np.eye(self.grid.rays)])
        tail = hstack([csr_array((self.grid.rays, self._inner[0])), boundary])
        factors = splu(vstack([rows, tail]).tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)
        return factors.solve(np.r_[load[:count], np.zeros(self.grid.rays)])

    def _relaxed(self, rows: Any, load: Array) -> Array | None:
        grid, count = self.grid, rows.shape[0]
        lines = len(grid.radii) + grid.rays
        relaxation, u, omega = Relaxation(rows), np.zeros(len(load)), 2 / (1 + math.sin(_SLOWEST_MODE / lines))
        # Sweeps hardly move the level of air that iron encloses. Shifting whole circles to fit Ampere's law does.
        circles = csr_array((np.ones(count), (np.arange(count), (np.arange(count) + grid.rays - 1) // grid.rays)))
        ampere = splu((circles.T @ rows[:, :count] @ circles).tocsc())
        for _ in range(_PATIENCE):
            before = u.copy()
            u[:count] += circles @ ampere.solve(circles.T @ (load[:count] - rows @ u))
            for _ in range(lines // 2):
                relaxation.sweep(u, load, omega)
                u[self._outer] = self._carry @ u[self._inner]
            if np.abs(u - before).max() <= _CLOSE * np.abs(u).max():
                return u
        return None
