"""From what a method has found to the quantities, tables and warnings that all methods give alike."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fe_cases.cases.magnet.layout import Layout
from fe_cases.cases.magnet.problem import label
from fe_cases.core.arrays import Array, clockwise, cross, norm
from fe_cases.core.constants import MU0
from fe_cases.core.errors import place
from fe_cases.core.field import Field
from fe_cases.core.method import Outcome, Value
from fe_cases.core.table import Table

_CORNERS = 1e-3  # the share of a region's area that the peaks at its corners may take
_MOST_WARNINGS = 5  # of probes on corners
_STEADY = 0.01  # of a field: the change between levels under which it holds still
_ROUND_OFF = 1e-13  # of the typical field: a weaker one is zero, however still it holds


@dataclass(frozen=True)
class Findings:
    """In tesla and the unit of length, as `Materials` has them."""

    typical: float  # a size of B in the model
    gradients: Array  # of A at the probes
    harmonics: Array  # c_n, n from 1, where A = Re sum c_n exp(i n theta) on the circle `Layout.bore`
    pulls: dict[str, Array]  # by body: what `resultant` gives
    energy: float
    iron: dict[int, tuple[Array, Array]] = field(default_factory=dict)  # by region: samples of |B|, and their areas
    noise: float = 0.0  # relative
    jitter: Array | float = 0.0  # what the rounding of A does to each probe's gradient
    pull_errors: dict[str, Array] = field(default_factory=dict)  # of a force and its moment, that no level would show


def resultant(points: Array, density: Array, sizes: Array, weights: Array) -> Array:
    """The integrals of a force's density and its moment, then those of its size `sizes` and that size's moment.

    They are taken over the last axis of `weights`, which is that of the points.
    """
    parts = (density[..., 0], density[..., 1], cross(points, density), sizes, sizes * norm(points))
    return np.array([np.sum(weights * part, axis=-1) for part in parts])


def finite_energy(layout: Layout) -> bool:
    return not (layout.materials.net_current or layout.materials.background.any())


def outcome(
    layout: Layout,
    found: Findings,
    previous: Outcome | None,
    fields: Callable[[], dict[str, Field]],
    unknowns: int = 0,
    state: Any = None,
) -> Outcome:
    values = _values(layout, found, previous.values if previous else {}, exact=not unknowns)
    warnings, notes, rows = list(layout.warnings), list(layout.notes), []
    for probe in np.reshape(layout.problem.probes, (-1, 2))[np.isnan(found.gradients[:, 0])][:_MOST_WARNINGS]:
        warnings.append(f"the probe at {place(probe)} is on a corner, where B has no finite value; move it a little")
    if not values:
        values = {"energy": Value(np.nan, unit="J/m")}
        warnings.append("with a background or a net current the energy is infinite; ask for probes or multipoles")
    for region, (b, areas) in found.iron.items():
        end = layout.materials.steels[layout.materials.steel[region]].end
        past = float(areas[b > end].sum() / areas.sum())
        span = np.quantile(b, [_CORNERS, 1 - _CORNERS], weights=areas, method="inverted_cdf")
        name = label(layout.problem, region)
        rows.append((layout.problem._typed.reworded(name), *span, past))
        if past:
            (warnings if past > _CORNERS else notes).append(
                f"{name}: in {100 * past:.2g}% of its area B is past the end of the B-H table at {end:.4g} T, "
                "and goes on with the slope mu0; extend the table if that matters"
            )
    tables = {"iron": Table.from_rows(("region", "least_field", "greatest_field", "share_past_table"), rows)}
    return Outcome(values, unknowns, tables if rows else {}, fields, tuple(warnings), tuple(notes), state)


def _values(layout: Layout, found: Findings, before: dict[str, Value], exact: bool) -> dict[str, Value]:
    problem, metres, values = layout.problem, layout.materials.metres, {}

    def scale(now: Array, *names: str) -> float:
        """A weak field that holds still from level to level is no zero: inside a shield it is judged by itself."""
        size = float(np.nanmax(np.abs(now), initial=0.0))
        earlier = np.array([before[name].value for name in names if name in before])
        steady = exact or (earlier.size and np.nanmax(np.abs(now - earlier), initial=0.0) < _STEADY * size)
        return size if steady and size > _ROUND_OFF * found.typical else found.typical

    def value(number: Any, size: float, unit: str, *labels: tuple[str, ...], jitter: Any = 0.0) -> Value:
        return Value(number, size, unit, labels, found.noise * size + jitter)

    if problem.probes:
        field, where = clockwise(found.gradients), tuple(map(place, problem.probes))
        size, jitter = scale(field, "probe_field"), (found.jitter + layout.nudges * norm(field))[:, None]
        values["probe_field"] = value(field, size, "T", where, ("Bx", "By"), jitter=jitter)
    if problem.multipoles and layout.bore:
        orders, radius = np.arange(1, problem.multipoles.count + 1), layout.bore.axes[0]
        series = -orders * found.harmonics / radius * (problem.multipoles.radius / radius) ** (orders - 1)
        size = scale(np.array([series.real, series.imag]), "normal", "skew")
        for name, part in (("normal", series.real), ("skew", series.imag)):
            values[name] = value(part, size, "T", tuple(map(str, orders)))
    for name, pull in found.pulls.items():
        force, (torque, size, leverage) = pull[:2] * metres / MU0, pull[2:] * metres / MU0
        torque, leverage = torque + cross(layout.origin, force), leverage + norm(layout.origin) * size
        error, moment_error = found.pull_errors.get(name, np.zeros(2)) * metres / MU0
        moment_error += norm(layout.origin) * error
        values[f"force.{name}"] = replace(value(force, size, "N/m", ("x", "y"), jitter=error), terms=size)
        values[f"torque.{name}"] = replace(
            value(torque * metres, leverage * metres, "N m/m", jitter=moment_error * metres), terms=leverage * metres
        )
    if finite_energy(layout):
        energy = found.energy * metres**2 / MU0
        values["energy"] = Value(energy, unit="J/m", noise=found.noise * energy)
    return values


def shown(layout: Layout, regions: Array, potential: Array, g: Array) -> dict[str, Array]:
    """The arrays of a field, from A [cell, point] and its gradient. Regions count from 0, and air is -1."""
    materials = layout.materials
    return {
        "potential": potential * materials.metres,
        "field": clockwise(g),
        "permeability": 1 / materials.reluctivities(regions, g)[0],
        "region": np.where(regions == materials.air, -1.0, regions)[:, None] + np.zeros(potential.shape),
    }
