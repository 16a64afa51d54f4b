"""The duct by finite elements, as Poisson's equation on its true cross-section.

In X = x / aspect the equation is w_XX + w_yy + source = 0, and the flux through a side wall is aspect times dw/dn.
"""

import re
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from fe_cases.cases.duct.problem import Duct
from fe_cases.cases.duct.readings import doubts, probes, quantities
from fe_cases.cases.duct.walls import sides
from fe_cases.cases.poisson import fem as poisson
from fe_cases.cases.poisson.problem import Poisson
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.core.field import Field
from fe_cases.core.method import Level, Outcome, Value
from fe_cases.meshing.mesh import Mesh

_UNFOLLOWED = "the source jumps or kinks along a curve that the cells do not follow, which limits the accuracy"


def mesh(problem: Duct) -> Mesh:
    return poisson.mesh(as_poisson(problem))


def solve(problem: Duct, level: Level, previous: Outcome | None) -> Outcome:
    warnings, stretch = doubts(problem), np.array([problem.aspect, 1])
    try:
        solution = poisson.solve(as_poisson(problem), level, previous)
    except InputError as error:
        raise type(error)(_reworded(problem, str(error))) from None
    found = solution.values
    flow, top = _times(found["integral"], problem.aspect), found["maximum"]
    value, gradient = (found.get(name, Value(0)) for name in ("probe_value", "probe_gradient"))
    return replace(
        solution,
        values=quantities(problem, top.scale, flow, top, value, _times(gradient, 1 / stretch)),
        fields=partial(_fields, solution, stretch),
        warnings=(*warnings, *(_UNFOLLOWED for warning in solution.warnings if warning == poisson.UNFOLLOWED)),
    )


@lru_cache(maxsize=16)
def as_poisson(problem: Duct) -> Poisson:
    stretch = np.array([problem.aspect, 1])

    def stretched(formula: float | str) -> float | str:
        if not isinstance(formula, str) or problem.aspect == 1:
            return formula
        return re.sub(r"\b[xX]\b", f"({problem.aspect!r}*x)", formula)

    boundaries = []
    for side in sides(problem):
        formula = stretched(side.formula)
        if not side.held and not side.across:
            formula = f"({formula})/{problem.aspect!r}"
        boundaries.append({"on": side.points(np.array([-1, 1])) / stretch, "value" if side.held else "flux": formula})
    region = {"rectangle": np.array([[-1, -1], [1, 1]]) / stretch, "source": stretched(problem.source)}
    keys: dict[str, Any] = {"regions": [region], "boundaries": boundaries, "probes": probes(problem) / stretch}
    return Poisson(**keys, fem=problem.fem)


def _times(value: Value, factor: Array | float) -> Value:
    return Value(np.multiply(value.value, factor), noise=np.multiply(value.noise, factor))


def _reworded(problem: Duct, message: str) -> str:
    """With the duct's own keys."""
    key, _, cause = message.partition(": ")
    if found := re.match(r"boundaries\.(\d)|regions\.0", key):
        key = sides(problem)[int(found[1])].key if found[1] else "source"
        return f"{key}: {cause}" + ("" if problem.aspect == 1 else " (there x is divided by aspect)")
    return message


def _fields(solution: Outcome, stretch: Array) -> dict[str, Field]:
    fields = {name: replace(field, points=field.points * stretch) for name, field in solution.fields().items()}
    data = fields["solution"].data
    fields["solution"] = replace(fields["solution"], data={"w": data["u"], "gradient": data["gradient"] / stretch})
    return fields
