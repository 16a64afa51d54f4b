"""A linear system from the matrices of its cells. Their interiors are eliminated, and PETSc solves for the rest."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from petsc4py import PETSc

from fe_cases.core import parallel
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError, SolveError
from fe_cases.fem.space import Space

type PetscOptions = Iterable[tuple[str, str]]

_PREFIX = "fe_cases_"
_CORRECTIONS, _SETTLED = 12, 1e-11
_ITERATIVE_FROM = 400_000  # unknowns left after elimination
_DIRECT = {"ksp_type": "preonly", "pc_factor_mat_solver_type": "mumps", "mat_mumps_icntl_14": "60"}
_MULTIGRID = {"ksp_type": "cg", "pc_type": "gamg", "ksp_max_it": "1000"}


class System:
    """Use as `with System(...) as system`, which frees the factors on every rank at once.

    `fixed` marks the nodes whose values are given: [node], or [field, node] with matrices of a block for each field.
    `definite` says that the matrix is symmetric and positive. `coupling` = (loads, C) adds loads' C loads to it.
    """

    def __init__(
        self,
        space: Space,
        matrices: Array,
        fixed: Array,
        *,
        definite: bool = True,
        coupling: tuple[Array, Array] | None = None,
        petsc: PetscOptions = (),
    ) -> None:
        self._space, self._fixed = space, fixed
        fields, nodes = len(fixed) if fixed.ndim > 1 else 1, len(space.element.nodes)
        dofs = (space.nodes[:, None] + space.size * np.arange(fields)[:, None]).reshape(
            len(space.cells), fields * nodes
        )
        on_rim = np.tile(np.arange(nodes) < space.element.rim, fields)
        self._rim, self._inner = dofs[:, on_rim], dofs[:, ~on_rim]
        if fields > 1:
            order = np.argsort(~on_rim, kind="stable")
            matrices = matrices[:, order[:, None], order]
        leaks = np.abs(matrices.sum(axis=2)).max(axis=1) > 1e-13 * np.abs(np.trace(matrices, axis1=1, axis2=2))
        self._conserves = fields == 1 and not any(parallel.gathered(leaks.any()))
        self.doubt = 0.0  # the relative error that the last solve could not correct
        r = int(on_rim.sum())
        self._inverse = parallel.on_all(lambda: _inverted(matrices[:, r:, r:]))
        self._lift = self._inverse @ matrices[:, r:, :r]  # minus the interior's answer to values on the rim
        self._drop = self._lift.mT if definite else matrices[:, :r, r:] @ self._inverse
        self._schur = matrices[:, :r, :r] - matrices[:, :r, r:] @ self._lift

        free = ~fixed.reshape(fields, space.size)
        free.ravel()[self._inner] = False
        free[:, space.owned :] = False
        self._free = np.flatnonzero(free)
        counts = parallel.gathered(len(self._free))
        self._total = sum(counts)
        numbers = np.full(free.shape, -1.0)
        numbers.ravel()[self._free] = sum(counts[: space.comm.rank]) + np.arange(len(self._free))
        self._numbers = space.spread(numbers).astype(PETSc.IntType).ravel()
        self._coupling = coupling
        self._options = self._chosen(definite, dict(petsc))
        self._solver = PETSc.KSP().create(space.comm)
        self._matrix = self._assembled(definite)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.destroy()
        self._matrix.destroy()

    def solve(self, load: ArrayLike = 0.0, given: ArrayLike = 0.0) -> Array:
        """The function that has the values `given` where it is fixed. Leading axes make several, from one factor."""
        shape = np.broadcast_shapes(np.shape(load), np.shape(given), self._fixed.shape)
        count = int(np.prod(shape[: len(shape) - self._fixed.ndim]))
        u = np.broadcast_to(np.where(self._fixed, given, 0.0), shape).reshape(count, -1).copy()
        loads = np.broadcast_to(load, shape).reshape(count, -1).astype(float)
        inner = loads.T[self._inner]
        loads -= self._on_rims(self._drop @ inner)

        # Round-off in the matrix acts like a leak to ground, which thin cells and strong materials magnify.
        # A residual taken from differences within each cell has no leak, so correcting by it wins the digits back.
        for corrections in range(_CORRECTIONS if self._conserves and self._options["ksp_type"] == "preonly" else 1):
            rest = loads - self._on_rims(self._schur @ self._differences(u)[0])
            if self._coupling:
                moments, matrix = self._coupling
                rest -= parallel.summed(u @ moments.T) @ matrix.T @ moments
            step = self._solved(self._space.added(rest.reshape(shape)).reshape(count, -1)[:, self._free])
            u[:, self._free] += step
            u = self._space.spread(u.reshape(shape)).reshape(count, -1)
            moved, size = np.max(parallel.gathered([np.abs(a).max(axis=1, initial=0.0) for a in (step, u)]), axis=0)
            change = float(np.max(moved / np.maximum(size, 1e-300)))
            self.doubt = change if corrections and change > _SETTLED else 0.0
            if change <= _SETTLED:
                break
        differences, base = self._differences(u)
        u.T[self._inner] = base + self._inverse @ inner - self._lift @ differences
        return u.reshape(shape)

    def _differences(self, u: Array) -> tuple[Array, Array | float]:
        """[cell, node, function] on the rims, less a value of each cell's own where that changes nothing."""
        rims = u.T[self._rim]
        return (rims - rims[:, :1], rims[:, :1]) if self._conserves else (rims, 0.0)

    def _on_rims(self, parts: Array) -> Array:
        return np.array(
            [np.bincount(self._rim.ravel(), p.ravel(), self._fixed.size) for p in np.moveaxis(parts, -1, 0)]
        )

    def _chosen(self, definite: bool, given: dict[str, str]) -> dict[str, str]:
        given = {name.lstrip("-"): value for name, value in given.items()}
        large = definite and self._total > _ITERATIVE_FROM and self._space.degree <= 4
        direct = _DIRECT | {"pc_type": "cholesky" if definite else "lu"}
        if "pc_type" in given:
            large = given["pc_type"] not in ("cholesky", "lu")
        iterative = _MULTIGRID | ({} if definite else {"ksp_type": "gmres"})
        self._by_user = bool(given)
        return {"ksp_rtol": "1e-13", "ksp_atol": "0"} | (iterative if large else direct) | given

    def _assembled(self, definite: bool) -> Any:
        numbers = self._numbers[self._rim]
        width = numbers.shape[1]
        rows, columns, values = np.repeat(numbers, width), np.tile(numbers, width).ravel(), self._schur.ravel()
        if self._coupling:
            loads, matrix = self._coupling
            touched = np.flatnonzero(loads.any(axis=0) & (self._numbers >= 0))
            own, part = self._numbers[touched], loads[:, touched]
            others, whole = np.concatenate(parallel.gathered(own)), np.hstack(parallel.gathered(part))
            rows, columns = np.r_[rows, np.repeat(own, len(others))], np.r_[columns, np.tile(others, len(own))]
            values = np.r_[values, (part.T @ matrix @ whole).ravel()]
        size = (len(self._free), self._total)
        assembled = PETSc.Mat().create(self._space.comm)
        assembled.setSizes((size, size))
        assembled.setType("aij")
        assembled.setOptionsPrefix(_PREFIX)
        assembled.setPreallocationCOO(rows, columns)  # negative numbers, the fixed nodes, are skipped
        assembled.setValuesCOO(values)
        assembled.setOption(PETSc.Mat.Option.SYMMETRIC, definite)
        return assembled

    def _solved(self, loads: Array) -> Array:
        answers = np.zeros_like(loads)
        if not self._total:
            return answers
        x, b = self._matrix.createVecs()
        try:
            with _options(self._options):
                if not self._solver.getType():
                    self._solver.setOptionsPrefix(_PREFIX)
                    self._solver.setOperators(self._matrix)
                    self._solver.setFromOptions()
                for answer, load in zip(answers, loads, strict=True):
                    b.array[:] = load
                    self._solver.solve(b, x)
                    if (reason := self._solver.getConvergedReason()) < 0 or not np.isfinite(x.norm(PETSc.NormType.MAX)):
                        raise SolveError(f"the equations could not be solved (PETSc's reason {reason})")
                    answer[:] = x.array
        except PETSc.Error as error:
            detail = str(error).strip().splitlines()[-1].partition("] ")[2]
            if self._by_user:
                raise InputError(f"fem.petsc: PETSc refused these options ({detail})") from None
            raise SolveError(f"the equations could not be solved ({detail}); the mesh may be too large") from None
        finally:
            x.destroy()
            b.destroy()
        return answers


def _inverted(matrices: Array) -> Array:
    try:
        return np.linalg.inv(matrices)
    except np.linalg.LinAlgError:
        raise SolveError("the equations of a cell are singular") from None


@contextmanager
def _options(options: dict[str, str]) -> Iterator[None]:
    """PETSc's options are global, so ours have a prefix and are taken out again."""
    database = PETSc.Options(_PREFIX)
    try:
        for name, value in options.items():
            database[name] = value
        yield
    finally:
        for name in options:
            del database[name]
