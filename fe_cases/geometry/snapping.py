"""Parts whose typed coordinates miss each other by their rounding, moved until they touch exactly.

All contacts are closed at once, by the least movement of the handles. So a straight side stays straight, a circle
stays round, and no sliver is left between them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fe_cases.core.arrays import Array, clockwise, norm, unit
from fe_cases.core.errors import place
from fe_cases.core.remarks import Remarks
from fe_cases.geometry import polygons
from fe_cases.geometry.contacts import Contacts, Outlines, contacts_within
from fe_cases.geometry.curves import Arc, Segment
from fe_cases.geometry.nearby import components
from fe_cases.geometry.precision import Precision, across, is_slanted, rounding_of
from fe_cases.geometry.shapes import xy

_STEPS = 40  # of Levenberg and Marquardt's method, which takes about five unless the contacts contradict each other
_CLOSED = 1e-13  # of the extent: the gap that round-off leaves
_LEAST_DAMPING = 1e-12  # keeps the equations solvable where one contact follows from others
_RELUCTANT = 1e-6  # how readily a part with exact coordinates moves, beside one with rounded ones
_FURTHEST = 10  # times the reach of its contacts that a handle may move: they add up along a chain of parts
_DISTORTION = 0.25  # the share of a side's length, or of a part's area, that a repair may take or add
_CAP = 1e-6  # of the extent: half the stop across a slit's end, long enough to keep its direction through round-off
_SLIVER = 10  # times the tolerance: a narrower gap is closed whatever its decimals, since the mesher cannot follow it


@dataclass(frozen=True)
class Part:
    """A chain of corners, or some `curves` that move together with one centre. `handles` are as they were typed."""

    handles: Array
    closed: bool = False
    curves: tuple[Segment | Arc, ...] = ()


def snapped(
    parts: Sequence[Part], origin: Array, precision: Precision, remarks: Remarks
) -> tuple[list[Array], Precision]:
    """How far to move each handle of each part, and the precision of the model that this makes."""
    roundings = np.array([rounding_of(part.handles, precision.extent) for part in parts])
    typed = roundings[roundings > 0]
    precision = replace(precision, rounding=float(typed.min() if len(typed) else np.fmin.reduce(roundings)))
    places, handles = np.unique(np.concatenate([part.handles for part in parts]) + 0.0, axis=0, return_inverse=True)
    own = np.split(handles, np.cumsum([len(part.handles) for part in parts])[:-1])
    moves = np.zeros(places.shape)
    if len(parts) > 1:
        contacts, reaches = _meant(_outlines(parts, own, origin, precision.extent), roundings, precision, moves)
        if np.abs(contacts.measure(moves)[0]).max(initial=0.0) > _CLOSED * precision.extent:
            mobility = np.ones(len(places))
            np.minimum.at(mobility, handles, np.repeat(np.where(roundings > 0, 1, _RELUCTANT), list(map(len, own))))
            moves = _closing(contacts, mobility, precision.extent)
            moves = _undo_failures(parts, own, contacts, reaches, moves, origin, precision, remarks)
    furthest = float(norm(moves).max())
    precision.report(
        remarks,
        furthest,
        f"parts that miss each other by the rounding of their coordinates are joined, which moves "
        f"{place(places[norm(moves).argmax()])} by {furthest:.1e}; if the gaps are meant, set snap = 0",
    )
    return [moves[each] for each in own], replace(precision, moved=furthest)


def _outlines(parts: Sequence[Part], handles: list[Array], origin: Array, extent: float) -> Outlines:
    rows: list[tuple[Segment | Arc, int, int, int]] = []
    caps: list[tuple[Segment | Arc, int, int, int]] = []
    for number, (part, own) in enumerate(zip(parts, handles, strict=True)):
        rows += [(curve, own[0], own[0], number) for curve in part.curves]
        chain = list(zip(map(xy, part.handles - origin), own, strict=True))
        sides = pairwise(chain + chain[:1] if part.closed else chain)
        rows += [(Segment(start, end), a, b, number) for (start, a), (end, b) in sides if a != b]
        for end, inner in ((0, 1), (-1, -2)) if not (part.closed or part.curves) else ():
            tip, half = (
                part.handles[end] - origin,
                _CAP * extent * clockwise(unit(part.handles[end] - part.handles[inner])),
            )
            caps += [(Segment(xy(tip - half), xy(tip + half)), own[end], own[end], number)] if half.any() else []
    numbers = np.array([row[1:] for row in rows + caps])
    is_cap = np.arange(len(numbers)) >= len(rows)
    return Outlines([row[0] for row in rows + caps], numbers[:, :2], numbers[:, 2], is_cap)


def _meant(outlines: Outlines, roundings: Array, precision: Precision, still: Array) -> tuple[Contacts, Array]:
    """The contacts whose gaps the rounding explains, and the widest gap that it would explain at each."""
    sliver = _SLIVER * precision.tolerance
    widest = 2 * np.sqrt(2) * np.nan_to_num(roundings).max() if precision.snap is None else precision.snap
    found = contacts_within(outlines, max(widest, sliver))
    gaps, normals, _, _ = found.measure(still)
    reaches = np.full(len(gaps), widest)
    if precision.snap is None:
        a, b = roundings[outlines.parts[found.curve]], roundings[outlines.parts[found.target]]
        slack = precision.share_of(a, b) + precision.share_of(b, a)
        reaches = across(slack, clockwise(normals)) * is_slanted(normals)
    reaches = np.maximum(reaches, sliver)
    meant = np.abs(gaps) <= reaches
    return found.only(meant), reaches[meant]


def _closing(contacts: Contacts, mobility: Array, extent: float) -> Array:
    """The least moves of the handles that close the gaps."""
    from scipy.sparse import coo_array, diags_array
    from scipy.sparse.linalg import splu

    moves, groups = np.zeros((len(mobility), 2)), _groups(contacts, len(mobility))[contacts.handles[:, 0]]
    rows = np.repeat(np.arange(len(groups)), 6)
    columns = (2 * contacts.handles[..., None] + [0, 1]).ravel()
    weights = diags_array(np.repeat(mobility, 2))
    for _ in range(_STEPS):
        gaps, normals, shares, _ = contacts.measure(moves)
        worst = np.zeros(len(mobility))
        np.maximum.at(worst, groups, np.abs(gaps) / extent)
        if worst.max() <= _CLOSED / 100:
            break
        slopes = np.column_stack([np.ones(len(gaps)), shares - 1, -shares])[..., None] * normals[:, None]
        jacobian = coo_array((slopes.ravel(), (rows, columns)), (len(gaps), moves.size)).tocsr()
        normal = jacobian @ weights @ jacobian.T
        damped = normal + diags_array(np.maximum(worst[groups], _LEAST_DAMPING) * normal.diagonal())
        moves -= (weights @ jacobian.T @ splu(damped.tocsc()).solve(gaps)).reshape(-1, 2)
    return moves


def _groups(contacts: Contacts, count: int) -> Array:
    """For each handle, the first one that contacts tie it to."""
    return components(count, np.repeat(contacts.handles[:, 0], 2), contacts.handles[:, 1:].ravel())


def _undo_failures(
    parts: Sequence[Part],
    handles: list[Array],
    contacts: Contacts,
    reaches: Array,
    moves: Array,
    origin: Array,
    precision: Precision,
    remarks: Remarks,
) -> Array:
    """Parts stay as they were typed where their contacts contradict each other, or would crush one of them."""
    gaps, _, _, places = contacts.measure(moves)
    failed = (np.abs(gaps) > precision.tolerance / 100) | (
        norm(moves[contacts.handles[:, 0]]) > _FURTHEST * reaches.max()
    )
    crushed = [own for part, own in zip(parts, handles, strict=True) if _is_crushed(part, moves[own])]
    groups = _groups(contacts, len(moves))
    undone = np.isin(groups, groups[np.concatenate([contacts.handles[failed, 0], *crushed])])
    if (left := undone[contacts.handles[:, 0]]).any():
        remarks.warnings.append(
            f"parts nearly touch at {place(places[left][0] + origin)}, and cannot be joined without distorting them, "
            "so they are left as typed; if they are meant to touch, give more decimals"
        )
    return np.where(undone[:, None], 0.0, moves)


def _is_crushed(part: Part, moves: Array) -> bool:
    if part.curves or not moves.any():
        return False
    before = part.handles - part.handles[0]
    sizes = [norm(np.diff(chain, axis=0)) for chain in (before, before + moves)]
    if part.closed:
        if polygons.self_contact(before + moves) is not None:
            return True
        sizes = [np.r_[size, abs(polygons.area(c))] for size, c in zip(sizes, (before, before + moves), strict=True)]
    return bool(np.any(np.abs(sizes[1] - sizes[0]) > _DISTORTION * sizes[0]))
