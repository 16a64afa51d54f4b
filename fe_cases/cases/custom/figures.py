"""The pictures of a user's own equation: each Function that it returns, and the mesh."""

from typing import Any

import numpy as np

from fe_cases.driver.result import Result
from fe_cases.figures.names import FIGURES, file_names
from fe_cases.figures.page import Figure
from fe_cases.figures.scene import Lines, Scene, contours, mesh_scene, typical_range

_LEVELS = 22  # for 20 lines between the least and the greatest value
_SINGULAR = 3  # times the range over nearly all of the area: a peak beyond that would take all the colours


def figures(result: Result) -> dict[str, Figure]:
    fields = result.fields
    if "solution" not in fields:
        return {}
    solution, outline = fields["solution"], Lines(fields["outline"], "black", 1.6)
    scenes: dict[str, Figure] = {}
    for file, name in list(file_names(["mesh", *solution.point_data]).items())[1 : 1 + FIGURES]:
        limits = _range(solution, name)
        if solution.point_data[name].ndim == 2:
            scenes[file] = Scene(f"Size of {name}", solution, name, [outline], None, f"|{name}|", limits=limits)
        else:
            levels = Lines(contours(solution, name, np.linspace(*limits, _LEVELS)[1:-1]), "white", 0.7)
            scenes[file] = Scene(f"{name} and its level lines", solution, name, [levels, outline], limits=limits)
    return scenes | {"mesh": mesh_scene(fields)}


def _range(solution: Any, name: str) -> tuple[float, float]:
    """The whole of it, so that a stress concentration shows its true peak, unless that is singular."""
    whole, typical = typical_range(solution, name, 1.0), typical_range(solution, name)
    return typical if np.ptp(whole) > _SINGULAR * np.ptp(typical) > 0 else whole
