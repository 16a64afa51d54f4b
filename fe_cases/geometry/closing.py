"""The least moves of the handles that close some gaps all at once."""

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.geometry.contacts import Contacts
from fe_cases.geometry.nearby import components
from fe_cases.geometry.tangents import Tangents

CLOSED = 1e-13  # of the extent: the gap that round-off leaves

_STEPS = 40  # of Levenberg and Marquardt's method, which takes about five unless the contacts contradict each other
_SETTLED = 1e-15  # of the extent: a gap that another step would not narrow
_LEAST_DAMPING = 1e-12  # keeps the equations solvable where one contact follows from others
_NUDGE = 1e-7  # of the extent: the step of a central difference


def misfits(contacts: Contacts, tangents: Tangents, moves: Array) -> tuple[Array, Array]:
    """What is left to close, with the handles moved so, and a handle that each is tied to."""
    left = np.r_[contacts.measure(moves[contacts.handles]).gaps, tangents.slips(moves[tangents.handles])]
    return left, np.r_[contacts.handles[:, 0], tangents.handles[:, 0]]


def groups_of(contacts: Contacts, count: int) -> Array:
    """For each of `count` handles, the first one that contacts tie it to."""
    return components(count, np.repeat(contacts.handles[:, 0], 2), contacts.handles[:, 1:].ravel())


def closing_moves(contacts: Contacts, tangents: Tangents, mobility: Array, extent: float) -> Array:
    """[handle, 2]. Each handle yields in proportion to its mobility."""
    from scipy.sparse import coo_array, diags_array, vstack
    from scipy.sparse.linalg import splu

    moves, groups = np.zeros((len(mobility), 2)), groups_of(contacts, len(mobility))
    weights = diags_array(np.repeat(mobility, 2))

    def rows(handles: Array, slopes: Array) -> coo_array:
        row, column = np.broadcast_arrays(np.arange(len(handles))[:, None, None], 2 * handles[..., None] + [0, 1])
        return coo_array((slopes.ravel(), (row.ravel(), column.ravel())), (len(handles), moves.size))

    # A tangent's slopes hardly change over such small moves.
    nudges = _NUDGE * extent * np.eye(8).reshape(8, 1, 4, 2) * np.ones((len(tangents.handles), 1, 1))
    slips = np.array([tangents.slips(nudge) - tangents.slips(-nudge) for nudge in nudges]).T / (2 * _NUDGE * extent)
    for _ in range(_STEPS):
        left, tied = misfits(contacts, tangents, moves)
        worst = np.zeros(len(mobility))
        np.maximum.at(worst, groups[tied], np.abs(left) / extent)
        if worst.max() <= _SETTLED:
            break
        now = contacts.measure(moves[contacts.handles])
        slopes = (
            np.column_stack([np.ones(len(now.gaps)), now.shares - 1, -now.shares])[..., None] * now.normals[:, None]
        )
        jacobian = vstack([rows(contacts.handles, slopes), rows(tangents.handles, slips)]).tocsr()
        normal = jacobian @ weights @ jacobian.T
        damping = np.maximum(worst[groups[tied]], _LEAST_DAMPING) * np.maximum(normal.diagonal(), mobility.min())
        moves -= (weights @ jacobian.T @ splu((normal + diags_array(damping)).tocsc()).solve(left)).reshape(-1, 2)
    return moves
