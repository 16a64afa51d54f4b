"""What the methods read off a flow: its quantities, tables and fields."""

from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np

from fe_cases.cases.channel.problem import UNITS, Channel, Initial, stations
from fe_cases.cases.channel.sources import generator_load, source_formulas
from fe_cases.core.arrays import Array, pair
from fe_cases.core.expression import expression
from fe_cases.core.field import Field
from fe_cases.core.method import Value
from fe_cases.core.problem import wants
from fe_cases.core.table import Table
from fe_cases.fd.features import HAIR

ROWS = UNITS | {"mach": "", "mass_flow": "kg/s"}  # of a whole profile
COUNTS = ("time", "steps", "evaluations", "jacobians", "step_size")
MOMENTS = 200  # of the film: as many as a picture has room for
TABLE_CELLS = 160
_FILM_POINTS = 401


def with_derived(problem: Channel, x: Array, states: Array) -> Array:
    """All the ROWS, from (rho, U, T). Both are indexed [..., row, point]."""
    rho, u, temperature = np.moveaxis(states, -2, 0)
    r, area = problem.gas.constant, expression(problem.area, "x")(x=x)
    mach = u / np.sqrt(problem.gas.gamma * r * np.abs(temperature))
    return np.stack([rho, u, temperature, r * rho * temperature, mach, rho * u * area], axis=-2)


def initial_state(problem: Channel, x: Array) -> Array:
    """(rho, U, T), where the problem gives them."""
    return np.array([expression(source, "x")(x=x) for _, source in cast(Initial, problem.initial)])


def scales_of(problem: Channel, x: Array, states: Array) -> Array:
    """The natural size of each of the ROWS: its largest, with the gas at the speed of sound or faster."""
    fast = np.abs(states)
    fast[:, 1] = np.maximum(fast[:, 1], np.sqrt(problem.gas.gamma * problem.gas.constant * fast[:, 2]))
    return with_derived(problem, x, fast).max(axis=(0, 2))


def time_labels(problem: Channel) -> tuple[str, ...]:
    return tuple(f"t = {t:.9g}" for t in problem.times)


def station_values(problem: Channel, found: Array, scales: Array, **errors: Array) -> dict[str, Value]:
    """From arrays [time, row, station]. The `errors` are the `noise` or the `error` of a Value."""
    labels = time_labels(problem), tuple(f"x = {x:.6g}" for x in stations(problem))
    return {
        name: replace(Value(found[:, i], scales[i], unit, labels), **_rows(errors, i))
        for i, (name, unit) in enumerate(ROWS.items())
    }


def generator_values(problem: Channel, powers: Array, scales: Array, **errors: Array) -> dict[str, Value]:
    """From the braking and the electric power [time, 2]."""
    braking, electric = powers.T
    with np.errstate(all="ignore"):
        efficiency = electric / braking
        shares = {
            k: np.column_stack([e[:, 1], (e[:, 1] + np.abs(efficiency) * e[:, 0]) / np.abs(braking)])
            for k, e in errors.items()
        }
    scale, labels = np.abs(powers).max() or scales[3] * scales[5] / scales[0], (time_labels(problem),)
    return {
        "electric_power": replace(Value(electric, scale, "W", labels), **_rows(shares, 0)),
        "efficiency": replace(Value(efficiency, 1.0, "", labels), **_rows(shares, 1)),
    }


def shock_values(problem: Channel, places: Array, errors: Array) -> dict[str, Value]:
    """By time, with NaN where there is no shock. If there is never one, it is given only when it is asked for."""
    if np.isnan(places).all() and not (problem.quantities and wants(problem, "shock_position")):
        return {}
    value = Value(places, problem.length, "m", (time_labels(problem),), error=errors, absent="when there is no shock")
    return {"shock_position": value}


def generator_terms(problem: Channel, x: Array, weights: Array, states: Array) -> Array:
    """[time, 2, point]: what each point of a quadrature adds to the braking and to the electric power."""
    rho, u, temperature = np.moveaxis(states, -2, 0)
    state = {"x": x, "t": np.array(problem.times)[:, None], "rho": rho, "U": u, "T": temperature}
    braking, electric = generator_load(
        u, *(formula(**state) for formula in list(source_formulas(problem).values())[2:])
    )
    return np.stack([braking * u, electric], axis=1) * weights * expression(problem.area, "x")(x=x)


def gauss_points(nodes: Array, cuts: Array) -> tuple[Array, Array]:
    """The places and weights [piece, point] of Gauss's rule, between the nodes of an even grid and the cuts."""
    apart = np.abs(cuts - np.rint(cuts / nodes[1]) * nodes[1]) > HAIR * nodes[-1]
    stops, (roots, weights) = np.union1d(nodes, cuts[apart]), np.polynomial.legendre.leggauss(3)
    half = np.diff(stops)[:, None] / 2
    return stops[:-1, None] + half * (1 + roots), half * weights


def profile_table(problem: Channel, x: Array, profiles: Array) -> Table:
    columns = {name: profiles[:, i].ravel() for i, name in enumerate(UNITS)}
    return Table.from_columns({"time": np.repeat(problem.times, len(x)), "x": np.tile(x, len(profiles)), **columns})


@dataclass
class Film:
    """The flow at many moments between the problem's own times, for the x-t diagram."""

    problem: Channel
    times: list[float] = field(default_factory=list)
    states: list[Array] = field(default_factory=list)

    def is_due(self, t: float) -> bool:
        end = self.problem.times[-1]
        return not self.times or (
            t > self.times[-1] and (t >= end or t // (end / MOMENTS) > self.times[-1] // (end / MOMENTS))
        )

    def record(self, t: float, state: Array) -> None:
        """(rho, U, T) on an even grid."""
        shares = np.linspace(0, 1, state.shape[1]), np.linspace(0, 1, _FILM_POINTS)
        self.times.append(t)
        self.states.append(np.array([np.interp(shares[1], shares[0], row) for row in state]))


def fields_of(problem: Channel, x: Array, profiles: Array, film: Film) -> dict[str, Field]:
    """In the plane of x and t: a line along the channel for each time, and the film as a grid."""
    lines = Field.of_lines(pair(x, np.array(problem.times)[:, None]))
    fields = {"solution": replace(lines, data={name: profiles[:, i].ravel() for i, name in enumerate(ROWS)})}
    if len(film.times) > 1:
        places = np.linspace(0, problem.length, _FILM_POINTS)
        rows = with_derived(problem, places, np.array(film.states))
        fields["history"] = Field.on_grid(
            *np.meshgrid(places, film.times), **{name: rows[:, i] for i, name in enumerate(ROWS)}
        )
    return fields


def _rows(errors: dict[str, Array], row: int) -> dict[str, Any]:
    return {name: array[:, row] for name, array in errors.items()}
