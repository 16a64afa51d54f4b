"""Parts whose typed coordinates miss each other by their rounding, moved until they touch exactly.

All contacts are closed at once, by the least movement of the handles. So a straight side stays straight, a circle
stays round, and no sliver is left between them.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fe_cases.core.arrays import Array, norm
from fe_cases.core.errors import place
from fe_cases.core.remarks import Remarks
from fe_cases.geometry import polygons
from fe_cases.geometry.closing import CLOSED, closing_moves, groups_of, misfits
from fe_cases.geometry.contacts import Contacts
from fe_cases.geometry.misses import Misses, misses_of, roundings_of
from fe_cases.geometry.parts import Part, outlines_of
from fe_cases.geometry.precision import Precision
from fe_cases.geometry.tangents import Tangents, tangents_among

_RELUCTANT = 1e-6  # how readily a part with exact coordinates moves, beside one with rounded ones
_FURTHEST = 10  # times the reach of its contacts that a handle may move: they add up along a chain of parts
_LEFT_OPEN = 1e-2  # of the tolerance: a gap that is still wider could not be closed
_DISTORTION = 0.25  # the share of a side's length, or of a part's area, that a repair may take or add
_TO_SPARE = 1.1  # times a gap: a `snap` that still closes it when it is printed to two digits


def snapped(
    parts: Sequence[Part], origin: Array, precision: Precision, remarks: Remarks
) -> tuple[list[Array], Precision]:
    """How far to move each handle of each part, and the precision of the model that this makes."""
    typed, roundings = [part.handles for part in parts], roundings_of(parts, precision.extent)
    each = np.where(roundings.radii > 0, np.nan_to_num(roundings.handles) + roundings.radii, roundings.handles)
    finest = each[each > 0].min() if (each > 0).any() else np.fmin.reduce(each)
    printed, roughest = float(roundings.printed.max()), float(np.nan_to_num(each).max())
    precision = replace(precision, rounding=float(finest), printed=printed, roughest=roughest)
    places, handles = np.unique(np.concatenate(typed) + 0.0, axis=0, return_inverse=True)
    own = np.split(handles, np.cumsum(list(map(len, typed)))[:-1])
    moves = np.zeros(places.shape)
    if len(parts) > 1:
        misses = misses_of(outlines_of(parts, own, origin, precision.extent), roundings, precision)
        mobility = np.ones(len(places))
        np.minimum.at(mobility, handles, np.repeat(np.where(each > 0, 1, _RELUCTANT), list(map(len, own))))
        moves, stuck = _joining_moves(parts, own, misses, mobility, precision)
        _report(misses, moves, stuck, places, origin, precision, remarks)
    return [moves[each] for each in own], replace(precision, moved=float(norm(moves).max()))


def _joining_moves(
    parts: Sequence[Part], handles: list[Array], misses: Misses, mobility: Array, precision: Precision
) -> tuple[Array, Array]:
    """Also which handles stay as they were typed, as their contacts contradict each other or would crush a part."""
    contacts, tangents = tangents_among(misses.contacts.only(misses.meant), misses.play[misses.meant])
    groups, moves = groups_of(contacts, len(mobility)), np.zeros((len(mobility), 2))
    if np.abs(misfits(contacts, tangents, moves)[0]).max(initial=0.0) <= CLOSED * precision.extent:
        return moves, np.zeros(len(moves), bool)
    furthest = _FURTHEST * misses.closed[misses.meant].max()

    def attempt(contacts: Contacts, tangents: Tangents) -> tuple[Array, Array]:
        moves = closing_moves(contacts, tangents, mobility, precision.extent)
        left, tied = misfits(contacts, tangents, moves)
        failed = [tied[np.abs(left) > _LEFT_OPEN * precision.tolerance], np.flatnonzero(norm(moves) > furthest)]
        failed += [own for part, own in zip(parts, handles, strict=True) if _is_crushed(part, moves[own])]
        return moves, np.isin(groups, groups[np.concatenate(failed)])

    moves, stuck = attempt(contacts, tangents)
    if (in_doubt := stuck[tangents.handles[:, 0]]).any():  # the gaps matter more than where a corner lies along them
        moves, stuck = attempt(contacts, tangents.only(~in_doubt))
    return np.where(stuck[:, None], 0.0, moves), stuck


def _report(
    misses: Misses, moves: Array, stuck: Array, places: Array, origin: Array, precision: Precision, remarks: Remarks
) -> None:
    """Tell of what was joined, and of what was left apart though it may be meant to touch."""
    contacts, furthest = misses.contacts, norm(moves).argmax()
    typed, where = np.abs(contacts.as_typed.gaps), contacts.as_typed.places + origin
    gaps = np.abs(contacts.measure(moves[contacts.handles]).gaps)
    left = misses.meant & stuck[contacts.handles[:, 0]] & (gaps > precision.tolerance)

    cause = "by no more than snap" if precision.snap else "by the rounding of their coordinates"
    precision.report(
        remarks,
        float(norm(moves[furthest])),
        f"parts that miss each other {cause} are joined, which moves {place(places[furthest])} by "
        f"{norm(moves[furthest]):.1e}; if the gaps are meant, set snap = 0",
    )
    joined = (misses.meant & ~left) | (gaps <= precision.tolerance)
    for k in np.flatnonzero(joined & (typed > np.maximum(misses.doubted, CLOSED * precision.extent)))[:1]:
        remarks.warnings.append(
            f"parts lie {typed[k]:.1e} apart at {place(where[k])}, which is too little to mesh, so they are joined; "
            "if a gap or a layer is meant there, widen it"
        )
    for k in np.flatnonzero(left)[:1]:
        remarks.warnings.append(
            f"parts nearly touch at {place(where[k])}, and cannot be joined without distorting them, so they are left "
            "as typed; if they are meant to touch, give more decimals, and if not, set snap = 0"
        )
    if (doubted := ~misses.meant & (typed <= misses.doubted) & (gaps > precision.tolerance)).any():
        k = np.where(doubted, typed, 0).argmax()
        cure = "give both the same radius or angle" if contacts.rigid[k] else f"set snap = {_TO_SPARE * typed[k]:.2g}"
        remarks.warnings.append(
            f"parts miss each other by {typed[k]:.1e} at {place(where[k])}, and are left as typed; if they are meant "
            f"to touch, {cure}, and if not, set snap = 0"
        )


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
