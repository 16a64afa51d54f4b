"""The solver of a PETSc matrix: MUMPS, or conjugate gradients with algebraic multigrid when it is large."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from petsc4py import PETSc

from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError, SolveError

type PetscOptions = Iterable[tuple[str, str]]

PREFIX = "fe_cases_"

_LARGE = 150_000  # unknowns, from which multigrid beats a factorisation
_DISSECTED = 450_000  # and from which nested dissection orders a factorisation better than minimum fill
_SMOOTH = 4  # the highest degree that multigrid suits
_ROOM = ("60", "500")  # for MUMPS's pivoting, in percent: at first, and after a failure
_MULTIGRID = {
    "ksp_type": "cg",
    "ksp_rtol": "3e-7",  # of each correction: two of them reach round-off
    "ksp_atol": "0",
    "ksp_max_it": "300",
    "pc_type": "gamg",
    "pc_gamg_threshold": "0.02",
    "mg_levels_ksp_type": "richardson",
    "mg_levels_ksp_max_it": "1",
    "mg_levels_pc_type": "sor",
}


class LinearSolver:
    """For the matrices of one size, whose elements have this degree. `given` are the user's own options.

    `choices` are the options to try, in order.
    """

    def __init__(self, size: int, degree: int, definite: bool, given: PetscOptions) -> None:
        self._given = {name.lstrip("-"): value for name, value in given}
        factored = {
            "ksp_type": "preonly",
            "pc_type": "cholesky" if definite else "lu",
            "pc_factor_mat_solver_type": "mumps",
            "mat_mumps_icntl_14": _ROOM[0],
            "mat_mumps_icntl_7": "2" if size < _DISSECTED else "7",
        }
        self.direct = not (definite and degree <= _SMOOTH and size > _LARGE)
        if "pc_type" in self._given:
            self.direct = self._given["pc_type"] in ("cholesky", "lu")
        iterative = _MULTIGRID | ({} if definite else {"ksp_type": "gmres"})
        self._options = (factored if self.direct else iterative) | self._given
        # Multigrid stalls on some meshes, and pivoting can need more room.
        self.choices = [self._options, *([] if self._given else [factored | {"mat_mumps_icntl_14": _ROOM[1]}])]
        self.reads_upper_half = definite and self.direct and not self._given
        self._matrix: Any = None

    def take(self, matrix: Any) -> None:
        """Solve with this matrix from now on. `destroy` frees it too."""
        self._matrix, self._solver = matrix, PETSc.KSP().create(matrix.comm)
        matrix.setOptionsPrefix(PREFIX)

    def destroy(self) -> None:
        self._solver.destroy()
        self._matrix.destroy()

    def solve(self, loads: Array) -> Array:
        """[load, own row]"""
        answers = np.zeros_like(loads)
        if not self._matrix.size[0]:
            return answers
        x, b = self._matrix.createVecs()
        try:
            with self.explaining():
                for answer, load in zip(answers, loads, strict=True):
                    b.array[:] = load
                    reason = self._attempt(b, x)
                    if reason < 0 and self._options is not self.choices[-1]:
                        self._solver.destroy()
                        self._solver, self.direct = PETSc.KSP().create(self._matrix.comm), True
                        self._options = self.choices[-1]
                        reason = self._attempt(b, x)
                    if reason < 0 or not np.isfinite(x.norm(PETSc.NormType.MAX)):
                        raise self.failure(reason)
                    answer[:] = x.array
        finally:
            x.destroy()
            b.destroy()
        return answers

    def failure(self, reason: int) -> SolveError:
        cure = "try other fem.petsc options" if self._given else "the model may be too extreme or too large"
        return SolveError(f"the equations could not be solved (PETSc's reason {reason}); {cure}")

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Turn PETSc's errors into ours."""
        try:
            yield
        except PETSc.Error as error:
            detail = str(error).strip().splitlines()[-1].partition("] ")[2]
            if self._given:
                raise InputError(f"fem.petsc: PETSc refused these options ({detail})") from None
            raise SolveError(f"the equations could not be solved ({detail}); the mesh may be too large") from None

    def _attempt(self, b: Any, x: Any) -> int:
        if self._solver.getType():
            self._solver.solve(b, x)
        else:
            with in_force(self._options):
                self._solver.setOptionsPrefix(PREFIX)
                self._solver.setOperators(self._matrix)
                self._solver.setFromOptions()
                self._solver.solve(b, x)
        return self._solver.getConvergedReason()


@contextmanager
def in_force(options: dict[str, str]) -> Iterator[None]:
    """PETSc's options are global, so ours have a prefix and are taken out again."""
    database = PETSc.Options(PREFIX)
    try:
        for name, value in options.items():
            database[name] = value
        yield
    finally:
        for name in options:
            del database[name]
