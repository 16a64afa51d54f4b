"""The generator's pictures."""

import numpy as np

from fe_cases.cases.generator.problem import Generator, insulators, performance
from fe_cases.core.field import Field
from fe_cases.core.table import Table
from fe_cases.driver.result import Result
from fe_cases.figures.captions import Captions, Fill
from fe_cases.figures.chart import Chart, Series
from fe_cases.figures.page import Figure
from fe_cases.figures.scene import Lines, Scene, Window, contours


def figures(result: Result) -> dict[str, Figure]:
    table = result.tables["efficiency"]
    load, best = _optimum(table)
    curves = [
        Series("efficiency", table["load_factor"], table["efficiency"]),
        Series("power / greatest power", table["load_factor"], table["power"] / (table["power"].max() or 1), "--"),
        Series("best efficiency", [load], [best], "ko"),
    ]
    return {**_scenes(result, load), "efficiency": Chart("Efficiency against load", "load factor", "", curves)}


def captions(problem: Generator) -> Captions:
    fringe = f"B falls by e in {problem.efold:g}" if problem.efold else "B = 0"
    edges = {"electrode": "φ = η", "ground": "φ = 0", "vanes": "insulating"}
    return Captions({"field": Fill("B = 1"), "fringe": Fill(fringe)}, edges, other_sides="no current crosses")


def window(problem: Generator) -> Window:
    """The part of the channel where things happen."""
    vanes = [min(right, left + 8) for left, right, _ in insulators(problem) if left < problem.electrode + 10]
    right = min(max(problem.electrode + min(2 + 2 * problem.efold, 8), *(x + 1 for x in vanes), 0), problem.length)
    left = max(problem.electrode - 4, 0)
    return left - 0.03, right + 0.03, -0.03, 1.03


def _optimum(table: Table) -> tuple[float, float]:
    """The best load and efficiency. The table holds G, I0 and W0, whichever quantities were asked for."""
    open_circuit, work = table["load_factor"][-1], table["work"]
    current = (work[0] - work[-1]) / open_circuit
    values = performance(current / open_circuit, current, work[0])
    return float(np.asarray(values["best_load_factor"].value)), float(np.asarray(values["best_efficiency"].value))


def _scenes(result: Result, load: float) -> dict[str, Figure]:
    problem, fields = result.problem, result.fields
    if "solution" not in fields or not isinstance(problem, Generator):
        return {}
    vanes = Field.of_lines([np.array([[left, y], [right, y]]) for left, right, y in insulators(problem)])
    electrode = Field.of_lines([np.array([[0, 1], [problem.electrode, 1]])])
    parts = [Lines(vanes.to_pyvista(), "black", 3), Lines(electrode.to_pyvista(), "darkorange", 5)]
    solution, frame = fields["solution"].copy(), window(problem)
    solution["upward"] = solution["current"][:, 1]
    peak = abs(1 - load)
    # The counter-current is weak beside the useful one, so it gets levels of its own.
    low, high = solution.get_data_range("stream")
    useful = contours(solution, "stream", np.linspace(low, 0, 12)[1:-1])
    counter = contours(solution, "stream", np.linspace(0, high, 12)[1:-1] if high > -1e-3 * low else [])
    scenes: dict[str, Figure] = {
        "current": Scene(
            "Current at the best load: through the electrode (black) and in closed loops (green)",
            solution,
            "upward",
            [Lines(useful), Lines(counter, "darkgreen"), *parts],
            frame,
            "upward current",
            "coolwarm",
            (-1.5 * peak, 1.5 * peak),
            ("X", "Y"),
        ),
        "potential": Scene(
            "Potential at the best load",
            solution,
            "potential",
            [Lines(contours(solution, "potential"), "white", 0.7), *parts],
            frame,
            axes=("X", "Y"),
        ),
    }
    if "mesh" in fields:
        lines = [Lines(fields["mesh"], "slategray", 0.7), *parts]
        scenes["mesh"] = Scene("Mesh, graded towards the tips", solution, None, lines, frame, axes=("X", "Y"))
    return scenes
