"""Which method solves a problem whose user names none. `core/method.py` has the contract."""

from importlib.util import find_spec
from types import ModuleType

from fe_cases.core.problem import Problem, part_of


def successor_of(problem: Problem) -> str | None:
    """The method that may take over from the case's first."""
    choice = _choice(problem)
    return choice.successor(problem) if choice else None


def first_choice(problem: Problem) -> tuple[str, tuple[str, ...]]:
    """The method to start with, and a note if that is not the case's first."""
    choice, first = _choice(problem), problem.methods[0]
    if choice and (successor := choice.successor(problem)) and (reason := choice.reason(problem)):
        return successor, (handover_note(successor, first, reason),)
    return first, ()


def handover_note(successor: str, first: str, reason: str) -> str:
    return f"solved by {successor} in place of {first}: {reason.partition(';')[0]}"


def _choice(problem: Problem) -> ModuleType | None:
    return part_of(problem, "choice") if find_spec(f"{type(problem).__module__.rpartition('.')[0]}.choice") else None
