"""The plots of a convergence study: error against cell size, degree, unknowns and time."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from fe_cases.figures.chart import Drawing
from fe_cases.figures.names import FIGURES, file_names
from fe_cases.figures.page import Figure

type Runs = Mapping[str, Mapping[str, list[dict[str, Any]]]]  # a quantity's rows, by sequence and number

_AXES = {"size": "relative cell size", "degree": "degree", "unknowns": "unknowns", "seconds": "seconds"}
_MARKERS = "osD^vP*X"
_IN_SIGHT = 30  # the reference's error is drawn unless it is so many times under every curve


def error_plots(quantities: Mapping[str, Runs], reference_errors: Mapping[str, float]) -> dict[str, Figure]:
    """One figure a quantity. `reference_errors` has the reference's own error of each number."""
    figures: dict[str, Figure] = {}
    for file, name in file_names(list(quantities)[:FIGURES]).items():
        runs = quantities[name]
        graded = [run[0]["size"] is None for numbers in runs.values() for run in numbers.values()]
        panels = [*(["size"] if not all(graded) else []), *(["degree"] if any(graded) else []), "unknowns", "seconds"]
        size = (9.5, 7.0) if len(panels) == 4 else (10.5, 4.0)
        figures[f"convergence-{file}"] = Drawing(
            f"Convergence of {name}", partial(_draw, runs, reference_errors, panels), size
        )
    return figures


def _draw(runs: Runs, reference_errors: Mapping[str, float], panels: list[str], figure: Any) -> None:
    grid = figure.subplots(*((2, 2) if len(panels) == 4 else (1, 3)), sharey=True, squeeze=False)
    labels = {label for numbers in runs.values() for label in numbers}
    known = [reference_errors[label] for label in labels if np.isfinite(reference_errors.get(label, np.nan))]
    handles, lowest = {}, np.inf
    for n, (sequence, numbers) in enumerate(runs.items()):
        rows = next(iter(numbers.values()))
        errors = _largest(numbers, bool(known))
        caption = sequence + (_finding(rows[-1]) if len(numbers) == 1 else "")
        lowest = np.fmin.reduce([lowest, *errors])
        for panel, axes in zip(panels, grid.flat, strict=True):
            if panel != ("degree" if rows[0]["size"] else "size"):
                x = np.array([row[panel] for row in rows], dtype=float)
                (handles[caption],) = axes.plot(x, errors, f"C{n % 10}{_MARKERS[n % 8]}-", markersize=4)
    for axes in grid.flat:
        axes.set_yscale("log")
    if not np.isfinite(lowest):
        for axes in grid.flat:
            axes.set(xlim=(0.5, 1), ylim=(1e-16, 1))
            axes.text(0.5, 0.5, "no error to draw", ha="center", transform=axes.transAxes)
    elif known and max(known) > lowest / _IN_SIGHT:
        bottom = min(lowest, max(known)) / 3
        for axes in grid.flat:
            handles["within the reference's error"] = axes.axhspan(bottom, max(known), color="0.88", zorder=0)
        grid[0, 0].set_ylim(bottom=bottom)
    for panel, axes in zip(panels, grid.flat, strict=True):
        _frame(axes, panel)
    measure = "error" if known else "change from the level before"
    for axes in grid[:, 0]:
        axes.set_ylabel(f"largest {measure}" if len(labels) > 1 else measure)
    figure.legend(handles.values(), handles, loc="outside lower center", ncols=min(len(handles), 3), frameon=False)


def _finding(row: dict[str, Any]) -> str:
    return f": order {row['order']:.2f}" if row["order"] else f": {row['trend']}" if row["trend"] else ""


def _largest(numbers: Mapping[str, list[dict[str, Any]]], referred: bool) -> Any:
    """Over a quantity's numbers at each level. NaN stands for zero, which a logarithmic axis cannot show."""
    cells = np.array([[row["error" if referred else "value"] for row in run] for run in numbers.values()], dtype=float)
    largest = np.fmax.reduce(cells if referred else np.abs(np.diff(cells, prepend=np.nan)))
    return np.where(largest > 0, largest, np.nan)


def _frame(axes: Any, panel: str) -> None:
    from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

    axes.set(xlabel=_AXES[panel], xscale="linear" if panel == "degree" else "log")
    axes.grid(alpha=0.3)
    for axis, form in ((axes.xaxis, "{:,.10g}"), (axes.yaxis, "{:.0e}")):
        low, high = axis.get_view_interval()
        if axis.get_scale() == "log" and high < 30 * low:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(FuncFormatter(lambda value, _, form=form: form.format(value)))
        axis.set_minor_formatter(NullFormatter())
    if panel == "degree":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    elif panel == "size":
        axes.xaxis.set_major_locator(LogLocator(base=2))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"1/{1 / value:g}" if value < 1 else "1"))
        axes.tick_params(axis="x", which="minor", bottom=False)
        axes.invert_xaxis()
