"""The curves of a path, end to end."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from fe_cases.core import limits
from fe_cases.core.arrays import Array, dot, norm, pair, to_points
from fe_cases.core.errors import InputError, place
from fe_cases.core.expression import expression
from fe_cases.geometry.arrangement import self_contact
from fe_cases.geometry.curves import (
    ENDS,
    FLATTEST,
    UNMOVED,
    XY,
    Piece,
    Segment,
    Smooth,
    arc_between,
    backwards,
    ends_of,
    xy,
)
from fe_cases.geometry.fillets import filleted
from fe_cases.geometry.fitting import smooth_curves
from fe_cases.geometry.joints import Joint, Steps, points_in
from fe_cases.geometry.nearby import SAME_POINT
from fe_cases.geometry.precision import SLIGHT, rounding_of
from fe_cases.geometry.seams import sign_change
from fe_cases.geometry.strands import Strands

_SWITCH_SAMPLES = 4001  # along a formula, among which abs, min, max and where are seen to switch
_SAME_SWITCH = 1e-12  # of the range of t
_SLIDES = 3  # steps of Gauss and Newton's method, to the place on a curve that is nearest to a point beside its end


@dataclass(frozen=True)
class Chain:
    """The curves are as seen from `anchor`, a point of the path, which keeps their digits however far off it lies."""

    anchor: XY
    curves: tuple[Piece, ...]
    notes: tuple[str, ...]


@lru_cache(maxsize=limits.REGIONS)
def chain_of(steps: Steps, closed: bool, fillet: float | tuple[float, ...] | None = None) -> Chain:
    """A closed path may not cross itself, and is given anticlockwise."""
    formulas = {k: _formula(step) for k, step in enumerate(steps) if isinstance(step, Joint) and step.t}
    known = np.concatenate(
        [np.reshape(points_in(steps), (-1, 2)), *(Strands.of(f).tips[:, 0] for f in formulas.values())]
    )
    size, notes = float(np.ptp(known, axis=0).max()), list[str]()
    points, joints, typed = _legs(steps, formulas, closed)
    _meet_formulas(points, joints, steps, formulas, typed, size, notes)

    anchor, curves, legs = points[0], list[Piece](), list[int]()
    for number, k in enumerate(joints):
        start, end = points[number] - anchor, points[(number + 1) % len(points)] - anchor
        if k in formulas:
            own = _pinned([curve.mapped(UNMOVED, -anchor) for curve in formulas[k]], start, end)
        else:
            own = _joining(steps[k] if k >= 0 else None, start, end, anchor, size)
        curves += own
        legs += [number] * len(own)
    if not curves:
        raise InputError(f"the {'outline' if closed else 'line'} needs two different points or more")
    if closed:
        _refuse_crossing(curves, anchor, size, "the outline crosses or touches itself at {}; list its points in order")
    if fillet is not None:
        rounding = float(np.nan_to_num(rounding_of(np.array(points_in(steps)), size)))
        curves, more = filleted(curves, _radii(fillet, legs, typed, closed), closed, anchor, rounding)
        notes += more
        if closed:
            _refuse_crossing(
                curves, anchor, size, "fillet: it is too large, and runs into the outline at {}; lessen it"
            )
    clockwise = closed and Strands.of(curves).area < 0
    return Chain(xy(anchor), backwards(curves) if clockwise else tuple(curves), tuple(notes))


def _legs(steps: Steps, formulas: dict[int, list[Segment | Smooth]], closed: bool) -> tuple[Array, list[int], Array]:
    """The points; the item that joins each to the next, or -1; and which points were typed, not a formula's end."""
    points, joints, typed = list[Array](), list[int](), list[bool]()
    for k, step in enumerate(steps):
        if not isinstance(step, Joint):
            points.append(np.array(step))
            joints.append(-1)
            typed.append(True)
            continue
        if k == 0 or isinstance(steps[k - 1], Joint):
            points.append(ends_of(formulas[k])[0, 0] if k in formulas else ends_of(formulas[k - 1])[-1, 1])
            joints.append(-1)
            typed.append(False)
        joints[-1] = k
    if not closed and joints[-1] >= 0:
        return np.array([*points, ends_of(formulas[joints[-1]])[-1, 1]]), joints, np.array([*typed, False])
    return np.array(points), joints if closed else joints[:-1], np.array(typed)


def _formula(joint: Joint) -> list[Segment | Smooth]:
    assert joint.t and joint.x is not None and joint.y is not None
    (low, high), x, y = sorted(joint.t), expression(joint.x, "t"), expression(joint.y, "t")

    def points(t: Array) -> Array:
        found = pair(x(t=t), y(t=t))
        for where in t[~(np.abs(found) <= limits.NUMBER).all(axis=1)][:1]:
            raise InputError(f"the curve {_named(joint)} has no finite value at t = {where:.6g}; narrow t")
        return found

    t, switches, apart = np.linspace(low, high, _SWITCH_SAMPLES), [np.array([low])], _SAME_SWITCH * (high - low)
    for switch in (*x.switches, *y.switches):
        k = np.flatnonzero(np.diff(switch(t=t) > 0))
        switches.append(sign_change(lambda t, f=switch: f(t=t), t[k], t[k + 1]))  # type: ignore[misc]
    knots = np.unique(np.concatenate(switches))
    inner = knots[1:][(np.diff(knots) > apart) & (knots[1:] < high - apart)]
    if not (curves := smooth_curves(points, np.r_[low, inner, high])):
        raise InputError(f"the curve {_named(joint)} stays at one point; let x or y depend on t")
    return curves if joint.t[0] == low else [curve.reversed() for curve in curves[::-1]]


def _named(joint: Joint) -> str:
    return f"x = {joint.x!r:.40}, y = {joint.y!r:.40}"


