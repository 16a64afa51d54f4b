"""The ways in which a run can go wrong."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The input cannot be solved as given. The message names the place, the cause and the cure."""


class TooLarge(InputError):
    """The work would pass a stated limit. On the way to a tolerance this ends the refinement."""


class SolveError(RuntimeError):
    """A level could not be solved. The driver reports it, with the best result so far."""


class Unsuited(SolveError):
    """The method cannot follow this solution, though another of the case's may."""


class RaisedByUser(Exception):
    """Carries an exception of the user's own function past our handlers, for `api` to raise as it was."""


class ConvergenceWarning(UserWarning):
    """A result missed its tolerance."""


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a misspelt name: the nearest known one, and the others."""
    names = list(known)
    nearest = get_close_matches(name[:80].lower(), names, n=1)
    hint = f"did you mean {nearest[0]!r}? Known" if nearest else "known"
    listed = ", ".join(names[:30]) + (", ..." if len(names) > 30 else "")
    return InputError(f"unknown {kind} {name[:80]!r}; {hint}: {listed or 'none'}")


def place(point: Iterable[float]) -> str:
    """A point as messages give it."""
    return "(" + ", ".join(f"{x + 0.0:.9g}" for x in point) + ")"


def match_name(name: str, known: Iterable[str], key: str) -> str:
    """The known name that is meant. Letter case is free where it tells no two apart."""
    names = list(dict.fromkeys(known))
    alike = [each for each in names if each.casefold() == name.casefold()]
    if name not in alike and len(alike) != 1:
        raise InputError(f"{key}: {unknown('name', name, names)}")
    return name if name in alike else alike[0]
