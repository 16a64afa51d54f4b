"""A linear system from the matrices of its cells. Their interiors are eliminated, and PETSc solves for the rest."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fe_cases.core import parallel
from fe_cases.core.arrays import Array
from fe_cases.core.errors import SolveError
from fe_cases.fem.solver import PetscOptions, Solver
from fe_cases.fem.space import Space

_CORRECTIONS, _SETTLED = 12, 1e-12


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
        self._space, self._fixed, self._coupling = space, fixed, coupling
        self.doubt = 0.0  # the relative error that the last solve could not correct
        fields, nodes = len(fixed) if fixed.ndim > 1 else 1, len(space.element.nodes)
        dofs = (space.nodes[:, None] + space.size * np.arange(fields)[:, None]).reshape(-1, fields * nodes)
        on_rim = np.tile(np.arange(nodes) < space.element.rim, fields)
        self._rim, self._inner = dofs[:, on_rim], dofs[:, ~on_rim]
        if fields > 1:
            order = np.argsort(~on_rim, kind="stable")
            matrices = matrices[:, order[:, None], order]
        self._conserves = fields == 1 and all(parallel.gathered(_keeps_constants(matrices)))
        self._eliminate(matrices, definite)

        free = ~fixed.reshape(fields, space.size)
        free.ravel()[self._inner] = False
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
        inner = loads.T[self._inner]
        loads -= self._on_rims(self._drop @ inner)

        # Round-off in the matrix acts like a leak to ground, which thin cells and strong materials magnify.
        # A residual taken from differences within each cell has no leak, so correcting by it wins the digits back.
        before = 0.0
        for _ in range(_CORRECTIONS if self._conserves or not self._solver.direct else 1):
            rest = loads - self._on_rims(self._schur @ self._differences(u)[0])
            if self._coupling:
                moments, matrix = self._coupling
                rest -= parallel.summed(u @ moments.T) @ matrix.T @ moments
            step = self._solver.solve(self._space.added(rest.reshape(shape)).reshape(count, -1)[:, self._free])
            u[:, self._free] += step
            u = self._space.spread(u.reshape(shape)).reshape(count, -1)
            moved, size = np.max(parallel.gathered([np.abs(a).max(axis=1, initial=0.0) for a in (step, u)]), axis=0)
            change = float(np.max(moved / np.maximum(size, 1e-300)))
            self.doubt = change * min(2 * change / before, 10) if before else 0.0  # what further steps would add
            if not change or (before and self.doubt <= _SETTLED * (1 if self._solver.direct else 100)):
                break
            before = change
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

    def _eliminate(self, matrices: Array, definite: bool) -> None:
        r = self._rim.shape[1]
        kinds: Array | slice = slice(None)
        if self._conserves and definite and self._space.degree > 4:
            once, kinds = _alike(matrices)
            matrices = matrices[once]
        inverse = parallel.on_all(lambda: _inverted(matrices[:, r:, r:]))
        lift = inverse @ matrices[:, r:, :r]  # minus the interior's answer to values on the rim
        self._inverse, self._lift = inverse[kinds], lift[kinds]
        self._drop = self._lift.mT if definite else matrices[:, :r, r:] @ inverse
        self._schur = (matrices[:, :r, :r] - matrices[:, :r, r:] @ lift)[kinds] if lift.size else matrices

    def _assembled(self, shape: tuple[int, ...], definite: bool, petsc: PetscOptions) -> Solver:
        space, counts = self._space, parallel.gathered(len(self._free))
        numbers = np.full(shape, -1.0)
        numbers.ravel()[self._free] = sum(counts[: space.comm.rank]) + np.arange(len(self._free))
        numbers = space.spread(numbers).astype(np.int32).ravel()
        widths = np.bincount(self._rim.ravel(), minlength=numbers.size) * float(self._rim.shape[1])
        blocks = [(rims := numbers[self._rim], rims, self._schur)]
        if self._coupling:
            loads, matrix = self._coupling
            touched = np.flatnonzero(loads.any(axis=0) & (numbers >= 0))
            own, part = numbers[touched], loads[:, touched]
            others, whole = np.concatenate(parallel.gathered(own)), np.hstack(parallel.gathered(part))
            blocks.append((own[None], others[None], (part.T @ matrix @ whole)[None]))
            widths[touched] += len(others)
        widths = space.added(widths.reshape(shape)).ravel()[self._free]
        return Solver(space.comm, (len(self._free), sum(counts)), widths, blocks, definite, space.degree <= 4, petsc)


def _keeps_constants(matrices: Array) -> bool:
    leaks = np.abs(matrices @ np.ones(matrices.shape[-1])).max(axis=1)
    return bool(np.all(leaks <= 1e-13 * np.abs(np.trace(matrices, axis1=1, axis2=2))))


def _alike(matrices: Array) -> tuple[Array, Array]:
    """One of each kind of matrix, and the kind of each. The layers round a point are all one shape, to round-off."""
    flat = matrices.reshape(len(matrices), matrices.shape[-1] ** 2)
    traces = np.trace(matrices, axis1=1, axis2=2)
    fingerprints = flat @ np.random.default_rng(0).normal(size=(flat.shape[1], 2)) / traces[:, None]
    fraction, exponent = np.frexp(traces)
    keys = np.column_stack([exponent, np.round(np.column_stack([fraction, fingerprints]) * 2e13)])
    _, once, kinds = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return once, kinds


def _inverted(matrices: Array) -> Array:
    try:
        return np.linalg.inv(matrices)
    except np.linalg.LinAlgError:
        raise SolveError("the equations of a cell are singular") from None
