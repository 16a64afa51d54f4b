"""The cavity's pictures, and the tables that a run prints."""

from typing import Any

import numpy as np

from fe_cases.cases.cavity.problem import Cavity, corners, fastest, solid
from fe_cases.core.field import Field
from fe_cases.core.table import Table
from fe_cases.driver.line_report import line_figures, line_summary
from fe_cases.driver.result import Result
from fe_cases.figures.captions import Captions, Fill
from fe_cases.figures.chart import Chart, Drawing, Series
from fe_cases.figures.page import Figure
from fe_cases.figures.scene import Lines, Scene, contours

_LISTED = 8  # lesser vortices; the saved table has all


def summary(result: Result) -> dict[str, Table]:
    lesser = result.tables["lesser_vortices"]
    listed = {"lesser_vortices": Table(lesser.columns, lesser.rows[:_LISTED])} if lesser.rows else {}
    return {**listed, "center_line_extrema": result.tables["center_line_extrema"], **line_summary(result)}


def captions(problem: Cavity) -> Captions:
    walls = {}
    for name, wall in problem.walls:
        axis = "x" if name in ("top", "bottom") else "y"
        walls[name] = wall if wall == "symmetry" else f"slides along {axis} at {wall:g}" if wall else "at rest"
    return Captions({"fluid": Fill(f"Reynolds number {problem.reynolds:g}")}, walls)


def figures(result: Result) -> dict[str, Figure]:
    upright, level = result.tables["vertical_center_line"], result.tables["horizontal_center_line"]
    charts = [
        Chart("", "u at x = 0.5", "y", [Series("", upright["u"], upright["y"])]),
        Chart("", "x", "v at half the depth", [Series("", level["x"], level["v"])]),
    ]

    def draw(figure: Any) -> None:
        for chart, axes in zip(charts, figure.subplots(1, 2), strict=True):
            chart.draw(axes)

    centered = Drawing("Velocity on the centre lines", draw, (9.5, 4.5))
    return {**_scenes(result), "center_lines": centered, **line_figures(result)}


def _scenes(result: Result) -> dict[str, Figure]:
    problem, fields = result.problem, result.fields
    if "solution" not in fields or not isinstance(problem, Cavity):
        return {}
    flow, ends = fields["solution"], corners(problem)
    sides = np.stack([ends, np.roll(ends, -1, axis=0)], axis=1)
    walls = Lines(Field.of_lines(sides[solid(problem)]).to_pyvista(), "black", 3)
    main = np.abs(flow["psi"]).argmax()  # from the field, since the quantities may not have been asked for
    speed, peak = fastest(problem) or 1.0, abs(flow["psi"][main])
    spin = 2.5 * abs(flow["vorticity"][main]) or 1.0
    shown = _levels(flow["psi"][main], result.tables["lesser_vortices"])
    streamlines = [Lines(contours(flow, "psi", levels), color) for color, levels in shown.items()]
    swirls = Lines(contours(flow, "vorticity", np.linspace(-spin, spin, 18)), "black", 0.7)
    flow = flow.copy()
    flow["speed"] = speed * np.linalg.norm(flow["velocity"] / speed, axis=1)
    paces = Lines(contours(flow, "speed", speed * np.arange(1, 10) / 10), "white", 0.7)
    at = f" at Re = {problem.reynolds:g}"
    scenes: dict[str, Figure] = {
        "psi": Scene(
            f"Streamlines{at}: clockwise (black), anticlockwise (red)",
            flow,
            "psi",
            [*streamlines, walls],
            colors="coolwarm",
            limits=(-peak, peak),
        ),
        "vorticity": Scene(
            f"Vorticity{at}", flow, "vorticity", [swirls, walls], colors="coolwarm", limits=(-spin, spin)
        ),
        "velocity": Scene(f"Speed{at}", flow, "speed", [paces, walls], limits=(0, speed)),
    }
    if "mesh" in fields:
        scenes["mesh"] = Scene(
            "Mesh, graded towards the corners", flow, None, [Lines(fields["mesh"], "slategray", 0.7)]
        )
    return scenes


def _levels(main: float, lesser: Table) -> dict[str, list[float]]:
    """Even levels for the main vortex. An eddy may be millions of times weaker, so each gets some of its own."""
    levels = [main * share for share in (0.001, 0.01, *np.linspace(0.05, 0.95, 10))]
    served: list[float] = [main]
    for psi in lesser["psi"][:_LISTED]:
        if not any(0.3 < psi / other <= 1.001 for other in served):
            served.append(psi)
            levels += [psi * share for share in (0.03, 0.25, 0.55, 0.85)]
    return {"black": [level for level in levels if level < 0], "firebrick": [level for level in levels if level > 0]}
