"""The least moves of the handles that close some gaps all at once."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.geometry.contacts import Contacts
from fe_cases.geometry.nearby import components

CLOSED = 1e-13  # of the extent: the gap that round-off leaves

_STEPS = 40  # of Levenberg and Marquardt's method, which takes about five unless the contacts contradict each other
_SETTLED = 1e-15  # of the extent: a gap that another step would not narrow
_LEAST_DAMPING = 1e-12  # keeps the equations solvable where one contact follows from others
_NUDGE = 1e-7  # of the extent: the step of a central difference


class Constraints(Protocol):
    """What is to hold beside the contacts."""

    @property
    def handles(self) -> Array:
        """[constraint, k]"""

    def slips(self, shifts: Array) -> Array:
        """The length by which each fails, with its `handles` shifted so: [constraint, k, 2]."""


def misfits(contacts: Contacts, others: Sequence[Constraints], moves: Array) -> tuple[Array, Array]:
    """What is left to close, with the handles moved so, and a handle that each is tied to."""
    left = [contacts.measure(moves[contacts.handles]).gaps, *(each.slips(moves[each.handles]) for each in others)]
    return np.concatenate(left), np.concatenate([contacts.handles[:, 0], *(each.handles[:, 0] for each in others)])


def groups_of(contacts: Contacts, others: Sequence[Constraints], count: int) -> Array:
    """For each of `count` handles, the first one that it is tied to."""
    tables = [contacts.handles, *(each.handles for each in others)]
    links = [(np.repeat(table[:, 0], table.shape[1]), table.ravel()) for table in tables]
    return components(count, *map(np.concatenate, zip(*links, strict=True)))


def closing_moves(contacts: Contacts, others: Sequence[Constraints], mobility: Array, extent: float) -> Array:
    """[handle, 2]. Each handle yields in proportion to its mobility."""
    from scipy.sparse import coo_array, diags_array, vstack
    from scipy.sparse.linalg import splu

    moves, groups = np.zeros((len(mobility), 2)), groups_of(contacts, others, len(mobility))
    weights = diags_array(np.repeat(mobility, 2))

    def rows(handles: Array, slopes: Array) -> coo_array:
        row, column = np.broadcast_arrays(np.arange(len(handles))[:, None, None], 2 * handles[..., None] + [0, 1])
        return coo_array((slopes.ravel(), (row.ravel(), column.ravel())), (len(handles), moves.size))

    def slopes_of(each: Constraints) -> coo_array:
        shifts, count = moves[each.handles], 2 * each.handles.shape[1]
        nudges = _NUDGE * extent * np.eye(count).reshape(count, 1, -1, 2)
        changes = np.array([each.slips(shifts + nudge) - each.slips(shifts - nudge) for nudge in nudges])
        return rows(each.handles, changes.T / (2 * _NUDGE * extent))

    for _ in range(_STEPS):
        left, tied = misfits(contacts, others, moves)
        worst = np.zeros(len(mobility))
        np.maximum.at(worst, groups[tied], np.abs(left) / extent)
        if worst.max() <= _SETTLED:
            break
        own = rows(contacts.handles, contacts.slopes(moves[contacts.handles]))
        jacobian = vstack([own, *map(slopes_of, others)]).tocsr()
        normal = jacobian @ weights @ jacobian.T
        damping = np.maximum(worst[groups[tied]], _LEAST_DAMPING) * np.maximum(normal.diagonal(), mobility.min())
        moves -= (weights @ jacobian.T @ splu((normal + diags_array(damping)).tocsc()).solve(left)).reshape(-1, 2)
    return moves
