"""Which near misses between parts come from rounding, which are meant, and which could be either."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fe_cases.core.arrays import Array, norm
from fe_cases.geometry.contacts import BULGE, Contacts, contacts_within
from fe_cases.geometry.digits import COARSEST, FULL_TURN, LONG, Digits, digits_of
from fe_cases.geometry.outlines import Outlines
from fe_cases.geometry.parts import Part
from fe_cases.geometry.placement import Placement
from fe_cases.geometry.precision import SLIGHT, WIDEST_MISS, Precision, across, is_slanted, rounding_of

SLIVER = 2.5  # times the tolerance: a narrower gap is closed whatever its decimals, since the mesher cannot follow it
_ROUGH = 1e-4  # of the extent: a coarser last decimal may be the grid that an upright model was drawn on
_DOUBTED_DECIMALS = 2  # the fewest of which the last may be rounded, though it is taken as meant
_DOUBTED_IF_TURNED = 1e-2  # of the extent: the coarsest such rounding in a model that was plainly not drawn on a grid


@dataclass(frozen=True)
class Roundings:
    """For each part, how far from where they were meant to be its points may lie."""

    handles: Array  # as `digits` defines it
    printed: Array  # at the count of significant digits that the whole model shows, if it shows one
    radii: Array  # what a round part's radii and angles add, where they are long enough to have been rounded
    computed: Array  # whether it has all the digits of a float
    placing: Array  # what the numbers that put it in its place add
    digits: Sequence[tuple[Digits, Digits]]  # of its typed points and of its radii
    decimals: int  # the most that any typed point of the model has
    placements: Sequence[Placement]


@dataclass(frozen=True)
class Misses:
    """For each contact, the widest gap that is closed, and the widest that may be an accident."""

    contacts: Contacts
    closed: Array
    doubted: Array
    play: Array  # how far rounding may have moved it along its target

    @property
    def meant(self) -> Array:
        """Whether the two are taken to touch."""
        return (np.abs(self.contacts.as_typed.gaps) <= self.closed) & ~self.contacts.rigid


def roundings_of(parts: Sequence[Part], extent: float) -> Roundings:
    model = digits_of(np.concatenate([part.typed for part in parts]))
    count, digits = model.significant, [(digits_of(part.typed), digits_of(part.radii)) for part in parts]
    scales = np.array([max(part.placement.scales) for part in parts])
    handles, long = (
        scales * [digits[k][which].rounding(extent / scale) for k, scale in enumerate(scales)] for which in (0, 1)
    )
    long *= [radii.counts.max(initial=0) >= LONG for _, radii in digits]
    swings = [np.radians(rounding_of(np.array(p.angles), FULL_TURN)) * p.lever if p.angles else 0 for p in parts]
    printed = scales * [0.0 if own.nudged else own.cut_to(count) for own, _ in digits]
    return Roundings(
        handles,
        printed * (printed <= COARSEST * extent),
        np.nan_to_num(long) + np.nan_to_num(swings) + np.nan_to_num(handles) * [part.swell for part in parts],
        np.array([a.computed or b.computed or part.derived for (a, b), part in zip(digits, parts, strict=True)]),
        np.array([part.placement.rounding(part.typed, extent) for part in parts]),
        digits,
        model.decimals,
        [part.placement for part in parts],
    )


def misses_of(outlines: Outlines, roundings: Roundings, precision: Precision) -> Misses:
    """Of all the contacts that are within doubt."""
    extent, sliver = precision.extent, SLIVER * precision.tolerance
    if precision.snap is not None:
        found = contacts_within(outlines, widest := max(precision.snap, sliver))
        closed = np.full(len(found.curve), widest)
        return _within_their_ends(Misses(found, closed, closed, closed))

    turns = np.array([placement.turn for placement in roundings.placements])
    lengths = norm(outlines.chords) * (outlines.straight & outlines.sides)
    chords = (outlines.chords[:, None] @ turns[outlines.parts])[:, 0]  # as they were typed
    slanted = lengths[is_slanted(chords / np.maximum(lengths, sliver)[:, None])].sum()
    turned, upright = slanted > lengths.sum() / 2, slanted < lengths.sum() / 2
    coarsest = (_DOUBTED_IF_TURNED if turned else COARSEST) * extent
    possible = np.fmax(roundings.handles, roundings.printed)
    for number, (handles, radii) in enumerate(roundings.digits):
        scale = max(roundings.placements[number].scales)
        own, other = (scale * _last_place(each, roundings.decimals, coarsest / scale) for each in (handles, radii))
        possible[number] = max(possible[number], own) + max(roundings.radii[number], other)
    placing = np.array([_doubt_of_move(each, coarsest) for each in roundings.placements])
    placing = np.maximum(placing, roundings.placing)
    found = contacts_within(outlines, max(WIDEST_MISS * (possible + placing).max(), SLIGHT * extent))

    both = np.array([found.curve, found.target])
    pair, normals = found.outlines.parts[both], found.as_typed.normals
    numbers = {placement: number for number, placement in enumerate(roundings.placements)}
    apart = np.ptp(np.array([numbers[each] for each in roundings.placements])[pair], axis=0) > 0
    closed, slack = _widest_closed(
        found, roundings, precision, (normals[:, None] @ turns[pair])[..., 0, :], apart, upright
    )
    closed = np.maximum(closed, sliver)

    # Parts that are placed alike have no rounding between them from that.
    doubted = across((possible[pair] + placing[pair] * apart).sum(axis=0), normals)
    level = ~is_slanted((normals[:, None] @ turns[pair])[..., 0, :]).any(axis=0) & ~found.swollen
    level &= (found.outlines.straight | found.outlines.pliant)[both].all(axis=0)
    level &= ~(is_slanted(normals) & apart & placing[pair].any(axis=0))
    doubted[level] = np.minimum(doubted[level], SLIGHT * extent)
    doubted = np.maximum(doubted, SLIGHT * extent * roundings.computed[pair].any(axis=0))
    # Shapes about one centre have no rounding between them, only the round-off of radii that were computed.
    unmeshed = np.abs(found.as_typed.gaps) <= precision.tolerance
    doubted[found.rigid] = SLIGHT * extent * (roundings.computed[pair].any(axis=0) | ~unmeshed)[found.rigid]
    return _within_their_ends(Misses(found, closed, doubted, np.maximum(np.sqrt(2) * slack, sliver)))


def _widest_closed(
    found: Contacts, roundings: Roundings, precision: Precision, typed_normals: Array, apart: Array, upright: bool
) -> tuple[Array, Array]:
    """Also the rounding that each contact is granted. `typed_normals` are in the frames of its two parts."""
    pair, normals = found.outlines.parts[[found.curve, found.target]], found.as_typed.normals
    own, other = roundings.handles[pair], roundings.handles[pair[::-1]]
    typed = np.maximum(precision.share_of(own, other), roundings.printed[pair])
    typed += precision.share_of(roundings.radii[pair], np.fmin(own, other))
    placed = precision.share_of(roundings.placing[pair], np.fmin(own, other)) * apart
    # On a grid, a slanted edge is exact, and only what is put onto it is rounded.
    granted = typed + placed
    rough = upright & (granted.min(axis=0) > _ROUGH * precision.extent)
    slack = np.where(rough, granted.max(axis=0), granted.sum(axis=0))
    frames, rounded = np.r_[typed_normals, normals[None]], np.r_[typed, placed.sum(axis=0, keepdims=True)] > 0
    return np.max(across(slack, frames) * (is_slanted(frames) | found.swollen) * rounded, axis=0), slack


def _doubt_of_move(placement: Placement, coarsest: float) -> float:
    digits = digits_of(placement.typed_move)
    return _last_place(digits, digits.decimals, coarsest)


def _last_place(digits: Digits, most: int, coarsest: float) -> float:
    """The rounding that numbers would have if their last decimal were not meant. The model has at `most` so many."""
    half, long = 10.0**-digits.decimals / 2, min(digits.decimals, digits.counts.max(initial=0)) > _DOUBTED_DECIMALS
    # Short numbers among long ones are dimensions. One decimal may have come out as 0.
    return half if half <= coarsest and (long or digits.decimals >= max(_DOUBTED_DECIMALS, most - 1)) else 0.0


def _within_their_ends(misses: Misses) -> Misses:
    contacts = misses.contacts
    kept = contacts.overshoot <= np.where(misses.meant, misses.play, misses.doubted)
    # A side that starts on an arc is a chord of it, so it is no accident that it misses the bulge.
    count, corners = len(contacts.outlines.curves), kept & misses.meant & (contacts.end != BULGE)
    chords = np.isin(contacts.target * count + contacts.curve, (contacts.curve * count + contacts.target)[corners])
    kept &= misses.meant | (contacts.end != BULGE) | ~chords
    return Misses(misses.contacts.only(kept), misses.closed[kept], misses.doubted[kept], misses.play[kept])
