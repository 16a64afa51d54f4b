"""The duct's pictures, in its true shape."""

from typing import Any

import numpy as np

from fe_cases.cases.duct.problem import Duct
from fe_cases.core.arrays import Array, norm, pair
from fe_cases.core.field import Field
from fe_cases.core.table import Table
from fe_cases.driver.line_report import line_figures, line_summary
from fe_cases.driver.result import Result
from fe_cases.figures.captions import Captions, Fill, given
from fe_cases.figures.chart import Chart, Series
from fe_cases.figures.page import Figure
from fe_cases.figures.scene import Lines, Scene, Window, contours, typical_range

_LONGEST = 6  # of a picture, over its shorter side


def figures(result: Result) -> dict[str, Figure]:
    found = _scenes(result) | line_figures(result)
    if "sweeps" in result.tables and (table := result.tables["sweeps"]).rows:
        curve = Series("", table["sweeps"], table["correction"], "o-")
        found["sweeps"] = Chart("Convergence of SOR", "sweeps", "root mean square correction", [curve], "y")
    return found


def summary(result: Result) -> dict[str, Table]:
    return {name: table for name, table in result.tables.items() if table.rows} | line_summary(result)


def captions(problem: Duct) -> Captions:
    walls = {
        name: f"flux = {given(wall.flux)}" if wall.value is None else f"w = {given(wall.value)}"
        for name, wall in problem.walls
    }
    return Captions({"regions.0": Fill(f"source {given(problem.source)}")}, walls, stretch=(problem.aspect, 1.0))


def _scenes(result: Result) -> dict[str, Figure]:
    problem, fields = result.problem, result.fields
    if "solution" not in fields or not isinstance(problem, Duct):
        return {}
    stretch = np.array([problem.aspect, 1, 1])
    true = {name: mesh.scale(1 / stretch) for name, mesh in fields.items()}
    solution, names = true["solution"], ("x" if problem.aspect == 1 else "x / aspect", "y")
    solution["field"] = -fields["solution"]["gradient"] * stretch
    # Of a long duct, the flow is shown squeezed, and the rest at one end.
    long = not 1 / _LONGEST <= problem.aspect <= _LONGEST
    flow, end = fields["solution"] if long else solution, _end(problem.aspect)
    strongest = typical_range(solution, "field")[1]
    lines = [Lines(contours(solution, "w"), "gray", 0.7), Lines(_arrows(solution, end, strongest), "black", 1.3)]
    scenes: dict[str, Figure] = {
        "flow": Scene(
            "Velocity along the duct",
            flow,
            "w",
            [Lines(contours(flow, "w"), "white", 0.7)],
            axes=("x", "y") if long else names,
        ),
        "field": Scene(
            "As electrostatics: the field E = -grad w crosses the equipotentials",
            solution,
            "field",
            lines,
            end,
            "|E|",
            "YlOrBr",
            (0, 1.3 * strongest),
            names,
        ),
    }
    if "mesh" in true:
        scenes["mesh"] = Scene("Mesh", solution, None, [Lines(true["mesh"], "slategray", 0.7)], end, axes=names)
    return scenes


def _end(aspect: float) -> Window:
    short = 2 * min(1 / aspect, 1)
    return -1 / aspect, min(1 / aspect, _LONGEST * short - 1 / aspect), -1, min(1, _LONGEST * short - 1)


def _arrows(solution: Any, window: Window, strongest: float) -> Any:
    """Along the field, and as long as it is strong."""
    left, right, bottom, top = window
    spacing = np.sqrt((right - left) * (top - bottom)) / 17
    x, y = (np.linspace(a, b, 2 * round((b - a) / spacing) + 1)[1::2] for a, b in ((left, right), (bottom, top)))
    middles = pair(x[:, None], y).reshape(-1, 2)
    sites = Field(middles, np.column_stack([np.arange(len(middles))] * 2)).to_pyvista()
    field: Array = np.asarray(sites.sample(solution)["field"])[:, :2]
    half = 0.45 * spacing * field / np.maximum(norm(field), strongest or 1)[:, None]
    # The tail, the tip, one barb, the tip again and the other barb, as complex multiples of the half.
    outline = (half @ [1, 1j])[:, None] * [-1, 1, 0.35 + 0.28j, 1, 0.35 - 0.28j]
    return Field.of_lines(middles[:, None] + pair(outline.real, outline.imag)).to_pyvista()
