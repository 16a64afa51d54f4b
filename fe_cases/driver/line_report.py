"""The table and the plot of each probe line. They are made from a result's quantities, and so have the errors."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.core.quantity import bound, digits, entries
from fe_cases.core.remarks import printable
from fe_cases.core.table import Table
from fe_cases.driver.probed import PREFIX, lines_of
from fe_cases.driver.result import Result
from fe_cases.figures.chart import Drawing
from fe_cases.figures.names import FIGURES, file_names
from fe_cases.figures.page import Figure
from fe_cases.geometry.probe_lines import Stations, stations_of

_MARKED = 100  # probes: with more, their dots would hide the curve
_PANEL = (8.0, 3.2)  # inches
_ALONG = ("normal", "tangential")


@dataclass(frozen=True)
class _Reading:
    """One quantity along a line. `values` and `errors` are [probe, component]."""

    name: str
    unit: str
    components: tuple[str, ...]
    values: Array
    errors: Array

    @property
    def columns(self) -> list[str]:
        return [f"{self.name}_{component}" for component in self.components] or [self.name]


def with_line_tables(result: Result) -> Result:
    """With a table for each line, in which each column of values is followed by its errors."""
    tables = {}
    for key, _, stations, readings in _lines(result):
        columns = _places(stations)
        for reading in readings:
            for name, values, errors in zip(reading.columns, reading.values.T, reading.errors.T, strict=True):
                columns |= {name: values, f"{name}_error": errors}
        tables[key] = Table.from_columns(columns)
    return replace(result, tables=result.tables | tables) if tables else result


def line_summary(result: Result) -> dict[str, Table]:
    """For people. The list of quantities keeps one row for each that lies along a line, with its largest error."""
    tables, shortened = {}, {}
    for key, title, stations, readings in _lines(result):
        columns: dict[str, Any] = {name: [f"{x:.6g}" for x in own + 0.0] for name, own in _places(stations).items()}
        for reading in readings:
            largest = np.fmax.reduce(reading.errors, axis=None)
            name = f"{PREFIX}{reading.name}.{title}"
            shortened[name] = [(name, f"at {len(stations.points):,} points", bound(largest), reading.unit)]
            for column, *numbers in zip(reading.columns, reading.values.T, reading.errors.T, strict=True):
                columns[column] = ["" if np.isnan(v) else digits(v, e) for v, e in zip(*numbers, strict=True)]
        tables[key] = Table.from_columns(columns)
    if not tables:
        return {}
    rows = [
        row
        for name, quantity in result.quantities.items()
        for row in shortened.get(name)
        or [(label, digits(v, e), bound(e), quantity.unit) for label, v, e in entries(name, quantity)]
    ]
    return {"quantities": Table.from_rows(("quantity", "value", "error", "unit"), rows), **tables}


def line_figures(result: Result) -> dict[str, Figure]:
    unit = getattr(result.problem, "length_unit", None)
    return {
        key: Drawing(
            f"Along the probe line {title}",
            partial(_draw, stations, readings, f"distance ({unit})" if unit else "distance"),
            (_PANEL[0], 1 + _PANEL[1] * len(readings)),
        )
        for key, title, stations, readings in list(_lines(result))[:FIGURES]
    }


def _lines(result: Result) -> Iterator[tuple[str, str, Stations, list[_Reading]]]:
    """Each that has been read: the name of its files, its own name, its probes and what they read."""
    lines = lines_of(result.problem)
    for file, title in file_names(lines).items():
        readings = []
        for name, quantity in result.quantities.items():
            kind, _, own = name.partition(".")
            if kind.startswith(PREFIX) and own == title:
                values = np.array(quantity.value, dtype=float).reshape(lines[title].count, -1)
                errors = np.broadcast_to(np.array(quantity.error, dtype=float), np.shape(quantity.value))
                components = quantity.labels[1] if len(quantity.labels) > 1 else ()
                readings.append(
                    _Reading(kind.removeprefix(PREFIX), quantity.unit, components, values, errors.reshape(values.shape))
                )
        if readings:
            yield f"line_{file}", title, stations_of(lines[title]), readings


def _places(stations: Stations) -> dict[str, Array]:
    angles = {} if stations.angles is None else {"angle": stations.angles}
    return {"distance": stations.distances, **angles, "x": stations.points[:, 0], "y": stations.points[:, 1]}


def _draw(stations: Stations, readings: list[_Reading], distance: str, figure: Any) -> None:
    along = stations.distances if stations.angles is None else stations.angles
    panels = figure.subplots(len(readings), sharex=True, squeeze=False)[:, 0]
    for axes, reading in zip(panels, readings, strict=True):
        for label, values, errors in zip(reading.components or ("",), reading.values.T, reading.errors.T, strict=True):
            if not label or label in _ALONG:
                (curve,) = axes.plot(along, values, ".-" if len(along) <= _MARKED else "-", label=label, markersize=4)
                axes.fill_between(along, values - errors, values + errors, color=curve.get_color(), alpha=0.25, lw=0)
        axes.set_ylabel(printable(reading.name + f" ({reading.unit})" * bool(reading.unit)))
        axes.grid(alpha=0.3)
        if reading.components:
            axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False)
    panels[-1].set(xlabel=distance if stations.angles is None else "angle (degrees)", xlim=(along[0], along[-1]))
