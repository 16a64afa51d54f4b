"""The time steps of the method of lines, by LSODA: Adams' formulas, or BDF with a banded Jacobian when stiff."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import numpy as np
from scipy.integrate import LSODA

from fe_cases.core.arrays import Array


class Stalled(ArithmeticError):
    """The integrator found no next step."""


@dataclass
class Integrator:
    """Each step errs by at most `tolerance` times (`sizes` + |y|). The counts add up over all calls of `advance`."""

    tolerance: float
    sizes: Array
    band: int
    first_step: float | None = None  # LSODA's own choice can be far too long from a steady state
    longest_step: float = np.inf
    steps: int = 0
    evaluations: int = 0
    jacobians: int = 0
    last_step: float = 0.0

    def counts(self) -> tuple[int, int, int, float]:
        return self.steps, self.evaluations, self.jacobians, self.last_step

    def advance(
        self, rates: Callable[[float, Array], Array], y: Array, start: float, end: float
    ) -> Iterator[tuple[float, Array, Callable[[], Callable[[float], Array]]]]:
        """After each step: its time, y, and a call that gives y as a function of time within the step."""
        band, evaluations, jacobians = min(self.band, len(y) - 1), self.evaluations, self.jacobians
        errors = {"rtol": self.tolerance, "atol": self.tolerance * self.sizes}
        first = self.first_step and min(self.first_step, self.longest_step, end - start)
        solver = LSODA(rates, start, y, end, first, max_step=self.longest_step, lband=band, uband=band, **errors)
        with _released(solver):
            while solver.status == "running":
                # A trial step may overflow, and LSODA warns before it gives up. The caller judges what is accepted.
                with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore", category=UserWarning):
                    solver.step()
                if solver.status == "failed" or solver.t == solver.t_old:
                    raise Stalled
                self.steps += 1
                self.evaluations, self.jacobians = evaluations + solver.nfev, jacobians + int(solver.njev)
                if solver.status == "running":  # the last step is cut short
                    self.last_step = solver.step_size
                yield solver.t, solver.y, solver.dense_output


@contextmanager
def _released(solver: LSODA) -> Iterator[None]:
    """SciPy 1.18 keeps a reference to the work arrays at each step, so they would never be freed. Empty them."""
    try:
        yield
    finally:
        with suppress(AttributeError, ValueError):
            inner = solver._lsoda_solver._integrator
            for work in (inner.rwork, inner.iwork):
                work.resize(0, refcheck=False)
