"""A closed contour with a sharp trailing edge from the points of an airfoil, and the repairs that this took."""

from dataclasses import dataclass, field

import numpy as np

from fe_cases.core.arrays import Array, dot, norm
from fe_cases.core.errors import InputError, place
from fe_cases.geometry import polygons
from fe_cases.geometry.contours import Contour, to_complex
from fe_cases.geometry.splines import corners_of, through, turns

# Lengths are shares of the chord.
_SAME = 1e-7
_BLUNT, _OPEN = 0.03, 0.4  # the gaps past which come a warning and a refusal
_WEDGE = 1e-3  # radians: the least angle between the two sides, as seen from the edge
_MOST_REPAIR = 3e-3
_REACHES = np.geomspace(1e-6, 0.5, 300)


@dataclass
class Remarks:
    """Notes say how the input was read. Warnings are repairs that may not be what its author meant."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def take(self, other: "Remarks", prefix: str) -> None:
        self.notes += [f"{prefix}: {note}" for note in other.notes]
        self.warnings += [f"{prefix}: {warning}" for warning in other.warnings]


def section_through(listed: Array, remarks: Remarks) -> Contour:
    """The contour, as seen from the first point listed."""
    points = _distinct(listed - listed[0], remarks)
    if (gap := float(norm(points[-1] - points[0]))) > _OPEN * norm(points - points[0]).max():
        raise InputError(
            f"the curve is open, with a gap of {gap:.3g} between its ends; "
            "list the points from the trailing edge round the nose and back"
        )
    points = _from_the_edge(points, remarks)
    points = _closed(_without_base(points if polygons.area(points) > 0 else points[::-1]), remarks)
    corners = corners_of(points)
    if len(corners):
        where = ", ".join(place(corner + listed[0]) for corner in points[corners[:5]])
        remarks.notes.append(f"corners are kept sharp at {where}{', ...' if len(corners) > 5 else ''}")
    contour = through(_parted(points, corners, remarks), corners)
    if (contact := polygons.self_contact(contour.polygon)) is not None:
        raise InputError(
            f"the contour crosses itself near {place((contact + listed[0]).round(6))}; "
            "check the order of the points there, and that the section has a thickness"
        )
    return contour


def _distinct(points: Array, remarks: Remarks) -> Array:
    new = np.r_[True, norm(np.diff(points, axis=0)) > _SAME * np.ptp(points, axis=0).max()]
    if new.sum() < 5:
        raise InputError("an airfoil needs five different points or more; give a body with fewer as a polygon")
    if not new.all():
        remarks.notes.append(f"repeated points are left out: {np.sum(~new)}")
    return points[new]


def _from_the_edge(points: Array, remarks: Remarks) -> Array:
    """A loop that starts in its front half, and not at its sharpest point, is started again at the back."""
    loop = points[:-1] if norm(points[-1] - points[0]) <= _SAME * np.ptp(points, axis=0).max() else points
    turn = np.abs(turns(np.concatenate([loop[-1:], loop, loop[:1]])))[1:-1]
    back = loop[:, 0] > loop[:, 0].max() - 0.02 * np.ptp(loop[:, 0])
    edge = int(np.argmax(np.where(back, turn, -1)))
    at_ends = turn[0] + (turn[-1] if len(loop) == len(points) else 0)
    if back[0] or back[-1] or at_ends > max(turn[edge], 120):
        # The side that stops one point short of a sharp edge is not a blunt one.
        if len(loop) == len(points) and max(turn[0], turn[-1]) > 135 and min(turn[0], turn[-1]) < 15:
            edge = 0 if turn[0] > turn[-1] else len(loop) - 1
            if norm(points[-1] - points[0]) > 2 * norm(points[[1, -2]] - points[[0, -1]]).max():
                return points
            remarks.notes.append("the trailing edge is listed once, and the contour is closed to it")
            return loop[(edge + np.arange(len(loop) + 1)) % len(loop)]
        return points
    remarks.notes.append("the points do not start at the trailing edge, which is taken to be at the right")
    return loop[(edge + np.arange(len(loop) + 1)) % len(loop)]


def _without_base(points: Array) -> Array:
    """Without the points that lie on the flat back of a blunt edge."""
    edge = (points[0] + points[-1]) / 2
    chord = points[norm(points - edge).argmax()] - edge
    for _ in range(2):
        steps = np.diff(points, axis=0)
        corner = int(np.argmin(np.abs(dot(steps, chord)) < 0.3 * norm(steps) * norm(chord)))
        points = (points[corner:] if abs(turns(points)[corner]) > 45 else points)[::-1]
    return points


def _closed(points: Array, remarks: Remarks) -> Array:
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


def _parted(points: Array, corners: Array, remarks: Remarks) -> Array:
    """With a thin wedge added where the two sides cross or touch near the edge."""
    z = to_complex(points - points[0])
    nose = int(np.abs(z).argmax())
    chord, sides = abs(z[nose]), np.sign(np.arange(len(z)) - nose)
    moved = points
    for _ in range(8):
        lacking = _WEDGE - _opening(through(moved, corners), z[nose])
        if lacking.max() <= 0:
            break
        fade = max(2 * _REACHES[lacking > 0].max(), 0.01)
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


def _opening(contour: Contour, nose: complex) -> Array:
    """The angle between the two sides as seen from the edge, at each of the reaches."""
    z = to_complex(contour.polygon[1:] - contour.polygon[0]) / nose
    far = int(np.abs(z).argmax())
    upper, lower = (
        np.interp(_REACHES, np.maximum.accumulate(np.abs(side)), np.angle(side))
        for side in (z[: far + 1], z[far:][::-1])
    )
    return lower - upper
