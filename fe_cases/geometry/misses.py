"""Which near misses between parts come from rounding, which are meant, and which could be either."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fe_cases.core.arrays import Array, norm
from fe_cases.geometry.contacts import BULGE, Contacts, Outlines, contacts_within
from fe_cases.geometry.digits import COARSEST, Digits, digits_of
from fe_cases.geometry.parts import Part
from fe_cases.geometry.precision import SLIGHT, WIDEST_MISS, Precision, across, is_slanted, rounding_of

SLIVER = 2.5  # times the tolerance: a narrower gap is closed whatever its decimals, since the mesher cannot follow it
_LONG_RADIUS = 4  # significant digits, from which a radius is a rounded result and no longer a dimension
_ROUGH = 1e-4  # of the extent: a coarser last decimal may be the grid that an upright model was drawn on
_DOUBTED_DECIMALS = 2  # the fewest of which the last may be rounded, though it is taken as meant
_DOUBTED_IF_TURNED = 1e-2  # of the extent: the coarsest such rounding in a model that was plainly not drawn on a grid
_FULL_TURN = 360.0  # the extent of an angle


@dataclass(frozen=True)
class Roundings:
    """For each part, how far from where they were meant to be its points may lie."""

    handles: Array  # as `digits` defines it
    printed: Array  # at the count of significant digits that the whole model shows, if it shows one
    radii: Array  # what a round part's radii and angles add, where they are long enough to have been rounded
    computed: Array  # whether it has all the digits of a float
    digits: Sequence[tuple[Digits, Digits]]  # of its handles and of its radii
    decimals: int  # the most that any handle of the model has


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
    model = digits_of(np.concatenate([part.handles for part in parts]))
    count, digits = model.significant, [(digits_of(part.handles), digits_of(part.radii)) for part in parts]
    swings = [np.radians(rounding_of(np.array(p.angles), _FULL_TURN)) * p.radii.max() if p.angles else 0 for p in parts]
    printed = np.array([0.0 if own.nudged else own.cut_to(count) for own, _ in digits])
    long = [each.rounding(extent) if each.counts.max(initial=0) >= _LONG_RADIUS else 0.0 for _, each in digits]
    return Roundings(
        np.array([own.rounding(extent) for own, _ in digits]),
        printed * (printed <= COARSEST * extent),
        np.nan_to_num(long) + np.nan_to_num(swings),
        np.array([a.computed or b.computed for a, b in digits]),
        digits,
        model.decimals,
    )


def misses_of(outlines: Outlines, roundings: Roundings, precision: Precision) -> Misses:
    """Of all the contacts that are within doubt."""
    extent, sliver = precision.extent, SLIVER * precision.tolerance
    if precision.snap is not None:
        found = contacts_within(outlines, widest := max(precision.snap, sliver))
        closed = np.full(len(found.curve), widest)
        return _within_their_ends(Misses(found, closed, closed, closed))

    lengths = norm(outlines.chords) * (outlines.straight & ~outlines.caps)
    slanted = lengths[is_slanted(outlines.chords / np.maximum(lengths, sliver)[:, None])].sum()
    turned, upright = slanted > lengths.sum() / 2, slanted < lengths.sum() / 2
    coarsest = (_DOUBTED_IF_TURNED if turned else COARSEST) * extent
    possible = np.fmax(roundings.handles, roundings.printed)
    for number, (handles, radii) in enumerate(roundings.digits):
        possible[number] = max(possible[number], _last_place(handles, roundings.decimals, coarsest))
        possible[number] += max(roundings.radii[number], _last_place(radii, roundings.decimals, coarsest))
    found = contacts_within(outlines, max(WIDEST_MISS * possible.max(), SLIGHT * extent))

    pair, normals = outlines.parts[[found.curve, found.target]], found.as_typed.normals
    own, other = roundings.handles[pair], roundings.handles[pair[::-1]]
    granted = np.maximum(precision.share_of(own, other), roundings.printed[pair])
    granted += precision.share_of(roundings.radii[pair], np.fmin(own, other))
    # On a grid, a slanted edge is exact, and only what is put onto it is rounded.
    slack = np.where(upright & (granted.min(axis=0) > _ROUGH * extent), granted.max(axis=0), granted.sum(axis=0))
    closed = np.maximum(across(slack, normals) * is_slanted(normals), sliver)

    doubted = across(possible[pair].sum(axis=0), normals)
    level = ~is_slanted(normals) & outlines.straight[found.curve] & outlines.straight[found.target]
    doubted[level] = np.minimum(doubted[level], SLIGHT * extent)
    doubted = np.maximum(doubted, SLIGHT * extent * roundings.computed[pair].any(axis=0))
    # Shapes about one centre have no rounding between them, only the round-off of radii that were computed.
    unmeshed = np.abs(found.as_typed.gaps) <= precision.tolerance
    doubted[found.rigid] = SLIGHT * extent * (roundings.computed[pair].any(axis=0) | ~unmeshed)[found.rigid]
    return _within_their_ends(Misses(found, closed, doubted, np.maximum(np.sqrt(2) * slack, sliver)))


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
