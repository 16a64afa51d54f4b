"""Wall heating (Noh 1987): a shock that forms or reflects at a wall leaves too much entropy in the cells beside it.

That gas never moves away, and the fault is as large on every grid. The pressure is right, so the state at the wall is
put right by carrying the entropy on from further in.
"""

import numpy as np

from fe_cases.core.arrays import Array

# Times the cube root of the cells: so the layer grows in cells and shrinks in metres, and both faults vanish.
_DEPTH = 1.5
_ABRUPT = 4.0  # times the bend of the entropy further in: a smooth profile bends alike at the wall


def without_wall_heating(states: Array, start: Array, plain: float, gamma: float) -> Array:
    """From (rho, U, T) by [time, row, point] and at the `start`, with the wall at the first point.

    The input has no feature within the `plain` share of the length. Only that gas is touched, as a real layer stays.
    """
    cells = states.shape[-1] - 1
    depth = round(_DEPTH * cells ** (1 / 3))
    if 3 * depth > cells:
        return states
    entropy = np.log(states[:, 2, : 3 * depth + 1]) - (gamma - 1) * np.log(states[:, 0, : 3 * depth + 1])
    first, second, third = (entropy[:, n * depth, None] for n in (1, 2, 3))
    surplus = entropy[:, :depth] - (first + (first - second) * np.linspace(1, 0, depth, endpoint=False))
    abrupt = np.abs(surplus[:, :1]) > _ABRUPT * np.abs(first - 2 * second + third)
    unmarked = states[:, 0, : 2 * depth].sum(axis=-1, keepdims=True) < start[0, : int(plain * cells)].sum()
    warmed, states = np.exp(abrupt * unmarked * surplus / gamma), states.copy()
    states[:, 0, :depth] *= warmed
    states[:, 2, :depth] /= warmed
    return states
