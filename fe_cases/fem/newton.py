"""Nonlinear systems, by PETSc's Newton method with the eliminating solver as its linear step."""

from collections.abc import Callable
from typing import Any

import numpy as np
from petsc4py import PETSc

from fe_cases.core import parallel
from fe_cases.core.arrays import Array
from fe_cases.core.errors import SolveError
from fe_cases.fem.space import Space
from fe_cases.fem.system import System

type Damping = Callable[[Array, Array], float]


def newton(
    space: Space,
    start: Array,
    residual: Callable[[Array], Array],
    linearised: Callable[[Array], System],
    damping: Damping,
    settled: Callable[[Array, Array], bool],
    steps: int = 50,
) -> Array:
    """The function, equal to `start` where the system fixes it, whose `residual` (a load) vanishes elsewhere.

    Of each Newton step from u, the share `damping(u, step)` is taken, until `settled(u, step)`. Both must answer
    alike on all ranks, and may raise `SolveError` to give up.
    """
    solver = _Iteration(space, start, residual, linearised, damping, settled)
    x = PETSc.Vec().createMPI((start[..., : space.owned].size, None), comm=space.comm)
    f, shell = x.duplicate(), PETSc.Mat().createPython((x.sizes, x.sizes), comm=space.comm)
    snes = PETSc.SNES().create(space.comm)
    try:
        x.array[:] = start[..., : space.owned].ravel()
        snes.setType("newtonls")
        snes.setFunction(solver.evaluate, f)
        snes.setJacobian(lambda *_: None, shell)
        snes.getLineSearch().setType("none")  # the step arrives damped
        snes.setConvergenceTest(solver.verdict)
        snes.setTolerances(max_it=steps)
        snes.getKSP().setType("preonly")
        snes.getKSP().getPC().setType("python")
        snes.getKSP().getPC().setPythonContext(solver)
        snes.solve(None, x)
        if solver.fault:
            raise solver.fault
        if snes.getConvergedReason() <= 0:
            raise SolveError(f"Newton's method did not settle in {snes.getIterationNumber()} steps")
        return solver.whole(x)
    finally:
        for thing in (snes, shell, f, x):
            thing.destroy()


def downhill(residual: Callable[[Array], Array]) -> Damping:
    """For the gradient of a convex energy: go about as far along the step as the energy falls."""

    def damping(u: Array, step: Array) -> float:
        def slope(share: float) -> float:
            return float(parallel.summed(np.sum(residual(u + share * step) * step)))

        first, low, high, share = slope(0.0), 0.0, 1.0, 1.0
        for _ in range(40 if first < 0 else 0):
            here = slope(share)
            if abs(here) <= -0.3 * first or (here < 0 and share == 1):
                break
            low, high = (share, high) if here < 0 else (low, share)
            share = (low + high) / 2
        return share

    return damping


class _Iteration:
    """What PETSc calls back. An exception waits here, since it cannot pass through PETSc whole."""

    def __init__(self, space: Space, start: Array, *callbacks: Callable[..., Any]) -> None:
        self._space, self._u, self._load = space, start, np.zeros_like(start)
        self._residual, self._linearised, self._damping, self._settled = callbacks
        self._done = False
        self.fault: Exception | None = None

    def whole(self, x: Any) -> Array:
        u = np.zeros_like(self._u)
        owned = u[..., : self._space.owned]
        owned[:] = x.array_r.reshape(owned.shape)
        return self._space.spread(u)

    def evaluate(self, _: Any, x: Any, f: Any) -> None:
        self._u = self.whole(x)
        try:
            self._load = self._load if self._done else self._residual(self._u)
        except Exception as error:
            self.fault = error
        f.array[:] = self._space.added(self._load)[..., : self._space.owned].ravel()

    def apply(self, _: Any, f: Any, y: Any) -> None:
        y.array[:] = 0
        try:
            with self._linearised(self._u) as system:
                step = system.solve(-self._load)
            self._done = self._settled(self._u, step)
            share = 1.0 if self._done else self._damping(self._u, step)
            y.array[:] = -share * step[..., : self._space.owned].ravel()
        except Exception as error:
            self.fault = error

    def verdict(self, *_: Any) -> int:
        reasons = PETSc.SNES.ConvergedReason
        if self.fault:
            return reasons.DIVERGED_LINEAR_SOLVE
        return reasons.CONVERGED_SNORM_RELATIVE if self._done else reasons.ITERATING
