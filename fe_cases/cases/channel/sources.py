"""The force on the gas and the heat that it takes up, in a unit of volume."""

from functools import partial
from typing import Any

import numpy as np

from fe_cases.cases.channel.problem import SOURCE_VARIABLES, Channel
from fe_cases.core import limits
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.core.expression import Expression, expression

STEFAN_BOLTZMANN = 5.670374419e-8
_SANE = 1e30  # of rho U T: a state past this, or not positive, is a trial step's or a blow-up's, not a formula's fault


def source_formulas(problem: Channel) -> dict[str, Expression]:
    """All that may depend on the state, by key."""
    given = {"force": problem.force, "power": problem.power, **{f"mhd.{k}": v for k, v in problem.mhd or ()}}
    return {key: expression(source, *SOURCE_VARIABLES) for key, source in given.items()}


def force_and_power(problem: Channel) -> tuple[Expression, Expression]:
    """With the generator's share."""
    force, power, *mhd = formulas = list(source_formulas(problem).values())
    if not mhd:
        return force, power
    uses = frozenset({"U"}).union(*(formula.uses for formula in formulas))
    switches = tuple(switch for formula in formulas for switch in formula.switches)

    def total(own: Expression, row: int, variables: dict[str, Any]) -> Array:
        return own(**variables) - generator_load(variables["U"], *(formula(**variables) for formula in mhd))[row]

    return Expression(partial(total, force, 0), uses, switches), Expression(partial(total, power, 1), uses, switches)


def generator_load(velocity: Any, conductivity: Any, field: Any, load_factor: Any) -> tuple[Any, Any]:
    """The force J B that brakes the gas, and the electric power J K U B that leaves it.

    A negative conductivity gives them no value, for `require_values` to name.
    """
    braking = np.where(conductivity >= 0, conductivity, np.nan) * velocity * field * field * (1 - load_factor)
    return braking, braking * load_factor * velocity


def radiation_terms(problem: Channel, x: Array | float) -> tuple[Array, Array]:
    """The gas gains the first, and loses the second times T^4."""
    walls = problem.radiation
    assert walls
    perimeter, area, hot = (expression(f, "x")(x=x) for f in (walls.perimeter, problem.area, walls.wall_temperature))
    exposure = STEFAN_BOLTZMANN * perimeter / area
    return exposure * walls.wall_emissivity * hot**4, exposure * walls.gas_emissivity


def require_values(problem: Channel, x: Array, t: float, state: Array) -> None:
    """Refuse a formula that has no value where (rho, U, T) are physical."""
    rho, u, temperature = state
    with np.errstate(all="ignore"):
        sane = (np.minimum(rho, temperature) > 0) & (np.abs(rho * u * temperature) < _SANE)
    for key, formula in source_formulas(problem).items():
        values = formula(x=x, t=t, rho=rho, U=u, T=temperature)
        for i in np.flatnonzero(~(np.abs(values) <= limits.FINITE) & sane):
            raise InputError(f"{key}: the expression has no finite value at x = {x[i]:.6g}, t = {t:.6g}")
        for i in np.flatnonzero((values < 0) & sane) if key == "mhd.conductivity" else ():
            raise InputError(
                f"{key}: should be zero or positive, and is {values[i]:.6g} at x = {x[i]:.6g}, t = {t:.6g}"
            )
