"""Which method solves a problem whose user names none. `core/method.py` has the contract."""

from importlib.util import find_spec

from fe_cases.core.problem import Problem, part_of


def successor_of(problem: Problem) -> str | None:
    """The method that may take over from the case's first."""
    has_choice = find_spec(f"{type(problem).__module__.rpartition('.')[0]}.choice")
    return part_of(problem, "choice").successor(problem) if has_choice else None


def reason_to_hand_over(problem: Problem) -> str:
    """Why that successor takes over from the start, if it does."""
    return part_of(problem, "choice").reason(problem)


def handover_note(successor: str, first: str, reason: str) -> str:
    return f"solved by {successor} in place of {first}: {reason.partition(';')[0]}"
