"""A closed contour with a sharp trailing edge from the points of an airfoil, and the repairs that this took."""

import numpy as np

from fe_cases.cases.airfoil.profiles.splines import corners_of, through, turns
from fe_cases.core.arrays import Array, dot, norm, to_complex
from fe_cases.core.errors import InputError, place
from fe_cases.core.remarks import Remarks
from fe_cases.geometry import polygons
from fe_cases.geometry.contours import Contour

# Lengths are shares of the chord.
_SAME = 1e-7
_BLUNT, _OPEN = 0.03, 0.4  # the gaps past which come a warning and a refusal
_WEDGE = 1e-3  # radians: the least angle between the two sides, as seen from the edge
_MOST_REPAIR = 3e-3
_REACHES = np.geomspace(1e-6, 0.5, 300)
_PARTINGS = 8  # tries, as the spline through the moved points may still cross
_SPIKE = 0.01  # a longer step that is taken back is no slip, but a part with no thickness
_BACK = 0.02  # the hindmost part, in which the trailing edge is looked for
_EDGE_TURN, _NO_TURN = 120, 15  # degrees: a chain turns by more at a trailing edge, and by less along a side
_ONE_SHORT = (0.1, 2)  # of the steps beside it: the gap that one missing point leaves
_ACROSS, _BASE_TURN = 0.3, 45  # a flat back: its greatest cosine with the chord, and the least turn at its end
_MOST_NAMED = 5  # corners in a note


def section_through(listed: Array, remarks: Remarks) -> Contour:
    """The contour, as seen from the first point listed."""
    points = _distinct(listed - listed[0], remarks)
    if (gap := float(norm(points[-1] - points[0]))) > _OPEN * norm(points - points[0]).max():
        raise InputError(
            f"the curve is open, with a gap of {gap:.3g} between its ends; "
            "list the points from the trailing edge round the nose and back"
        )
    points = _from_the_edge(points, remarks)
    points = _close_gap(_without_base(points if polygons.area(points) > 0 else points[::-1]), remarks)
    corners = corners_of(points)
    if len(corners):
        where = ", ".join(place(corner + listed[0]) for corner in points[corners[:_MOST_NAMED]])
        remarks.notes.append(f"corners are kept sharp at {where}{', ...' if len(corners) > _MOST_NAMED else ''}")
    contour = through(_separate_sides(points, corners, remarks), corners)
    if (contact := polygons.self_contact(contour.polygon)) is not None:
        raise InputError(
            f"the contour crosses itself near {place((contact + listed[0]).round(6))}; "
            "check the order of the points there, and that the section has a thickness"
        )
    return contour


def _distinct(points: Array, remarks: Remarks) -> Array:
    """Without repeats, and without a step that the next one takes back."""
    same = _SAME * np.ptp(points, axis=0).max()
    new = np.r_[True, norm(np.diff(points, axis=0)) > same]
    if not new.all():
        remarks.notes.append(f"repeated points are left out: {np.sum(~new)}")
    points = points[new]
    spikes = 1 + np.flatnonzero(norm(points[2:] - points[:-2]) <= same)
    spikes = spikes[norm(points[spikes] - points[spikes - 1]) < _SPIKE * np.ptp(points, axis=0).max()]
    if len(spikes):
        remarks.warnings.append(f"points from which the contour turns straight back are left out: {len(spikes)}")
    points = np.delete(points, [*spikes, *(spikes + 1)], axis=0)
    if len(points) < 5:
        raise InputError("an airfoil needs five different points or more; give a body with fewer as a polygon")
    if (norm(np.diff(points, axis=0)) <= same).any() or (norm(points[2:] - points[:-2]) <= same).any():
        raise InputError("the contour runs back along itself; the section needs a thickness")
    return points


