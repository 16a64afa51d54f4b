"""A linear system from the matrices of its cells, by static condensation.

A cell's nodes on its sides (s) are shared, and those inside it (i) are its own. These are eliminated, and PETSc solves
with the Schur complement K_ss - K_si K_ii^-1 K_is.
"""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from petsc4py import PETSc

from fe_cases.core import parallel
from fe_cases.core.arrays import TINY, Array
from fe_cases.core.errors import SolveError
from fe_cases.discrete.correction import MOST_CORRECTIONS, Corrections
from fe_cases.discrete.linear_solver import LinearSolver, PetscOptions
from fe_cases.discrete.space import Space

_LEAK = 1e-13  # of a matrix's trace: the round-off in the sum of a row
_SHARED_FROM = 5  # the degree from which it pays to eliminate only one of each kind of cell
_ALIKE = 2e13  # matrices that agree to one part in this many are of one kind


class System:
    """Use as `with System(...) as system`, which frees the factors on every rank at once.

    `fixed` marks the nodes whose values are given: [node], or [field, node] with matrices of a block for each field.
    `definite` says that the matrix is symmetric and positive. `coupling` = (L, c) adds L' diag(c) L to it.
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
        self._space, self._fixed, self._coupling = space, fixed, coupling
        self.solver_error = 0.0  # the relative error that the last solve could not correct
        fields, nodes = len(fixed) if fixed.ndim > 1 else 1, len(space.element.nodes)
        dofs = (space.nodes[:, None] + space.size * np.arange(fields)[:, None]).reshape(-1, fields * nodes)
        on_sides = np.tile(np.arange(nodes) < space.element.side_nodes, fields)
        self._shared, self._interior = dofs[:, on_sides], dofs[:, ~on_sides]
        if fields > 1:
            order = np.argsort(~on_sides, kind="stable")
            matrices = matrices[:, order[:, None], order]
        self._conserves = fields == 1 and all(parallel.gathered(_keeps_constants(matrices)))
        self._eliminate(matrices, definite)

        free = ~fixed.reshape(fields, space.size)
        free.ravel()[self._interior] = False
        free[:, space.owned :] = False
        self._free = np.flatnonzero(free)
        self._solver = self._assembled(free.shape, definite, petsc)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.destroy()

    def solve(self, load: ArrayLike = 0.0, given: ArrayLike = 0.0) -> Array:
        """The function that has the values `given` where it is fixed. Leading axes make several, from one factor."""
        shape = np.broadcast_shapes(np.shape(load), np.shape(given), self._fixed.shape)
        count = int(np.prod(shape[: len(shape) - self._fixed.ndim]))
        u = np.broadcast_to(np.where(self._fixed, given, 0.0), shape).reshape(count, -1).copy()
        loads = np.broadcast_to(load, shape).reshape(count, -1).astype(float)
        inner = loads.T[self._interior]
        loads -= self._on_sides(self._condense @ inner)

        # Round-off in the matrix acts like a leak to ground, which thin cells and strong materials magnify.
        # A residual taken from differences within each cell has no leak, so correcting by it wins the digits back.
        corrections = Corrections()
        for _ in range(MOST_CORRECTIONS if self._conserves or not self._solver.direct else 1):
            rest = loads - self._on_sides(self._schur @ self._differences(u)[0])
            if self._coupling:
                moments, weights = self._coupling
                rest -= parallel.summed(u @ moments.T) * weights @ moments
            step = self._solver.solve(self._space.scatter_add(rest.reshape(shape)).reshape(count, -1)[:, self._free])
            u[:, self._free] += step
            u = self._space.scatter_forward(u.reshape(shape)).reshape(count, -1)
            moved, size = np.max(parallel.gathered([np.abs(a).max(axis=1, initial=0.0) for a in (step, u)]), axis=0)
            if corrections.have_settled(float(np.max(moved / np.maximum(size, TINY))), self._solver.direct):
                break
        self.solver_error = corrections.error
        differences, base = self._differences(u)
        u.T[self._interior] = base + self._inverse @ inner - self._extend @ differences
        return u.reshape(shape)

    def _differences(self, u: Array) -> tuple[Array, Array | float]:
        """[cell, node, function] on the sides, less a value of each cell's own where that changes nothing."""
        shared = u.T[self._shared]
        return (shared - shared[:, :1], shared[:, :1]) if self._conserves else (shared, 0.0)

    def _on_sides(self, parts: Array) -> Array:
        return np.array(
            [np.bincount(self._shared.ravel(), p.ravel(), self._fixed.size) for p in np.moveaxis(parts, -1, 0)]
        )

    def _eliminate(self, matrices: Array, definite: bool) -> None:
        r = self._shared.shape[1]
        kinds: Array | slice = slice(None)
        if self._conserves and definite and self._space.degree >= _SHARED_FROM:
            once, kinds = _alike(matrices)
            matrices = matrices[once]
        inverse = parallel.on_all(lambda: _inverted(matrices[:, r:, r:]))
        extend = inverse @ matrices[:, r:, :r]  # K_ii^-1 K_is: minus the interior's answer to values on the sides
        self._inverse, self._extend = inverse[kinds], extend[kinds]
        self._condense = self._extend.mT if definite else matrices[:, :r, r:] @ inverse  # K_si K_ii^-1
        self._schur = (matrices[:, :r, :r] - matrices[:, :r, r:] @ extend)[kinds] if extend.size else matrices

    def _assembled(self, shape: tuple[int, ...], definite: bool, petsc: PetscOptions) -> LinearSolver:
        space, counts = self._space, parallel.gathered(len(self._free))
        numbers = np.full(shape, -1.0)
        numbers.ravel()[self._free] = sum(counts[: space.comm.rank]) + np.arange(len(self._free))
        numbers = space.scatter_forward(numbers).astype(np.int32).ravel()
        widths = np.bincount(self._shared.ravel(), minlength=numbers.size) * float(self._shared.shape[1])
        blocks: list[tuple[Array, ...]] = [(shared := numbers[self._shared], shared, self._schur)]
        if self._coupling:
            loads, weights = self._coupling
            touched = np.flatnonzero(loads.any(axis=0) & (numbers >= 0))
            own, part = numbers[touched], loads[:, touched]
            others, whole = np.concatenate(parallel.gathered(own)), np.hstack(parallel.gathered(part))
            blocks.append((own[None], others[None], (part.T * weights @ whole)[None]))
            widths[touched] += len(others)
        widths = space.scatter_add(widths.reshape(shape)).ravel()[self._free]
        solver = LinearSolver(sum(counts), space.degree, definite, petsc)
        matrix = _matrix(space.comm, (len(self._free), sum(counts)), widths, blocks, solver.reads_upper_half)
        matrix.setOption(PETSc.Mat.Option.SYMMETRIC, definite)
        solver.take(matrix)
        return solver


