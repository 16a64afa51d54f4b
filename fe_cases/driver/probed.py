"""Probe lines, for every method of a case that has probes: it is given their points as more probes."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fe_cases.core import limits
from fe_cases.core.arrays import dot
from fe_cases.core.errors import InputError
from fe_cases.core.method import Level, Outcome, Value
from fe_cases.core.model import about
from fe_cases.core.problem import Problem, Solver
from fe_cases.geometry.probe_lines import ProbeLine, probes_of, stations_of

PREFIX = "probe_"  # of every quantity that has a row for each probe
_PROBE = re.compile(r"^probes\.(\d+)")
_PLACE = re.compile(r"\([^()]*, [^()]*\)")


class Probed(Problem):
    """A problem with the key `probes`, whose quantity `probe_field`, say, is `probe_field.NAME` along a line."""

    probe_lines: Annotated[
        Annotated[tuple[ProbeLine, ...], Field(max_length=limits.REGIONS)] | None,
        about("Rows of probes along lines or arcs, each with a table and a plot."),
    ] = None

    if TYPE_CHECKING:
        probes: tuple[tuple[float, float], ...]

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        names = [name.casefold() for name in _names(self)]
        for number, name in enumerate(names):
            if name in names[:number]:
                raise InputError(f"probe_lines.{number}: another has the name {name!r}; give each its own")
        if sum(line.count for line in self.probe_lines or ()) > limits.POINTS:
            raise InputError(f"probe_lines: they have over {limits.POINTS:,} probes in all, which is the limit")
        return self

    def _solved(self, solve: Solver, level: Level, previous: Outcome | None) -> Outcome:
        if not self.probe_lines:
            return super()._solved(solve, level, previous)
        with naming_lines(self):  # the method is given back its own outcome, in which all probes are one array
            whole = Problem._solved(with_line_probes(self), solve, level, previous and previous.state)
        start = len(self.probes)
        values = {name: value for name, value in whole.values.items() if start or not name.startswith(PREFIX)}
        probed = {name: value for name, value in whole.values.items() if name.startswith(PREFIX)}
        values |= {name: _rows(value, slice(start)) for name, value in probed.items() if start}
        for title, line in _wanted(self).values():
            for name, value in probed.items():
                values[f"{name}.{title}"] = _along(line, _rows(value, slice(start, start + line.count)))
            start += line.count
        return replace(whole, values=values, warnings=_by_line(self, whole.warnings), state=whole)


def lines_of(problem: Problem) -> dict[str, ProbeLine]:
    """By name."""
    return dict(zip(_names(problem), problem.probe_lines or (), strict=True)) if isinstance(problem, Probed) else {}


def with_line_probes[P: Problem](problem: P) -> P:
    """As its methods get it: just the lines that are asked for, with their points after its own probes."""
    if not (isinstance(problem, Probed) and problem.probe_lines):
        return problem
    lines = tuple(line for _, line in _wanted(problem).values())
    probes = (*problem.probes, *(point for line in lines for point in probes_of(line)))
    return problem.model_copy(update={"probes": probes, "probe_lines": lines})


@contextmanager
def naming_lines(problem: Problem) -> Iterator[None]:
    """Put a fault of a line's probe under the key of its line."""
    try:
        yield
    except InputError as error:
        if isinstance(problem, Probed):
            error.args = _by_line(problem, [str(error)])
        raise


def require_within(problem: Probed, low: tuple[float, float], high: tuple[float, float], slack: float) -> None:
    """For a case whose domain is this box."""
    for number, line in enumerate(problem.probe_lines or ()):
        points = stations_of(line).points
        if (np.abs(points - np.clip(points, low, high)) > slack).any():
            raise InputError(
                f"probe_lines.{number}: it leaves the domain; "
                f"keep {low[0]:g} <= x <= {high[0]:g} and {low[1]:g} <= y <= {high[1]:g}"
            )


def _names(problem: Probed) -> list[str]:
    return [line.name or str(number) for number, line in enumerate(problem.probe_lines or ())]


def _wanted(problem: Probed) -> dict[str, tuple[str, ProbeLine]]:
    """With their names, by key."""
    asked = {name.casefold().partition(".")[2] for name in problem.quantities or () if name.lower().startswith(PREFIX)}
    return {
        f"probe_lines.{number}": (name, line)
        for number, (name, line) in enumerate(lines_of(problem).items())
        if not problem.quantities or name.casefold() in asked
    }


def _rows(value: Value, rows: slice) -> Value:
    numbers = np.asarray(value.value)
    noise = np.broadcast_to(value.noise, numbers.shape)[rows]
    return replace(value, value=numbers[rows], noise=noise, labels=(value.labels[0][rows], *value.labels[1:]))


def _along(line: ProbeLine, value: Value) -> Value:
    """A vector gains its components across the line and along it."""
    vectors, noise, stations = np.asarray(value.value), np.asarray(value.noise), stations_of(line)
    if vectors.ndim == 1:
        return value
    directions = stations.normals, stations.tangents
    return replace(
        value,
        value=np.column_stack([vectors, *(dot(vectors, each) for each in directions)]),
        noise=np.column_stack([noise, *(dot(noise, np.abs(each)) for each in directions)]),
        labels=(value.labels[0], (*value.labels[1], "normal", "tangential")),
    )


def _by_line(problem: Probed, warnings: Iterable[str]) -> tuple[str, ...]:
    """Those on a line's probes are put under its key, and given once where only the place differs."""
    owners = [""] * len(problem.probes) + [
        key for key, (_, line) in _wanted(problem).items() for _ in range(line.count)
    ]
    alike: dict[str | int, list[str]] = {}
    for number, warning in enumerate(warnings):
        key = owners[int(found[1])] if (found := _PROBE.match(warning)) else ""
        warning = _PROBE.sub(key, warning) if key else warning
        alike.setdefault(_PLACE.sub("", warning) if key else number, []).append(warning)
    return tuple(first + f" (as at {len(more)} more of its probes)" * bool(more) for first, *more in alike.values())
