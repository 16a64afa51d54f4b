"""Words on a picture, each put where it covers nothing that is there already."""

from typing import Any

import numpy as np

from fe_cases.core.arrays import Array, pair
from fe_cases.core.remarks import printable

_LETTER = (0.62, 1.35)  # its width and the height of a line, over the size of the font
_LONGEST = 24  # characters
_TURNS = np.pi / 6 * np.array([1, 5, 11, 7, 3, 9, 0, 6, 2, 4, 8, 10])  # in which words may stand off: the corners first
_STEPS = np.array([3, 14, 28, 45])  # points, by which they may


def shortened(words: str, longest: int = _LONGEST) -> str:
    words = printable(" ".join(words.split()))
    return words if len(words) <= longest else words[: longest - 1] + "…"


class Labels:
    """For axes on which a typographer's point is this `point` long."""

    def __init__(self, axes: Any, point: float) -> None:
        self.axes, self.point = axes, point
        self._taken = np.zeros((0, 2, 2))  # the centre and the half sizes of each box
        self._view = np.array([axes.get_xlim(), axes.get_ylim()]).T

    def keep_clear(self, places: Array, points: float) -> None:
        """Of marks of this size."""
        self._take(np.reshape(places, (-1, 2)), np.full(2, points * self.point / 2))

    def shows(self, places: Array) -> Array:
        return ((self._view[0] <= places) & (places <= self._view[1])).all(axis=-1)

    def inside(self, words: str, places: Array, rooms: Array, size: float, **style: Any) -> bool:
        """At the first of these places that has the room, if any has."""
        half = self._half(words, size)
        fitting = np.flatnonzero((rooms > (half[0] + half[1]) / 2) & self._free(places, half))
        for center in places[fitting[:1]]:
            self._write(words, center, half, size, **style)
        return bool(len(fitting))

    def beside(self, words: str, place: Array, size: float, **style: Any) -> None:
        """As near as there is room, with a line to the place. In a crowd it is left out."""
        half, directions = self._half(words, size), pair(np.cos(_TURNS), np.sin(_TURNS))
        reach = np.sign(directions.round(9)) * half + self.point * _STEPS[:, None, None] * directions
        centers = place + reach.reshape(-1, 2)
        for center in centers[self._free(centers, half)][:1]:
            self.axes.plot(*np.array([place, center]).T, color="0.2", linewidth=0.7, zorder=6)
            self._write(words, center, half, size, **style)

    def _half(self, words: str, size: float) -> Array:
        return self.point * size * np.array(_LETTER) * [len(shortened(words)) + 1, 1] / 2

    def _free(self, centers: Array, half: Array) -> Array:
        apart = np.abs(centers[:, None] - self._taken[:, 0]) > half + self._taken[:, 1]
        return apart.any(axis=2).all(axis=1) & self.shows(centers - half) & self.shows(centers + half)

    def _write(self, words: str, center: Array, half: Array, size: float, **style: Any) -> None:
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}
        self.axes.text(*center, shortened(words), ha="center", va="center", size=size, bbox=box, zorder=7, **style)
        self._take(center[None], half)

    def _take(self, centers: Array, half: Array) -> None:
        self._taken = np.concatenate([self._taken, np.stack(np.broadcast_arrays(centers, half), axis=1)])
