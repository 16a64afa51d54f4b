"""The pictures of a Poisson problem."""

from fe_cases.cases.poisson.problem import Poisson
from fe_cases.core.table import Table
from fe_cases.driver.line_report import line_figures, line_summary
from fe_cases.driver.result import Result
from fe_cases.figures.captions import Captions, Fill, given
from fe_cases.figures.page import Figure
from fe_cases.figures.scene import Lines, Scene, contours, mesh_scene, typical_range


def summary(result: Result) -> dict[str, Table]:
    return line_summary(result)


def captions(problem: Poisson) -> Captions:
    def said(table: str, number: int, key: str) -> str:
        value = getattr(getattr(problem, table)[number], key)
        return given(problem._typed.text(table, number, key) or value if isinstance(value, str) else value)

    regions = {
        f"regions.{n}": Fill(
            f"coefficient {said('regions', n, 'coefficient')}"
            + f", source {said('regions', n, 'source')}" * bool(region.source)
        )
        for n, region in enumerate(problem.regions)
    }
    edges = {
        f"boundaries.{n}": f"{'u' if key == 'value' else key} = {said('boundaries', n, key)}"
        for n, boundary in enumerate(problem.boundaries)
        for key in ("value", "flux")
        if getattr(boundary, key) is not None
    }
    return Captions(regions, edges, other_cells="coefficient 1", other_sides="insulated")


def figures(result: Result) -> dict[str, Figure]:
    fields = result.fields
    if "solution" not in fields:
        return line_figures(result)
    solution, outline = fields["solution"], Lines(fields["outline"], "black", 1.6)
    levels = contours(solution, "u")
    steepness = (0.0, typical_range(solution, "gradient")[1])
    return {
        "solution": Scene("The solution and its level lines", solution, "u", [Lines(levels, "white", 0.7), outline]),
        "gradient": Scene(
            "Size of the gradient", solution, "gradient", [outline], None, "|grad u|", "magma", steepness
        ),
        **line_figures(result),
        "mesh": mesh_scene(fields),
    }
