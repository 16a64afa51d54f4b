"""One level of a user's own equation: we make the mesh, and their function does the rest."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fe_cases.cases.custom.answers import fields_of, values_of
from fe_cases.cases.custom.problem import NOT_SAVED, Custom
from fe_cases.core.errors import InputError, RaisedByUser, SolveError
from fe_cases.core.method import Level, Outcome, Value
from fe_cases.discrete.space import require_room
from fe_cases.domain.domain import Domain
from fe_cases.domain.edges import Edge
from fe_cases.domain.model import domain_of
from fe_cases.domain.names import edge_names
from fe_cases.fenics.level import DolfinxLevel, overlay
from fe_cases.singularities.grading import graded_for_any_equation, room_for_layers

_AHEAD = 8  # layers that are left for later levels, two for each
_MEMORY = 3  # times that of `fem`: a guess at the user's solve, for one field and a direct solver


@dataclass(frozen=True)
class State:
    coarse: Domain
    held_back: int  # layers: each level gets this many fewer than it asks for
    history: tuple[dict[str, Value], ...] = ()


def domain(problem: Custom) -> Domain:
    edges = [Edge(f"edges.{name}", name, f"edges.{name}", on, "kept") for name, on in problem.edges.items()]
    drawn = domain_of(problem, edges, slits=problem.slits, size=problem.fem.size)
    return graded_for_any_equation(drawn, overlay(drawn.mesh.facet_tags, edge_names(drawn))[0])


def solve(problem: Custom, level: Level, previous: Outcome | None) -> Outcome:
    if not callable(problem.model):
        raise InputError(f"model: {NOT_SAVED}")
    state: State = previous.state if previous else _start(problem, level)
    level = replace(level, layers=max(level.layers - state.held_back, 0))
    # We cannot know how singular the equation is. So every level must add layers, or it would hide their error.
    if level.layers > max(room_for_layers(state.coarse, level.splits), 0):
        raise SolveError("more layers at the corners would be too small for dolfinx's coordinates")
    refined = state.coarse.at_level(level)
    require_room(refined.mesh, level.degree, _MEMORY)
    given = DolfinxLevel(refined, level.degree)
    try:
        answers = problem.model(given)
    except Exception as error:
        raise RaisedByUser(error) from None
    values, notes = values_of(answers, state.history)
    nodal, remarks = fields_of(answers, given, refined), refined.remarks
    return Outcome(
        values,
        _nodes(refined, level.degree),
        fields=nodal.fields,
        warnings=tuple(remarks.warnings),
        notes=(*remarks.notes, *notes),
        state=replace(state, history=(*state.history, values)),
        functions=lambda: nodal,
        overrules=any(np.any(value.noise) for value in values.values()),  # the numbers have proved slow to settle
    )


def _start(problem: Custom, level: Level) -> State:
    coarse = domain(problem)
    excess = level.layers + _AHEAD - room_for_layers(coarse, level.splits)
    return State(coarse, 0 if problem.fem.fixed else math.ceil(np.clip(excess, 0, level.layers)))


def _nodes(domain: Domain, degree: int) -> int:
    """Of one Lagrange field, which is all that we know of the user's unknowns."""
    mesh, inner = domain.mesh, degree - 1
    return len(np.unique(mesh.cells)) + int(mesh.edges.max() + 1) * inner + len(mesh.cells) * inner * (inner - 1) // 2
