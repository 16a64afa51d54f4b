"""Corners at the points where curves touch, as where a straight side runs into an arc.

Beside such a point the curves part only with the square of the distance. So closing the gaps does not put the corner on
it, and would leave a sliver between the two.
"""

from dataclasses import dataclass

import numpy as np

from fe_cases.core.arrays import Array, cross, norm
from fe_cases.geometry import ovals
from fe_cases.geometry.contacts import BULGE, Contacts
from fe_cases.geometry.nearby import within
from fe_cases.geometry.outlines import Outlines

_LEVERAGE = 3  # times the play of a contact that its point of touching may slide, as rounding also tilts its target
_SAME_BEND = 1e-2  # two curves whose radii differ by a smaller share touch at no definite point


@dataclass(frozen=True)
class Tangents:
    """In each, a corner belongs where a bulge touches its target."""

    bulges: Contacts
    corners: Array  # as they were typed
    handles: Array  # [tangent, 7]: those of the contact, and that of the corner

    def only(self, chosen: Array) -> "Tangents":
        return Tangents(self.bulges.only(chosen), self.corners[chosen], self.handles[chosen])

    def slips(self, shifts: Array) -> Array:
        """How far along the curves each corner is from its point, with the `handles` shifted so: [tangent, 7, 2]."""
        if not len(shifts):
            return np.zeros(0)
        measures = self.bulges.measure(shifts[:, :-1])
        return cross(measures.normals, self.corners + shifts[:, -1] - measures.places)


@dataclass(frozen=True)
class SmoothJoints:
    """In each, one curve of a part runs into the next with no corner, as it does at a fillet. That is to stay so."""

    outlines: Outlines
    curves: Array  # [joint, 2]

    @property
    def handles(self) -> Array:
        """[joint, 6]"""
        return self.outlines.handles[self.curves].reshape(-1, 6)

    def only(self, chosen: Array) -> "SmoothJoints":
        return SmoothJoints(self.outlines, self.curves[chosen])

    def slips(self, shifts: Array) -> Array:
        """The kink that these shifts make at each, times the length of the shorter curve."""
        outlines, (before, after) = self.outlines, self.curves.T
        typed, moved = (
            outlines.headings(after, 0, each[:, 3:]) / outlines.headings(before, 1, each[:, :3])
            for each in (0 * shifts, shifts)
        )
        return np.angle(moved / typed) * norm(outlines.spokes[self.curves]).min(axis=1)


def tangents_among(contacts: Contacts, meant: Array, play: Array) -> tuple[Contacts, Tangents]:
    """Of the contacts that are meant: those that can all be closed, and the corners that lie at points of touching."""
    # A corner that two paths share needs no closing, but may be where they touch.
    shared = (
        contacts.rigid & contacts.at_corner & contacts.outlines.pliant[[contacts.curve, contacts.target]].any(axis=0)
    )
    contacts, play = contacts.only(meant | shared), play[meant | shared]
    outlines, typed, bulges = contacts.outlines, contacts.as_typed, np.flatnonzero(contacts.end == BULGE)
    own, facing = (
        ovals.curvature_radii(outlines.ovals[arcs[bulges]], typed.normals[bulges])
        for arcs in (contacts.curve, contacts.target)
    )
    bends = np.abs(contacts.side[bulges] - own / np.where(outlines.straight[contacts.target[bulges]], np.inf, facing))
    bulges, radii = bulges[bends > _SAME_BEND], own[bends > _SAME_BEND] / bends[bends > _SAME_BEND]

    corners = np.flatnonzero(contacts.at_corner)

    def near(reaches: Array) -> tuple[Array, Array]:
        bulge, corner = within(typed.places[bulges], reaches, typed.places[corners])
        bulge, corner = bulges[bulge], corners[corner]
        on_one = (contacts.target[corner] == contacts.target[bulge]) | (
            contacts.target[corner] == contacts.curve[bulge]
        )
        return bulge[on_one], corner[on_one]

    bulge, corner = near(_LEVERAGE * play[bulges])
    handles = np.column_stack([contacts.handles[bulge], contacts.handles[corner, 0]])
    tangents = Tangents(contacts.only(bulge), typed.places[corner], handles)

    # A side that starts on an arc, further from that point, is a short chord of it and no tangent.
    beside, corner = near(2 * np.sqrt(2 * radii * play[bulges]))
    chords = beside[(contacts.curve[corner] == contacts.target[beside]) & ~np.isin(beside, bulge)]
    return contacts.only(~np.isin(np.arange(len(play)), chords)), tangents
