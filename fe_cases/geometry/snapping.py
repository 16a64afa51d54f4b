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
from fe_cases.geometry.arrangement import self_contact
from fe_cases.geometry.closing import CLOSED, closing_moves, groups_of, misfits
from fe_cases.geometry.contacts import along_shared_arcs
from fe_cases.geometry.curves import Piece
from fe_cases.geometry.misses import Misses, misses_of, roundings_of
from fe_cases.geometry.nearby import merged
from fe_cases.geometry.outlines import outlines_of
from fe_cases.geometry.parts import Part
from fe_cases.geometry.precision import TO_SPARE, WIDEST_MISS, Precision
from fe_cases.geometry.strands import Strands
from fe_cases.geometry.tangents import SmoothJoints, Tangents, tangents_among
from fe_cases.geometry.twins import with_twins_shared

_ROUND_OFF = 1e-14  # of the extent: handles that were computed to lie this close together are one
_RELUCTANT = 1e-6  # how readily a part with exact coordinates moves, beside one with rounded ones
_FURTHEST = 10  # times the reach of its contacts that a handle may move: they add up along a chain of parts
_LEFT_OPEN = 1e-2  # of the tolerance: a gap that is still wider could not be closed
_DISTORTION = 0.25  # the share of a side's length, or of a part's area, that a repair may take or add
_KEEP = "if the gaps are meant, set snap = 0"


def snapped(
    parts: Sequence[Part], origin: Array, precision: Precision, remarks: Remarks
) -> tuple[list[tuple[Piece, ...]], Precision]:
    """The curves of each part once they are joined, and the precision of the model that this makes."""
    roundings = roundings_of(parts, precision.extent)
    added = roundings.radii + roundings.placing
    each = np.where(added > 0, np.nan_to_num(roundings.handles) + added, roundings.handles)
    finest = each[each > 0].min() if (each > 0).any() else np.fmin.reduce(each)
    printed, roughest = float(roundings.printed.max()), float(np.nan_to_num(each).max())
    precision = replace(precision, rounding=float(finest), printed=printed, roughest=roughest)
    places = np.concatenate([part.handles for part in parts])
    firsts, handles = np.unique(merged(places, _ROUND_OFF * precision.extent), return_inverse=True)
    places, own = places[firsts] + origin, np.split(handles, np.cumsum([len(part.handles) for part in parts])[:-1])
    moves = np.zeros(places.shape)
    if len({part.drawing or number for number, part in enumerate(parts)}) > 1:
        misses = misses_of(outlines_of(parts, own, precision.extent), roundings, precision)
        mobility = np.ones(len(places))
        np.minimum.at(mobility, handles, np.repeat(np.where(each > 0, 1, _RELUCTANT), list(map(len, own))))
        moves, stuck = _joining_moves(parts, own, misses, mobility, precision)
        _report(misses, moves, stuck, places, origin, precision, remarks)
    curves = [part.moved(moves[each]) for part, each in zip(parts, own, strict=True)]
    reaches = WIDEST_MISS * np.nan_to_num(each) if precision.snap is None else np.full(len(parts), precision.snap / 2)
    curves, gap, where = with_twins_shared(curves, reaches, precision.tolerance)
    precision.report(
        remarks, gap, f"curves that miss each other by {gap:.1e} at {place(where + origin)} are taken as one; {_KEEP}"
    )
    return curves, replace(precision, moved=max(float(norm(moves).max()), gap))


def _joining_moves(
    parts: Sequence[Part], handles: list[Array], misses: Misses, mobility: Array, precision: Precision
) -> tuple[Array, Array]:
    """Also which handles stay as they were typed, as their contacts contradict each other or would crush a part."""
    contacts, tangents = tangents_among(misses.contacts, misses.meant, misses.play)
    contacts = along_shared_arcs(contacts, misses.closed[misses.meant].max(initial=0.0))
    # On a flat ellipse, round-off alone slides a point of touching by more than `CLOSED`, and no move could mend that.
    slid = np.abs(tangents.slips(np.zeros((*tangents.handles.shape, 2)))) > _LEFT_OPEN * precision.tolerance
    if not slid.any() and np.all(np.abs(contacts.as_typed.gaps) <= CLOSED * precision.extent):
        return np.zeros((len(mobility), 2)), np.zeros(len(mobility), bool)
    joints = SmoothJoints(contacts.outlines, contacts.outlines.smooth_joints)
    groups, furthest = groups_of(contacts, [joints], len(mobility)), _FURTHEST * misses.closed[misses.meant].max()

    def attempt(*others: Tangents | SmoothJoints) -> tuple[Array, Array]:
        moves = closing_moves(contacts, others, mobility, precision.extent)
        left, tied = misfits(contacts, others, moves)
        failed = [tied[np.abs(left) > _LEFT_OPEN * precision.tolerance], np.flatnonzero(norm(moves) > furthest)]
        failed += [own for part, own in zip(parts, handles, strict=True) if _is_crushed(part, moves[own])]
        return moves, np.isin(groups, groups[np.concatenate(failed)])

    moves, stuck = attempt(tangents, joints)
    # The gaps matter more than where a corner lies along them, or than a slight kink.
    if any(stuck[each.handles[:, 0]].any() for each in (tangents, joints)):
        moves, stuck = attempt(tangents.only(~stuck[tangents.handles[:, 0]]), joints.only(~stuck[joints.handles[:, 0]]))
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
        f"{norm(moves[furthest]):.1e}; {_KEEP}",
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
        cure = "give both the same radius or angle" if contacts.rigid[k] else f"set snap = {TO_SPARE * typed[k]:.2g}"
        remarks.warnings.append(
            f"parts miss each other by {typed[k]:.1e} at {place(where[k])}, and are left as typed; if they are meant "
            f"to touch, {cure}, and if not, set snap = 0"
        )


def _is_crushed(part: Part, moves: Array) -> bool:
    if part.rigid or not moves.any():
        return False
    both = part.curves, part.moved(moves)
    sizes = [Strands.of(curves).lengths for curves in both]
    if part.closed:
        if self_contact(both[1]) is not None and self_contact(both[0]) is None:
            return True
        sizes = [np.r_[size, Strands.of(curves).area] for size, curves in zip(sizes, both, strict=True)]
    return bool(np.any(np.abs(sizes[1] - sizes[0]) > _DISTORTION * sizes[0]))