def _matrix(comm: Any, rows: tuple[int, int], widths: Array, blocks: list[tuple[Array, ...]], halved: bool) -> Any:
    """This rank has `rows` = (its own, all), and `widths` bounds the entries of each of its own.

    A block is rows [block, i], columns [block, j] and values [block, i, j]. Negative numbers are skipped.
    """
    matrix = PETSc.Mat().create(comm)
    matrix.setSizes((rows, rows))
    matrix.setType("sbaij" if halved else "aij")
    room = [np.minimum(widths, most).astype(PETSc.IntType) for most in (rows[0], rows[1] - rows[0])]
    matrix.setPreallocationNNZ(tuple(room) if rows[0] else 0)
    if halved:
        matrix.setOption(PETSc.Mat.Option.IGNORE_LOWER_TRIANGULAR, True)
    for i, j, values in blocks:
        if values.size:
            numbers = (np.ascontiguousarray(each, dtype=PETSc.IntType) for each in (i, j))
            matrix.setValuesRCV(*numbers, np.ascontiguousarray(values).reshape(len(values), -1), True)
    matrix.assemble()
    return matrix


def _keeps_constants(matrices: Array) -> bool:
    leaks = np.abs(matrices @ np.ones(matrices.shape[-1])).max(axis=1)
    return bool(np.all(leaks <= _LEAK * np.abs(np.trace(matrices, axis1=1, axis2=2))))


def _alike(matrices: Array) -> tuple[Array, Array]:
    """One of each kind of matrix, and the kind of each. The layers round a point are all one shape, to round-off."""
    flat = matrices.reshape(len(matrices), matrices.shape[-1] ** 2)
    traces = np.trace(matrices, axis1=1, axis2=2)
    fingerprints = flat @ np.random.default_rng(0).normal(size=(flat.shape[1], 2)) / traces[:, None]
    fraction, exponent = np.frexp(traces)
    keys = np.column_stack([exponent, np.round(np.column_stack([fraction, fingerprints]) * _ALIKE)])
    _, once, kinds = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return once, kinds


def _inverted(matrices: Array) -> Array:
    try:
        return np.linalg.inv(matrices)
    except np.linalg.LinAlgError:
        raise SolveError("the equations of a cell are singular") from None
