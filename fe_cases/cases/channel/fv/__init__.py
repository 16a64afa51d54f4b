"""The channel by conservative finite volumes, or directly where its flow is steady."""

from functools import partial

from fe_cases.cases.channel.fv.direct import Start, steady_outcome
from fe_cases.cases.channel.plan import is_steady, plan
from fe_cases.cases.channel.problem import Channel
from fe_cases.core import parallel
from fe_cases.core.errors import InputError
from fe_cases.core.method import Level, Outcome


def solve(problem: Channel, level: Level, previous: Outcome | None) -> Outcome:
    if problem.model == "reduced":
        raise InputError("model: the reduced one has no conservation form, so only fd solves it")
    return parallel.on_all(partial(_solve, problem, level, previous))


def _solve(problem: Channel, level: Level, previous: Outcome | None) -> Outcome:
    if is_steady(problem):
        return previous or steady_outcome(
            problem, Start.found(problem, plan(problem, level.tolerance), level.tolerance)
        )
    from fe_cases.cases.channel.fv.marched import marched_outcome  # which loads numba

    return marched_outcome(problem, level, previous)
