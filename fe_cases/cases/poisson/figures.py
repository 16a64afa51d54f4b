"""The pictures of a Poisson problem."""

from fe_cases.driver.result import Result
from fe_cases.figures.page import Figure
from fe_cases.figures.scene import Lines, Scene, contours, mesh_scene, typical_range


def figures(result: Result) -> dict[str, Figure]:
    fields = result.fields
    if "solution" not in fields:
        return {}
    solution, outline = fields["solution"], Lines(fields["outline"], "black", 1.6)
    levels = contours(solution, "u")
    steepness = (0.0, typical_range(solution, "gradient")[1])
    return {
        "solution": Scene("The solution and its level lines", solution, "u", [Lines(levels, "white", 0.7), outline]),
        "gradient": Scene(
            "Size of the gradient", solution, "gradient", [outline], None, "|grad u|", "magma", steepness
        ),
        "mesh": mesh_scene(fields),
    }
