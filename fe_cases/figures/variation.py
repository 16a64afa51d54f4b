"""The plots of a sweep: each quantity against one of the varied keys, with a curve for each value of the others."""

import json
from collections.abc import Mapping
from functools import partial
from itertools import islice, product
from typing import Any

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.core.remarks import printable
from fe_cases.figures.chart import Drawing
from fe_cases.figures.names import FIGURES, file_names
from fe_cases.figures.page import Figure

_CURVES = 10  # that colours can tell apart
_MARKED, _TICKS = 60, 25  # the most markers on a curve, and labels on an axis, that stay apart
_LOG_SPAN, _LOG_MEDIAN = 50, 0.2  # an axis is logarithmic if its values span this ratio, half under this of the top


def label_of(value: Any) -> str:
    """A varied value, as people read it."""
    if isinstance(value, float):
        return f"{value:.12g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def variation_plots(
    vary: Mapping[str, list[Any]], numbers: Mapping[str, Mapping[str, Array]], units: Mapping[str, str], good: Array
) -> dict[str, Figure]:
    """`numbers` holds [value or error, point] by quantity and label, and `good` marks the points that converged."""
    keys = sorted(vary, key=lambda key: (len(vary[key]) == 1, not _numeric(vary[key]), -len(vary[key])))
    order, shape = [list(vary).index(key) for key in keys], [len(values) for values in vary.values()]
    points = np.arange(len(good)).reshape(shape).transpose(order).reshape(len(vary[keys[0]]), -1).T  # [curve, x]
    others = [key for key in keys[1:] if len(vary[key]) > 1]
    figures: dict[str, Figure] = {}
    for file, name in file_names([name for name in numbers if numbers[name]][:FIGURES]).items():
        measure = printable(f"{name} ({units[name]})" if units[name] else name)
        if len(others) == len(numbers[name]) == 1 and len(points) > _CURVES:
            values = np.where(good, next(iter(numbers[name].values()))[0], np.nan)[points]
            draw = partial(_map, {key: vary[key] for key in (keys[0], *others)}, values, measure)
            figures[f"sweep-{file}"] = Drawing(f"{name} against {keys[0]} and {others[0]}", draw, (7.5, 5.5))
            continue
        settings = product(*([f"{key} = {label_of(value)}" for value in vary[key]] for key in others))
        every = product(zip(settings, points, strict=True), numbers[name].items())
        curves = [
            (", ".join([*setting, *([label] if len(numbers[name]) > 1 else [])]), *pair[:, at], good[at])
            for (setting, at), (label, pair) in islice(every, _CURVES)
        ]
        count = len(points) * len(numbers[name])
        title = f"{name} against {keys[0]}" + (f": the first {_CURVES} of {count:,} curves" if count > _CURVES else "")
        figures[f"sweep-{file}"] = Drawing(title, partial(_curves, keys[0], vary[keys[0]], curves, measure))
    return figures


def _curves(key: str, values: list[Any], curves: list[tuple], measure: str, figure: Any) -> None:
    axes = figure.subplots()
    x = _places(axes, "x", key, values)
    order, handles, marks = np.argsort(x, kind="stable"), [], {}
    floor = axes.get_xaxis_transform()
    for n, (label, y, error, good) in enumerate(curves):
        style = "o-" if len(x) < _MARKED else "-"
        line = axes.errorbar(x[order], y[order], error[order], fmt=style, color=f"C{n}", markersize=4)[0]
        handles += [(line, _short(label, 60))] if label else []
        if (rough := ~good & np.isfinite(y)).any():
            marks["not converged"] = axes.scatter(x[rough], y[rough], 80, "none", edgecolors="red")
        if (failed := ~good & np.isnan(y)).any():
            heights = np.full(failed.sum(), 0.02 + 0.015 * n)
            (marks["failed"],) = axes.plot(x[failed], heights, "x", color=f"C{n}", transform=floor, scaley=False)
    handles += [(mark, name) for name, mark in marks.items()]
    axes.margins(y=0.25 if "failed" in marks else 0.05)
    axes.set_ylabel(measure)
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.grid(alpha=0.3)
    if handles:
        axes.legend(*zip(*handles, strict=True), fontsize=8, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _map(vary: Mapping[str, list[Any]], values: Array, measure: str, figure: Any) -> None:
    axes = figure.subplots()
    x, y = (_places(axes, axis, *item) for axis, item in zip("xy", vary.items(), strict=True))
    if np.isnan(values).any():
        axes.set_title("blank where a point failed or did not converge", fontsize=9)
    i, j = np.argsort(x), np.argsort(y)
    figure.colorbar(axes.pcolormesh(_edges(x[i], axes.xaxis), _edges(y[j], axes.yaxis), values[j][:, i]), label=measure)


def _edges(places: Array, axis: Any) -> Array:
    scale = axis.get_transform()
    even = scale.transform(places)
    even = np.r_[2 * even[0] - even[1], even, 2 * even[-1] - even[-2]]
    return np.asarray(scale.inverted().transform((even[1:] + even[:-1]) / 2))


def _places(axes: Any, name: str, key: str, values: list[Any]) -> Array:
    """Where the values lie on an axis: a logarithmic one if they are spread that way, and in a row if not numbers."""
    from matplotlib.ticker import FuncFormatter, NullFormatter

    axis = getattr(axes, f"{name}axis")
    axis.set_label_text(printable(key))
    if not _numeric(values):
        step = len(values) // _TICKS + 1
        labels = [_short(label_of(value), 30) for value in values[::step]]
        slant = {"rotation": 35, "ha": "right"} if name == "x" and sum(map(len, labels)) > 50 else {}
        axis.set_ticks(range(0, len(values), step), labels, **slant)
        return np.arange(len(values), dtype=float)
    places = np.array(values, dtype=float)
    if (
        len(places) > 2
        and 0 < _LOG_SPAN * places.min() < places.max()
        and np.median(places) < _LOG_MEDIAN * places.max()
    ):
        axes.set(**{f"{name}scale": "log"})
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
    return places


def _numeric(values: list[Any]) -> bool:
    return all(isinstance(value, int | float) and not isinstance(value, bool) for value in values)


def _short(label: str, length: int) -> str:
    return printable(label if len(label) <= length else f"...{label[3 - length :]}")
