"""The duct by finite elements, on its true cross-section.

In X = x / aspect the equation is w_XX + w_yy + source = 0, and the flux through a side wall is aspect times dw/dn.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fe_cases.cases.duct.problem import Duct
from fe_cases.cases.duct.readings import probe_warnings, probes, quantities
from fe_cases.cases.duct.walls import sides
from fe_cases.core.arrays import Array
from fe_cases.core.field import Field
from fe_cases.core.method import Level, Outcome, Value
from fe_cases.core.problem import wants
from fe_cases.discrete.quadrature import EvaluationPoints
from fe_cases.discrete.sampling import Arrays, at_nodes, sampled
from fe_cases.discrete.space import Space
from fe_cases.domain.domain import Domain
from fe_cases.domain.edges import Edge
from fe_cases.domain.model import domain_of
from fe_cases.equation.equation import Condition, Dirichlet, Equation, Material, Neumann
from fe_cases.equation.formula import Formula
from fe_cases.geometry.regions import Region
from fe_cases.geometry.shapes import xy
from fe_cases.solving.plan import Plan, finer_at_peak, plan_for
from fe_cases.solving.readings import Readings

_UNFOLLOWED = "the source jumps or kinks along a curve that the cells do not follow, which limits the accuracy"


@dataclass(frozen=True)
class _CrossSection:
    """As a `Geometry`. Its points are computed and not typed, so nothing is snapped."""

    regions: tuple[Region]
    mesh = mesh_groups = None
    snap = 0.0


def domain(problem: Duct) -> Domain:
    return _plan(problem).domain


def solve(problem: Duct, level: Level, previous: Outcome | None) -> Outcome:
    plan: Plan = previous.state if previous else _plan(problem)
    if not previous and wants(problem, "maximum"):
        plan = finer_at_peak(plan)
    solution, stretch = plan.solve(level), np.array([problem.aspect, 1])
    readings = Readings(plan, level, solution)
    top = readings.maximum() if wants(problem, "maximum") else Value(np.nan)
    value, gradient = readings.at_probes() if problem.probes else (Value(0), Value(0))
    flow = _times(readings.integral(), problem.aspect)
    arrays = partial(_arrays, solution.values, stretch)
    return Outcome(
        quantities(problem, readings.size, flow, top, value, _times(gradient, 1 / stretch)),
        solution.space.unknowns,
        fields=partial(_fields, solution.space, arrays, stretch),
        warnings=(*probe_warnings(problem), *([] if readings.follows_data else [_UNFOLLOWED])),
        state=plan,
        functions=partial(at_nodes, plan.domain, solution.space, arrays, ["w"], xy(stretch)),
    )


def _plan(problem: Duct) -> Plan:
    stretch = (problem.aspect, 1.0)
    conditions: dict[str, Condition] = {}
    edges = []
    for name, side in zip(type(problem.walls).model_fields, sides(problem), strict=True):
        given = Formula(side.formula, side.key, stretch, 1.0 if side.held or side.across else 1 / problem.aspect)
        conditions[name] = Dirichlet(given) if side.held else Neumann(given)
        start, end = map(xy, side.points(np.array([-1, 1])) / stretch)
        edges.append(Edge(name, name, side.key, (start, end), switches=given.switches))
    source = Formula(problem.source, "source", stretch)
    section = _CrossSection((Region(name="duct", rectangle=((-1 / problem.aspect, -1), (1 / problem.aspect, 1))),))
    points = list(map(xy, probes(problem) / stretch))
    drawn = domain_of(section, edges, switches={0: source.switches}, probes=points, size=problem.fem.size)
    return plan_for(drawn, Equation({"regions.0": Material(source=source)}, conditions), problem.fem)


def _times(value: Value, factor: Array | float) -> Value:
    return Value(np.multiply(value.value, factor), noise=np.multiply(value.noise, factor))


def _arrays(w: Array, stretch: Array, at: EvaluationPoints) -> dict[str, Array]:
    return {"w": at.values(w), "gradient": at.gradients(w) / stretch}


def _fields(space: Space, arrays: Arrays, stretch: Array) -> dict[str, Field]:
    return {name: replace(field, points=field.points * stretch) for name, field in sampled(space, arrays).items()}