def _from_the_edge(points: Array, remarks: Remarks) -> Array:
    """The points from the trailing edge and back, if that is not how they are listed."""
    gap = norm(points[-1] - points[0])
    closed = gap <= _SAME * np.ptp(points, axis=0).max()
    loop = points[:-1] if closed else points
    turn = np.abs(turns(np.concatenate([loop[-1:], loop, loop[:1]])))[1:-1]
    back = loop[:, 0] > loop[:, 0].max() - _BACK * np.ptp(loop[:, 0])
    edge, ends = int(np.argmax(np.where(back, turn, -1))), turn[[0] if closed else [0, -1]]
    step = norm(points[[1, -2]] - points[[0, -1]]).max()
    if not (back[0] or back[-1] or ends.sum() > max(turn[edge], _EDGE_TURN)):
        remarks.notes.append("the points do not start at the trailing edge, which is taken to be at the right")
    elif ends.max() > _EDGE_TURN and ends.min() < _NO_TURN and _ONE_SHORT[0] * step < gap < _ONE_SHORT[1] * step:
        edge = -int(ends.argmax())
        remarks.notes.append("the trailing edge is listed once, and the contour is closed to it")
    else:
        return points
    return loop[(edge + np.arange(len(loop) + 1)) % len(loop)]


def _without_base(points: Array) -> Array:
    """Without the points that lie on the flat back of a blunt edge."""
    edge = (points[0] + points[-1]) / 2
    chord = points[norm(points - edge).argmax()] - edge
    for _ in range(2):
        steps = np.diff(points, axis=0)
        corner = int(np.argmin(np.abs(dot(steps, chord)) < _ACROSS * norm(steps) * norm(chord)))
        points = (points[corner:] if abs(turns(points)[corner]) > _BASE_TURN else points)[::-1]
    return points


def _close_gap(points: Array, remarks: Remarks) -> Array:
    """Each side is moved towards the other in proportion to the distance from the nose."""
    edge = (points[0] + points[-1]) / 2
    nose = int(norm(points - edge).argmax())
    along, chord = dot(points - points[nose], edge - points[nose]), norm(edge - points[nose])
    if min(along[0], along[-1]) <= 0:
        raise InputError("the curve is open; list the points from the trailing edge round the nose and back")
    shares = np.where(np.arange(len(points)) < nose, along / along[0], -along / along[-1])
    gap = norm(points[0] - points[-1]) / chord
    if gap > _SAME:
        said = f"the trailing edge has a gap of {100 * gap:.3g}% of the chord, closed by thinning along the chord"
        (remarks.warnings if gap > _BLUNT else remarks.notes).append(said)
    closed = points - shares[:, None] * (points[0] - edge)
    closed[[0, -1]] = edge
    return closed


def _separate_sides(points: Array, corners: Array, remarks: Remarks) -> Array:
    """With a thin wedge added where the two sides cross or touch near the edge."""
    z = to_complex(points - points[0])
    nose = int(np.abs(z).argmax())
    chord, sides = abs(z[nose]), np.sign(np.arange(len(z)) - nose)
    moved = points
    for _ in range(_PARTINGS):
        upper, lower = through(moved, corners).bearings(chord * _REACHES)
        lacking = _WEDGE - ((lower - upper + np.pi) % (2 * np.pi) - np.pi)
        lacking[lacking > 1] = 0  # a rounded edge, not a crossed one
        if lacking.max() <= 0:
            break
        fade = 2 * max(_REACHES[lacking > 0].max(), np.abs(z[[1, -2]]).max() / chord)
        wedge = np.max((lacking + _WEDGE) * np.exp(_REACHES / fade), where=lacking > 0, initial=0.0)
        step = 0.5j * wedge * sides * z * np.exp(-np.abs(z) / chord / fade)
        moved = moved + np.column_stack([step.real, step.imag])
    if (shift := norm(moved - points).max() / chord) > _MOST_REPAIR:
        return points
    if shift:
        remarks.warnings.append(
            f"the two sides cross or touch near the trailing edge, and are parted by up to {2 * shift:.1e} of the chord"
        )
    return moved
