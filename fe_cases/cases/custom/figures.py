"""The pictures of a user's own equation: each Function that it returns, and the mesh."""

import numpy as np

from fe_cases.driver.result import Result
from fe_cases.figures.names import FIGURES, file_names
from fe_cases.figures.page import Figure
from fe_cases.figures.scene import Lines, Scene, contours, mesh_scene, typical_range

_LEVELS = 22  # for 20 lines between the least and the greatest value


def figures(result: Result) -> dict[str, Figure]:
    fields = result.fields
    if "solution" not in fields:
        return {}
    solution, outline = fields["solution"], Lines(fields["outline"], "black", 1.6)
    scenes: dict[str, Figure] = {}
    for file, name in list(file_names(["mesh", *solution.point_data]).items())[1 : 1 + FIGURES]:
        limits = typical_range(solution, name)
        if solution.point_data[name].ndim == 2:
            scenes[file] = Scene(f"Size of {name}", solution, name, [outline], None, f"|{name}|", limits=limits)
        else:
            levels = Lines(contours(solution, name, np.linspace(*limits, _LEVELS)[1:-1]), "white", 0.7)
            scenes[file] = Scene(f"{name} and its level lines", solution, name, [levels, outline], limits=limits)
    return scenes | {"mesh": mesh_scene(fields)}
