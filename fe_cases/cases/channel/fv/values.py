"""The quantities of a march with their errors, from its profiles [time, row, point] on up to three grids that halve."""

from collections.abc import Sequence

import numpy as np

from fe_cases.cases.channel import readings
from fe_cases.cases.channel.ends import Ends
from fe_cases.cases.channel.fv.direct import Start
from fe_cases.cases.channel.fv.errors import local_errors, tail
from fe_cases.cases.channel.fv.shocks import Shock
from fe_cases.cases.channel.problem import Channel, stations
from fe_cases.core.arrays import Array
from fe_cases.core.method import Value


def at_stations(
    problem: Channel,
    profiles: Sequence[Array],
    least: Array,
    scales: Array,
    reach: int,
    has_fronts: bool,
    start: Start | None,
) -> dict[str, Value]:
    """`least` is the error that the last profiles have, whatever the grids show."""
    x, stepped = stations(problem), Ends(problem).step_at(np.array(problem.times))
    within = [_within(each, stepped) for each in profiles]
    found = _at(within[-1], x / problem.length)
    shown = local_errors(within, reach, has_fronts) if len(within) > 2 else np.nan
    errors = _at(np.maximum(shown, least), x / problem.length)
    # At the very moment of a step, the end alone has felt it. That jump is not smeared, so it is no error.
    for now, end, there in zip(stepped, (0, -1), (x == 0, x == problem.length), strict=True):
        own, where = np.array([each[..., end, None] for each in profiles]), now[:, None, None] & there
        found = np.where(where, own[-1], found)
        errors += where * (tail(*np.abs(np.diff(own, axis=0))) if len(own) > 2 else np.nan)
    # The state at the start is known without a grid.
    if not problem.times[0] and start:
        found[0], errors[0] = start.at(problem, x)
    elif not problem.times[0]:
        found[0], errors[0] = readings.with_derived(problem, x, readings.initial_state(problem, x)), 0
    return readings.station_values(problem, found, scales, error=errors)


def of_generator(
    problem: Channel, profiles: Sequence[Array], scales: Array, cuts: Array, start: Start | None
) -> dict[str, Value]:
    """The changes are summed by their sizes, so that no two parts of the channel cancel in the error."""
    x, weights = (
        part.ravel() for part in readings.gauss_points(np.linspace(0, problem.length, profiles[-1].shape[-1]), cuts)
    )
    terms = [readings.generator_terms(problem, x, weights, _at(each[:, :3], x / problem.length)) for each in profiles]
    powers = terms[-1].sum(axis=-1)
    errors = tail(*np.abs(np.diff(terms, axis=0)).sum(axis=-1)) if len(terms) > 2 else np.full_like(powers, np.nan)
    if start and not problem.times[0]:
        powers[0], errors[0] = start.powers()
    return readings.generator_values(problem, powers, scales, error=errors)


def of_shocks(problem: Channel, shocks: Sequence[Shock | None], start: Start | None) -> dict[str, Value]:
    found = problem.length * np.array([(shock.place, shock.error) if shock else (np.nan, np.nan) for shock in shocks])
    if start and not problem.times[0]:
        found[0] = start.shock(problem)
    return readings.shock_values(problem, *found.T)


def _at(profiles: Array, shares: Array) -> Array:
    """By straight lines between the points, which unlike curves do not overshoot at a front."""
    places = shares * (profiles.shape[-1] - 1)
    before = np.minimum(places.astype(int), profiles.shape[-1] - 2)
    return profiles[..., before] + (places - before) * (profiles[..., before + 1] - profiles[..., before])


def _within(profiles: Array, stepped: Array) -> Array:
    """With the gas just inside an end in place of the end's own, where its condition has `stepped` [end, time]."""
    within = profiles.copy()
    for now, (end, inward) in zip(stepped, ((0, 1), (-1, -1)), strict=True):
        within[now, :, end] = 2 * profiles[now, :, end + inward] - profiles[now, :, end + 2 * inward]
    return within
