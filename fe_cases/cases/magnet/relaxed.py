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

_PATIENCE = 30  # sweeps for each circle and each ray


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
        """With no source, to about 1e-8 of the answer. Where iron makes the sweeps stall, elimination takes over."""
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
        lines = len(self.grid.radii) + self.grid.rays
        relaxation, u, omega = Relaxation(rows), np.zeros(len(load)), 2 / (1 + math.sin(4 / lines))
        for _ in range(_PATIENCE):
            before = u.copy()
            for _ in range(lines):
                relaxation.sweep(u, load, omega)
                u[self._outer] = self._carry @ u[self._inner]
            if np.abs(u - before).max() <= 1e-8 * np.abs(u).max():
                return u
        return None
