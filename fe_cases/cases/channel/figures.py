"""The channel's pictures, and the Jacobian's maps as text."""

from functools import partial
from typing import Any, cast

import numpy as np

from fe_cases.cases.channel.problem import UNITS, Channel
from fe_cases.core.arrays import Array
from fe_cases.core.expression import expression
from fe_cases.core.table import Table
from fe_cases.driver.result import Result
from fe_cases.fd.spectrum import interleaved, map_text
from fe_cases.figures.chart import Chart, Drawing, Series
from fe_cases.figures.page import Figure

_CURVES = 40  # at most, of the times
_AREA_POINTS = 801
_LEGIBLE = 66  # equations in a map whose digits can still be read


def figures(result: Result) -> dict[str, Figure]:
    problem, table = cast(Channel, result.problem), result.tables["profiles"]
    drawn: dict[str, Figure] = {}
    if len(np.unique(table["time"])) > 2:
        drawn["waterfall"] = Drawing("The flow in time", partial(_waterfalls, table), (10, 8))
    drawn["profiles"] = Drawing("The flow along the channel", partial(_profiles, problem, table), (9, 7.5))
    if "history" in result.fields:
        drawn["x-t"] = Drawing("The x-t diagram", partial(_diagram, result.fields["history"]), (10, 7.5))
    if maps := jacobian_maps(result):
        values = result.tables["eigenvalues"]
        grid = f"on {len(maps['sequential']) // _variables(result)} points at the last time"
        spots = [Series("", values["real"], values["imaginary"], "o")]
        drawn["eigenvalues"] = Chart(f"Eigenvalues {grid}", "real part (1/s)", "imaginary part (1/s)", spots)
        drawn["jacobian"] = Drawing(f"Jacobian {grid}: m for 10^(m - 5)", partial(draw_maps, maps), (11, 5.6))
    return drawn


def summary(result: Result) -> dict[str, Table]:
    counts = result.tables["integrator"]
    return {"integrator": Table(counts.columns, counts.rows[-1:])} if counts["steps"][-1] else {}


def files(result: Result) -> dict[str, str]:
    return {f"jacobian_{order}.txt": map_text(digits) for order, digits in jacobian_maps(result).items()}


def _variables(result: Result) -> int:
    return 2 if result.problem.to_dict()["model"] == "reduced" else 3


def jacobian_maps(result: Result) -> dict[str, Array]:
    """The digits in both orders of the unknowns, with NaN where there is no entry."""
    if "jacobian_map" not in result.tables:
        return {}
    table, variables = result.tables["jacobian_map"], _variables(result)
    rows, columns = (table[name].astype(int) - 1 for name in ("row", "column"))
    size = rows.max() + 1
    maps = {"sequential": np.full((size, size), np.nan), "interleaved": np.full((size, size), np.nan)}
    moved = interleaved(np.arange(size), variables, size // variables)
    maps["sequential"][rows, columns] = maps["interleaved"][moved[rows], moved[columns]] = table["digit"]
    return maps


def _curves(table: Table, column: Array) -> list[tuple[float, Array, Array]]:
    """(time in ms, x, values), for some of the times if there are many."""
    times = np.unique(table["time"])
    x, values = table["x"].reshape(len(times), -1), column.reshape(len(times), -1)
    shown = np.unique(np.rint(np.linspace(0, len(times) - 1, _CURVES)).astype(int))
    return [(1000 * times[i], x[i], values[i]) for i in shown]


def _profiles(problem: Channel, table: Table, figure: Any) -> None:
    from matplotlib import cm, colors

    panels = figure.subplots(3, 2, sharex=True)
    times = 1000 * np.unique(table["time"])
    shades = cm.ScalarMappable(colors.Normalize(times[0], times[-1]), "viridis")
    shown = {f"{name} ({unit})": table[name] for name, unit in UNITS.items()}
    shown["Mach number"] = table["velocity"] / np.sqrt(problem.gas.gamma * table["pressure"] / table["density"])
    for axes, (label, column) in zip(panels.flat, shown.items(), strict=False):
        for t, x, values in _curves(table, column):
            axes.plot(x, values, label=f"{t:g} ms", color=shades.to_rgba(t) if len(times) > 6 else None)
        axes.set_ylabel(label)
    x = np.linspace(0, problem.length, _AREA_POINTS)
    panels[-1, -1].plot(x, area := expression(problem.area, "x")(x=x), color="0.3")
    panels[-1, -1].set(ylabel="area (m^2)", ylim=(0, 1.1 * area.max()))
    for axes in panels.flat:
        axes.ticklabel_format(useOffset=False)
        axes.grid(alpha=0.3)
    for axes in panels[-1]:
        axes.set_xlabel("x (m)")
    if len(times) > 6:
        figure.colorbar(shades, ax=panels, label="t (ms)")
    elif times[-1]:
        panels[0, 0].legend()


def _diagram(history: Any, figure: Any) -> None:
    """From the field "history", in which waves are lines. A contact shows in the density and the temperature alone."""
    moments = len(np.unique(history.points[:, 1]))
    x, t = history.points.T[:2].reshape(2, moments, -1)
    panels = figure.subplots(2, 2, sharex=True, sharey=True)
    for axes, (name, unit) in zip(panels.flat, UNITS.items(), strict=True):
        image = axes.pcolormesh(x, 1000 * t, history[name].reshape(x.shape), shading="gouraud")
        figure.colorbar(image, ax=axes).ax.ticklabel_format(useOffset=False)
        axes.set(title=f"{name} ({unit})", xlabel="x (m)", ylabel="t (ms)")
        axes.label_outer()


def _waterfalls(table: Table, figure: Any) -> None:
    from matplotlib import colormaps

    for number, (name, unit) in enumerate(UNITS.items(), 1):
        axes = figure.add_subplot(2, 2, number, projection="3d")
        curves, shown = _curves(table, table[name]), 1e-3 if name == "pressure" else 1
        for shade, (t, x, values) in zip(np.linspace(0, 0.9, len(curves)), curves, strict=True):
            axes.plot(x, np.full_like(x, t), shown * values, color=colormaps["viridis"](shade))
        axes.set(xlabel="x (m)", ylabel="t (ms)", title=f"{name} ({'k' * (shown < 1)}{unit})")
        # A quantity that falls has its last curve in front, or the curves would hide one another.
        axes.yaxis.set_inverted(curves[-1][2].mean() < curves[0][2].mean() - 0.2 * np.ptp(curves[0][2]))
        axes.view_init(28, -62)
        axes.set_box_aspect((4, 4, 2.6), zoom=0.95)


def draw_maps(maps: dict[str, Array], figure: Any) -> None:
    for axes, (order, digits) in zip(figure.subplots(len(maps) // 2, 2).flat, maps.items(), strict=True):
        frame = (0.5, len(digits) + 0.5)
        image = axes.imshow(digits, "YlGnBu", vmin=1, vmax=12, extent=(*frame, *frame[::-1]), interpolation="nearest")
        axes.set(title=order, xlabel="unknown", ylabel="equation")
        axes.locator_params(integer=True)
        for row, column in np.argwhere(np.isfinite(digits)) if len(digits) <= _LEGIBLE else ():
            digit = digits[row, column]
            style = {"ha": "center", "va": "center", "size": min(250 / len(digits), 10)}
            axes.text(
                column + 1,
                row + 1,
                f"{digit:.0f}" if digit < 10 else "*",
                color="white" if digit > 6 else "black",
                **style,
            )
    figure.colorbar(image, ax=figure.axes, label="m", shrink=0.8)