def _meet_formulas(
    points: Array,
    joints: list[int],
    steps: Steps,
    formulas: dict[int, list[Segment | Smooth]],
    typed: Array,
    size: float,
    notes: list[str],
) -> None:
    """Close the gaps between formulas and their points that rounding explains. It is the point that gives way."""
    given, moved, worst = points.copy(), ~typed, (SAME_POINT * size, "")
    for number, k in enumerate(joints):
        for end in (0, 1) if k in formulas else ():
            joint, curves, n = steps[k], formulas[k], (number + end) % len(points)
            assert isinstance(joint, Joint) and joint.t
            tip = ends_of(curves)[-end, end]
            miss, rounding = float(norm(tip - given[n])), rounding_of(given[n], size) if typed[n] else 0.0
            allowed = max(math.sqrt(2) * float(np.nan_to_num(rounding)), SLIGHT * size)
            if miss > SAME_POINT * size and (share := rounding_of(np.array(joint.t[end]), math.inf)) > 0:
                curves[-end] = _slid(curves, end, given[n], allowed, share / abs(joint.t[1] - joint.t[0]))
            found = ends_of(curves)[-end, end]
            fault = (
                f"the curve of item {k} {('starts', 'ends')[end]} at {_place(tip, size)}, "
                f"{miss:.1e} from {_place(given[n], size)}"
            )
            if norm(found - given[n]) > allowed:
                listed = typed[n] and not (end and n == 0)
                cure = "make the two agree, or give more decimals" if listed else "if a line joins them, add its point"
                raise InputError(f"{fault}, where the path {('comes from', 'goes on')[end]}; {cure}")
            if miss > SAME_POINT * size and not moved[n]:
                points[n], moved[n] = found, True
            worst = max(worst, (miss, fault))
    if worst[1]:
        notes.append(f"{worst[1]}; rounding explains that, so the gap is closed")


def _slid(curves: list[Segment | Smooth], end: int, point: Array, allowed: float, share: float) -> Segment | Smooth:
    """The first or last curve, ending abreast of a point, if a rounding of this share of its range of t explains it."""
    curve, t = curves[-end], np.array(float(end))
    for _ in range(_SLIDES):
        t = t + dot(point - curve.at(t), curve.velocity(t)) / norm(curve.velocity(t)) ** 2
        if not abs(t - end) * norm(curve.velocity(t)) <= allowed + 2 * share * Strands.of(curves).lengths.sum():
            return curve
    return curve.between(0.0, float(t)) if end else curve.between(float(t), 1.0)


def _pinned(curves: list[Segment | Smooth], start: Array, end: Array) -> list[Piece]:
    """Exactly end to end, from one point to the other."""
    tips = [start, *ends_of(curves)[1:, 0], end]
    return [curve.with_ends(a, b) for curve, (a, b) in zip(curves, pairwise(tips), strict=True)]


def _joining(joint: XY | Joint | None, start: Array, end: Array, anchor: Array, size: float) -> list[Piece]:
    apart = norm(end - start) > SAME_POINT * size
    if isinstance(joint, Joint) and joint.spline:
        return _spline(np.array([start, *(joint.spline - anchor), end]), size)
    if not (isinstance(joint, Joint) and joint.arc):
        return [Segment(xy(start), xy(end))] if apart else []
    if not apart:
        raise InputError(f"an arc starts and ends at {place(start + anchor)}; give a whole circle as two arcs")
    turn = math.radians(joint.arc)
    if abs(turn) > FLATTEST:
        return [arc_between(start, end, turn)]
    chord = complex(*(end - start)) / np.expm1(1j * turn)
    return _pinned(smooth_curves(lambda t: start + to_points(chord * np.expm1(1j * turn * t)), ENDS), start, end)


def _spline(points: Array, size: float) -> list[Piece]:
    """Cubic in the length along the chords. One that ends where it starts is smooth there too."""
    from scipy.interpolate import CubicSpline

    start, end = points[0], points[-1]
    points = points[np.r_[True, norm(np.diff(points, axis=0)) > SAME_POINT * size]]
    if len(points) < 2:
        return []
    periodic = norm(end - start) <= SAME_POINT * size
    points[-1] = start if periodic else end
    knots = np.r_[0, np.cumsum(norm(np.diff(points, axis=0)))]
    spline = CubicSpline(knots, points, bc_type="periodic" if periodic else "not-a-knot")
    return _pinned(smooth_curves(spline, knots), start, end)


def _radii(fillet: float | tuple[float, ...], legs: list[int], typed: Array, closed: bool) -> Array:
    """For the corner at the start of each curve."""
    if not isinstance(fillet, tuple):
        return np.full(len(legs), fillet)
    corners = np.flatnonzero(typed if closed else typed & (np.arange(len(typed)) % (len(typed) - 1) > 0))
    if closed and legs[-1] < len(typed) - 1 and len(fillet) == len(corners) - 1:
        corners = corners[:-1]  # the first point is given again
    if len(fillet) != len(corners):
        which = "points" if closed else "points between the ends"
        raise InputError(
            f"fillet: it has {len(fillet)} radii for {len(corners)} {which}; give one for each, or just one"
        )
    radii = np.zeros(len(legs) + 1)
    np.maximum.at(radii, np.searchsorted(legs, corners), fillet)
    return np.r_[max(radii[0], radii[-1]), radii[1:-1]]


def _refuse_crossing(curves: list[Piece], anchor: Array, size: float, message: str) -> None:
    if (contact := self_contact(curves)) is not None:
        raise InputError(message.format(_place(contact + anchor, size)))


def _place(point: Array, size: float) -> str:
    """Without the round-off that would show in a zero."""
    return place(np.where(np.abs(point) > SAME_POINT * size, point, 0))
