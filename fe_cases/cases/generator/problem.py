"""A quarter of an MHD generator's channel, 0 < X < Xmax and 0 < Y < 1, in half-heights (Lynch et al., 1978).

The current j = B(X) e_y - grad phi has no divergence. The electrode, Y = 1 and X < Xe, is at the load factor eta.
The axis and the far end are at 0. No current crosses the rest of the wall, X = 0, or a vane.
"""

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fe_cases.core import keytypes, limits
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.core.method import Value
from fe_cases.core.model import AnyCase, Count, Model, Number, Positive, about
from fe_cases.core.problem import Case, Fd, Fem, FemOptions, GridOptions, Problem, wants
from fe_cases.core.table import Table

_HALF_HEIGHTS = "half-heights"
_CONSTANTS = ("alpha", "beta", "gamma", "delta")
_SPENT = 700  # e-folds, beyond which the field would underflow
_CURVE_STEPS = 40  # of the table, for each unit of the load factor
_LEAST_ROOT = 1e-8  # the square root of round-off, which is what is left of a zero under a root


class Vane(Model):
    x: Annotated[tuple[Number, Number], about("[left, right]: its two ends.", _HALF_HEIGHTS)]
    y: Annotated[Number, about("Its height above the axis, from 0 to under 1.", _HALF_HEIGHTS)]


class FdOptions(GridOptions):
    grid: Annotated[
        tuple[Annotated[Count, Field(ge=4)], Annotated[Count, Field(ge=4)]] | None,
        about("[columns, rows] of one even grid, which is then not refined.", "1"),
    ] = None


class Generator(Problem):
    """A quarter of an MHD generator's channel, with insulating vanes (Lynch et al., 1978)."""

    methods: ClassVar = ("fem", "fd", "exact", "dolfinx")

    case: Annotated[Literal["generator"], AnyCase, Case] = "generator"
    electrode: Annotated[Positive, about("Xe, where the electrode ends.", _HALF_HEIGHTS)]
    length: Annotated[Positive, about("Xmax, where the channel is grounded.", _HALF_HEIGHTS, le=1000)] = 20.0
    efold: Annotated[
        Number,
        about("Past the electrode the field falls by e in this length, or stops if it is 0.", _HALF_HEIGHTS, ge=0),
    ] = 0.0
    vanes: Annotated[tuple[Vane, ...], about("Insulating plates along the flow.", max_length=limits.REGIONS)] = ()
    reference_load: Annotated[
        Number | None,
        about("The report's eta_1. It asks for alpha, beta, gamma and delta about this load factor.", "1"),
    ] = None
    fem: Fem = FemOptions()
    fd: Annotated[FdOptions, Fd] = FdOptions()

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            case: str = ...,
            electrode: keytypes.Number,
            length: keytypes.Number = ...,
            efold: keytypes.Number = ...,
            vanes: keytypes.Tables = ...,
            reference_load: keytypes.Number | None = ...,
            fem: keytypes.Keys = ...,
            fd: keytypes.Keys = ...,
            quantities: keytypes.Names | None = ...,
            parameters: keytypes.Parameters | None = ...,
        ) -> None: ...

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.electrode >= self.length:
            raise InputError(
                f"electrode: {self.electrode:g} reaches the grounded end; keep it under length = {self.length:g}"
            )
        for number, vane in enumerate(self.vanes):
            left, right = vane.x
            if left >= right:
                raise InputError(f"vanes.{number}: the vane's ends are reversed or equal; write x = [left, right]")
            if not (left >= 0 and right <= self.length and 0 <= vane.y < 1):
                raise InputError(
                    f"vanes.{number}: the vane lies outside the channel; keep 0 <= x <= {self.length:g} and 0 <= y < 1"
                )
        in_order = sorted(enumerate(self.vanes), key=lambda item: (item[1].y, item[1].x))
        for (i, a), (j, b) in pairwise(in_order):
            if a.y == b.y and b.x[0] < a.x[1]:
                raise InputError(f"vanes.{i} and vanes.{j} overlap at y = {a.y:g}; make them one vane, or move one")
        return self


def insulators(problem: Generator) -> list[tuple[float, float, float]]:
    """The vanes as (left, right, y). Two that touch end to end are one."""
    joined: list[tuple[float, float, float]] = []
    for vane in sorted(problem.vanes, key=lambda vane: (vane.y, vane.x)):
        touching = bool(joined) and joined[-1][1:] == (vane.x[0], vane.y)
        joined.append((joined.pop()[0] if touching else vane.x[0], vane.x[1], vane.y))
    return joined


def magnetic_field(problem: Generator, x: Array) -> Array:
    beyond = np.maximum(x - problem.electrode, 0.0)
    return np.exp(-np.minimum(beyond, _SPENT * problem.efold) / problem.efold) if problem.efold else 1.0 * (beyond == 0)


def performance(conductance: float, current: float, work: float, noise: float = 0.0) -> dict[str, Value]:
    """The quantities from G, I0 and W0, of relative error `noise`. Efficiency is eta (I0 - eta G) / (W0 - eta I0)."""
    coupling = current**2 / (conductance * work)
    root = math.sqrt(max(1 - coupling, 0.0))
    magnified = noise * (4 + 4 / max(root, _LEAST_ROOT))
    load, efficiency = current / conductance / (1 + root), coupling / (1 + root) ** 2
    return {
        "conductance": Value(conductance, noise=noise * conductance),
        "short_circuit_current": Value(current, noise=noise * current),
        "short_circuit_work": Value(work, noise=noise * work),
        "best_load_factor": Value(load, noise=magnified * load),
        "best_efficiency": Value(efficiency, noise=magnified * efficiency),
    }


def constants(problem: Generator, values: dict[str, Value]) -> dict[str, Value]:
    """Those of the report's (4-2), from the `performance`, if a reference load is given or one of them is named.

    The efficiency is eta (alpha + (eta - eta_1) beta) / (gamma + (eta - eta_1) delta).
    """
    if problem.reference_load is None and not (problem.quantities and wants(problem, *_CONSTANTS)):
        return {}
    load = problem.reference_load or 0.0
    weights = np.array([[-load, 1, 0], [-1, 0, 0], [0, -load, 1], [0, -1, 0]])
    integrals = [values[name] for name in ("conductance", "short_circuit_current", "short_circuit_work")]
    value, noise = np.array([(each.value, each.noise) for each in integrals]).T
    # alpha vanishes at open circuit, so each is judged against the size of its terms.
    return {
        name: Value(row @ value, scale=np.abs(row) @ value, noise=np.abs(row) @ noise)
        for name, row in zip(_CONSTANTS, weights, strict=True)
    }


def curve(conductance: float, current: float, work: float) -> dict[str, Table]:
    """From short circuit to open circuit."""
    open_circuit = current / conductance
    load = np.append(np.arange(math.ceil(_CURVE_STEPS * min(open_circuit, 2))) / _CURVE_STEPS, open_circuit)
    power, pumping = load * conductance * (open_circuit - load), work - load * current
    efficiency = np.divide(power, pumping, out=np.zeros_like(power), where=pumping > 0)
    return {
        "efficiency": Table.from_columns(
            {"load_factor": load, "efficiency": efficiency, "power": power, "work": pumping}
        )
    }
