"""The picture of a model before it is solved: its materials, names, conditions, currents, magnets and probes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fe_cases.core.arrays import Array, unit
from fe_cases.figures.captions import AIR, Fill
from fe_cases.figures.chart import Drawing
from fe_cases.figures.labels import Labels, shortened
from fe_cases.figures.scene import Window

_FILLS = ("#ccd3db", "#b5dfa8", "#f9e79a", "#d5bfe8", "#f4b8c1", "#a9ded9", "#dcc3a3", "#b3c3f2", "#dfe88f", "#e8a98f")
_HATCHES = ("", "//")  # for as many more materials again
_UNLISTED = ("#f0f0f0", "xx")  # the materials that the key has no room for
_STROKES = ("#d62728", "#1f5fc8", "#1a9641", "#e07b00", "#8e44ad", "#00a6b8", "#8c564b", "#e040a0")
_PROBES, _ARROWS = "#a0007c", "#14532d"
_INCHES = 7.5  # of the longer side of the axes
_WIDE = 0.55  # height over width: a flatter picture has its key below it
_MARK, _ARROW = (5, 12), (9, 34)  # points: the least and the greatest size of a current's mark, and of an arrow
_NAMED = 40  # of each kind, the most that get words on the picture
_LISTED = 16  # and the most in the key
_PER_NAME = 3
_KEY_LETTERS = 60
_PIECES = 200  # of an edge, that words keep clear of


@dataclass(frozen=True)
class Area:
    """`loops` have it on their left. `places` lie in it, the best for a mark first, each with its `rooms` round it."""

    name: str
    fill: Fill
    loops: list[Array]
    places: Array
    rooms: Array


@dataclass(frozen=True)
class Border:
    """`curves` is [side, point, 2]. A `plain` one is what no condition covers."""

    caption: str
    curves: Array
    plain: bool = False


@dataclass(frozen=True)
class ModelPicture:
    """`lines` has the path and the probes of each probe line, by name."""

    title: str
    areas: Sequence[Area]
    borders: Sequence[Border]
    probes: Array
    lines: Mapping[str, tuple[Array, Array]]
    guides: Mapping[str, Array]
    window: Window
    unit: str

    def png(self) -> bytes:
        width, height = _INCHES * self._sides / self._sides.max()
        return Drawing(self.title, self._draw, (width + 2, height + 1.3)).png()

    @property
    def _sides(self) -> Array:
        return np.diff(np.reshape(self.window, (2, 2)))[:, 0]

    def _draw(self, figure: Any) -> None:
        # The axes have a known size, so that the room which words take can be told before they are drawn.
        figure.set_layout_engine("none")
        shares = _INCHES * self._sides / self._sides.max() / figure.get_size_inches()
        below = 0.75 / figure.get_figheight()
        axes = figure.add_axes(((1 - shares[0]) / 2, below, *shares))
        axes.set(xlim=self.window[:2], ylim=self.window[2:], xlabel=f"x{self.unit}", ylabel=f"y{self.unit}")
        labels = Labels(axes, self._sides.max() / (72 * _INCHES))
        key = [*self._materials(axes), *self._conditions(labels), *self._sources(labels), *self._readings(labels)]
        self._names(labels)
        wide = self._sides[1] < _WIDE * self._sides[0]
        where = {"loc": "upper center", "bbox_to_anchor": (0.5, -below / shares[1]), "ncols": 2}
        figure.legend(
            [handle for handle, _ in key],
            [shortened(words, _KEY_LETTERS) for _, words in key],
            **(where if wide else {"loc": "upper left", "bbox_to_anchor": (1.01, 1)}),
            bbox_transform=axes.transAxes,
            frameon=False,
            fontsize=9,
        )

    def _materials(self, axes: Any) -> list[tuple[Any, str]]:
        from matplotlib.patches import PathPatch
        from matplotlib.path import Path

        styles = iter([(color, hatch) for hatch in _HATCHES for color in _FILLS][:_LISTED])
        alike: dict[str, list[Area]] = {}
        for area in self.areas:
            alike.setdefault(area.fill.material or area.name, []).append(area)
        key = []
        for material, areas in alike.items():
            color, hatch = (areas[0].fill.color, "") if areas[0].fill.color else next(styles, _UNLISTED)
            for area in areas:
                path = Path.make_compound_path(*(Path(np.r_[loop, loop[:1]], closed=True) for loop in area.loops))
                style = {"facecolor": color, "edgecolor": "0.25", "linewidth": 0.6, "hatch": hatch}
                patch = PathPatch(path, **style)
                if color != AIR:  # which goes on past the mesh
                    axes.add_artist(patch)
            key += [(patch, material)] * bool(material)
        return _cut(key, "materials")

    def _conditions(self, labels: Labels) -> list[tuple[Any, str]]:
        from matplotlib.collections import LineCollection

        colors, styles, key = iter([(color, dash) for dash in ("-", ":") for color in _STROKES]), {}, {}
        for border in self.borders:
            if border.caption not in styles:
                styles[border.caption] = ("black", "-") if border.plain else next(colors, ("0.55", "-"))
            (color, dash), width = styles[border.caption], 1.3 if border.plain else 3.0
            strokes = LineCollection(border.curves, colors=color, linewidths=width, linestyles=dash, zorder=3)
            strokes.set_capstyle("round" if dash == "-" else "butt")
            key[border.caption] = labels.axes.add_collection(strokes, autolim=False)
            points = border.curves.reshape(-1, 2)
            labels.keep_clear(points[:: 1 + len(points) // _PIECES], width)
        return _cut([(strokes, caption) for caption, strokes in key.items() if caption], "conditions")

    def _sources(self, labels: Labels) -> list[tuple[Any, str]]:
        """A dot for a current out of the page and a cross for one into it, and arrows for magnets."""
        axes, key, carrying = labels.axes, {}, [area for area in self.areas if area.fill.current]
        for area in self.areas:
            place, room = area.places[0], area.rooms[0] / labels.point
            if area.fill.direction is not None:
                length = float(np.clip(2.2 * room, *_ARROW))
                half = unit(area.fill.direction) * length * labels.point / 2
                head = {"arrowstyle": "-|>", "color": _ARROWS, "shrinkA": 0, "shrinkB": 0, "linewidth": 1.3}
                axes.annotate("", place + half, place - half, arrowprops=head | {"mutation_scale": 5 + length / 4})
                labels.keep_clear(place, length)
                (key["direction of magnetisation"],) = axes.plot([], [], "->", color=_ARROWS)
                place = place + 3 * half[::-1] * [1, -1] / 2  # a current's mark goes beside it
            if area.fill.current:
                size, out = float(np.clip(1.4 * room, *_MARK)), area.fill.current > 0
                (ring,) = axes.plot(*place, "o", color="black", markerfacecolor="white", markersize=size, zorder=5)
                (sign,) = axes.plot(*place, "." if out else "x", color="black", markersize=0.6 * size, zorder=5)
                labels.keep_clear(place, size)
                key["current out of the page" if out else "current into the page"] = (ring, sign)
        for area in carrying if len(carrying) <= _NAMED else ():
            self._write(labels, f"{float(f'{area.fill.current:.4g}'):g} A", [area], 7)
        return [(handle, words) for words, handle in key.items()]

    def _readings(self, labels: Labels) -> list[tuple[Any, str]]:
        axes = labels.axes
        key: list[tuple[Any, str]] = []
        for words, points in self.guides.items():
            key += [(axes.plot(*points.T, "--", color="0.3", linewidth=1)[0], words)]
        for number, (name, (path, points)) in enumerate(self.lines.items()):
            (stroke,) = axes.plot(*path.T, color=_PROBES, linewidth=0.9, zorder=4)
            (dots,) = axes.plot(*points[:: 1 + len(points) // _PIECES].T, ".", color=_PROBES, markersize=2.5, zorder=4)
            (start,) = axes.plot(*points[0], "s", color=_PROBES, markersize=4, zorder=4)
            key += [((stroke, dots, start), "probe line, from its square")] * (number == 0)
            if number < _NAMED:
                labels.beside(name, path[len(path) // 8], 9, color=_PROBES)
        if len(self.probes):
            shown = labels.shows(self.probes)
            (marks,) = axes.plot(*self.probes.T, "P", color=_PROBES, markeredgecolor="white", markersize=8, zorder=5)
            key += [(marks, "probe" + f" ({np.sum(~shown)} outside the picture)" * (not shown.all()))]
            for number in np.flatnonzero(shown).tolist() if len(self.probes) <= _NAMED else ():
                labels.keep_clear(self.probes[number], 5)
                labels.beside(str(number), self.probes[number], 8, color=_PROBES)
        return key

    def _names(self, labels: Labels) -> None:
        """Once for each of a name's first few materials. A region with no name goes by its key, in smaller letters."""
        alike: dict[str, dict[str, list[Area]]] = {}
        for area in sorted(self.areas, key=lambda area: -area.rooms[0]):
            if area.name and area.fill.color != AIR:
                material = "" if area.fill.current else area.fill.material
                alike.setdefault(area.name, {}).setdefault(material, []).append(area)
        for name, materials in list(alike.items())[:_NAMED]:
            for areas in list(materials.values())[:_PER_NAME]:
                self._write(labels, name, areas, 7 if name.startswith("regions.") else 10)

    @staticmethod
    def _write(labels: Labels, words: str, areas: Sequence[Area], size: float) -> None:
        if not any(labels.inside(words, area.places, area.rooms, size) for area in areas[:_NAMED]):
            places = np.concatenate([area.places for area in areas])
            for place in places[labels.shows(places)][:1]:
                labels.beside(words, place, size)


def _cut(key: list[tuple[Any, str]], kind: str) -> list[tuple[Any, str]]:
    return key if len(key) <= _LISTED else [*key[:_LISTED], (key[-1][0], f"and {len(key) - _LISTED} more {kind}")]
