"""A flow that starts steady and stays so needs no march: its numbers are those of the steady flow itself."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from fe_cases.cases.channel import readings
from fe_cases.cases.channel.plan import Plan
from fe_cases.cases.channel.problem import Channel, stations
from fe_cases.cases.channel.steady.flow import SteadyFlow
from fe_cases.cases.channel.steady.search import Search
from fe_cases.core.arrays import EPSILON, Array
from fe_cases.core.method import Outcome
from fe_cases.core.table import Table

# The integrator's tolerance over the square of the user's: at a sonic point, an error shows as its square root.
_STRICTER = 1e-4
_STRICTEST, _LOOSEST = 1e-13, 1e-10
_ROUGHER = 100  # the second search's tolerance over the first's
_ALL_STEPS = 30  # times the tolerance of one step: the error that they may add up to


@dataclass(frozen=True)
class Start:
    """The steady flow at t = 0, and a rougher one whose distance from it is taken for its error."""

    flow: SteadyFlow
    rougher: SteadyFlow
    tolerance: float

    @classmethod
    def found(cls, problem: Channel, laid: Plan, tolerance: float) -> "Start":
        search, strict = Search(problem, laid.along), float(np.clip(_STRICTER * tolerance**2, _STRICTEST, _LOOSEST))
        return cls(search.flow(strict), search.flow(_ROUGHER * strict, bias=_ALL_STEPS * strict), strict)

    def at(self, problem: Channel, x: Array) -> tuple[Array, Array]:
        """All rows of the profile, and their errors."""
        own = partial(readings.with_derived, problem, x)
        found, slack = own(self.flow.at(x)), self._margin_error
        others = [self.rougher.at(x), *(self.flow.at(x, side * slack) for side in (-1, 1))]
        if self.flow.shocks:  # a point within a shock's error may be on either side of it
            error = self.shock(problem)[1]
            shift = error * (np.abs(x[:, None] - self.flow.shocks).min(axis=1) <= error)
            others += [self.flow.at(np.clip(x + side * shift, 0, problem.length)) for side in (-1, 1)]
        return found, sum(np.abs(own(other) - found) for other in others) + self._least * np.abs(found)

    def shock(self, problem: Channel) -> tuple[float, float]:
        """The strongest one's place, and its error."""
        if not self.flow.shocks:
            return np.nan, np.nan
        place = self.flow.shocks[0]
        moved = min((abs(other - place) for other in self.rougher.shocks), default=problem.length)
        return place, moved + self._least * problem.length

    def powers(self) -> tuple[Array, Array]:
        found = self.flow.generated
        return found, np.abs(self.rougher.generated - found) + self._least * np.abs(found)

    @property
    def _least(self) -> float:
        """Relative: the two searches may agree by chance."""
        return _ALL_STEPS * self.tolerance + sum(reach.defect for reach in self.flow.reaches)

    @property
    def _margin_error(self) -> float:
        changed = max(
            (np.abs(reach.unknowns(np.array(reach.steps))[:2]).max() for reach in self.flow.reaches), default=0
        )
        return 4 * EPSILON + _ALL_STEPS * self.tolerance * changed + sum(reach.defect for reach in self.flow.reaches)


def steady_outcome(problem: Channel, start: Start) -> Outcome:
    def each_time(array: Array | float) -> Array:
        return np.repeat(np.asarray(array)[None], len(problem.times), axis=0)

    # Both sides of each shock are among the points, so that a plot shows it upright.
    beside = np.outer(start.flow.shocks, [1 - 1e-12, 1 + 1e-12]).ravel().clip(0, problem.length)
    x = np.union1d(np.linspace(0, problem.length, readings.TABLE_CELLS + 1), beside)
    profiles = each_time(readings.with_derived(problem, x, start.flow.at(x)))
    scales = readings.scales_of(problem, x, profiles[:1, :3])
    found, errors = map(each_time, start.at(problem, stations(problem)))
    values = readings.station_values(problem, found, scales, error=errors)
    if problem.mhd:
        powers, errors = map(each_time, start.powers())
        values |= readings.generator_values(problem, powers, scales, error=errors)
    places, errors = map(each_time, start.shock(problem))
    values |= readings.shock_values(problem, places, errors)
    tables = {
        "profiles": readings.profile_table(problem, x, profiles),
        "integrator": Table.from_rows(readings.COUNTS, [(t, 0, 0, 0, 0.0) for t in problem.times]),
    }
    fields = partial(readings.fields_of, problem, x, profiles, readings.Film(problem))
    return Outcome(values, 0, tables, fields, start.flow.warnings, ("the flow is steady, and was found directly",))
