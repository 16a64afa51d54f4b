"""The quasi-one-dimensional flow of an ideal gas through an MHD channel of area A(x), in SI units (Wang 1982).

    (rho A)_t + (rho U A)_x = 0
    (rho U A)_t + (rho U^2 A)_x = A (force - p_x)
    (rho (cv T + U^2 / 2) A)_t + (rho U (cp T + U^2 / 2) A)_x = A power + perimeter q

with p = rho R T and the walls' radiation q = sigma (e_w T_w^4 - e_g T^4). The thesis stores U^2 for U^2 / 2 in the
first term of the energy. Its reduced model drops rho_t, so that rho U A is the same all along the channel.
"""

from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, field_validator, model_validator

from fe_cases.core import limits
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.core.expression import expression, formula_in
from fe_cases.core.model import AnyCase, Count, Model, Number, Positive
from fe_cases.core.problem import Options, Problem
from fe_cases.fd.features import HAIR, SAMPLES, breaks

SOURCE_VARIABLES = ("x", "t", "rho", "U", "T")
UNITS = {"density": "kg/m^3", "velocity": "m/s", "temperature": "K", "pressure": "Pa"}

_VALUES = 200_000  # of one quantity: times by stations
_CROSSINGS = (1e-12, 1e7)  # of the channel by sound: the shortest run and the longest

AlongX = Annotated[float | str, formula_in("x")]
InTime = Annotated[float | str, formula_in("t")]
Source = Annotated[float | str, formula_in(*SOURCE_VARIABLES)]
Share = Annotated[Number, Field(ge=0, le=1)]
Numbers = Annotated[
    tuple[Annotated[Number, Field(ge=0)], ...],
    Field(min_length=1, max_length=limits.POINTS),
    BeforeValidator(lambda given: [given] if isinstance(given, int | float) else given),
]


class Gas(Model):
    constant: Positive
    gamma: Annotated[Number, Field(gt=1, le=10)]


class Radiation(Model):
    perimeter: AlongX
    wall_temperature: AlongX
    wall_emissivity: Share
    gas_emissivity: Share


class Inlet(Model):
    pressure: InTime | None = None
    density: InTime | None = None
    velocity: InTime | None = None
    temperature: InTime

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if not (self.pressure is None) == (self.density is not None) == (self.velocity is not None):
            raise InputError("give either pressure and temperature, or density, velocity and temperature")
        return self


class Outlet(Model):
    pressure: InTime


class Initial(Model):
    density: AlongX
    velocity: AlongX
    temperature: AlongX


class LineOptions(Options):
    points: Annotated[Count, Field(ge=5)] | None = None
    scheme: Annotated[Literal["pseudocharacteristic", "conventional"], AnyCase] = "pseudocharacteristic"
    stencil: Annotated[Literal["biased4", "upwind2", "centered3"], AnyCase] = "biased4"
    form: Annotated[Literal["transformation", "linear-system"], AnyCase] = "transformation"

    @property
    def fixed(self) -> bool:
        return self.points is not None


class Channel(Problem):
    """The flow at each of `times` and `stations`. It runs from the inlet at x = 0 to the outlet at x = `length`."""

    methods: ClassVar = ("fd",)

    case: Annotated[Literal["channel"], AnyCase] = "channel"
    length: Annotated[Number, Field(ge=1e-9, le=1e9)]
    area: AlongX = 1.0
    force: Source = 0.0
    power: Source = 0.0
    radiation: Radiation | None = None
    gas: Gas
    energy: Annotated[Literal["physical", "wang"], AnyCase] = "physical"
    model: Annotated[Literal["full", "reduced"], AnyCase] = "full"
    inlet: Inlet
    outlet: Outlet | None = None
    initial: Initial | Literal["steady"] = "steady"
    times: Numbers
    stations: Numbers | None = None
    fd: LineOptions = LineOptions()

    @field_validator("initial", mode="before")
    @classmethod
    def _steady_or_given(cls, given: Any) -> Any:
        if not isinstance(given, str):
            return Initial.model_validate(given)
        if given.lower() != "steady":
            raise InputError(f'should be "steady" or a table of density, velocity and temperature, not {given!r:.60}')
        return "steady"

    @model_validator(mode="after")
    def _physical(self) -> Self:
        for before, after in pairwise(self.times):
            if after <= before:
                raise InputError(f"times: {after:g} comes after {before:g}; sort them in rising order, each once")
        if self.stations and max(self.stations) > self.length:
            raise InputError(f"stations: {max(self.stations):g} is past the outlet; keep 0 <= x <= {self.length:g}")
        if len(self.times) * (len(self.stations or ()) or self.fd.points or 11) > _VALUES:
            raise InputError(f"times by stations is past the limit of {_VALUES:,} values; list fewer of either")
        for key, formula in formulas(self, "x").items():
            _check(key, formula, "x", self.length)
        for key, formula in formulas(self, "t").items():
            _check(key, formula, "t", self.times[-1])
        sound = np.sqrt(self.gas.gamma * self.gas.constant * expression(self.inlet.temperature, "t")(t=0))
        shortest, longest = self.length / sound * np.array(_CROSSINGS)
        if self.times[-1] and not shortest <= self.times[-1] <= longest:
            raise InputError(
                f"times: for this channel, keep the last between {shortest:.1e} and {longest:.1e} s, or at 0"
            )
        return self


def formulas(problem: Channel, variable: str) -> dict[str, float | str]:
    """Those in x alone, or in t alone, by key."""
    found = {"area": problem.area} if variable == "x" else {}
    for name in ("radiation", "initial") if variable == "x" else ("inlet", "outlet"):
        if isinstance(table := getattr(problem, name), Model):
            found |= {f"{name}.{key}": value for key, value in table if value is not None and "emissivity" not in key}
    return found


def stations(problem: Channel) -> Array:
    return np.array(problem.stations or np.linspace(0, problem.length, problem.fd.points or 11))


def jumps(source: float | str, length: float) -> Array:
    """The places where a formula in x does."""
    formula = expression(source, "x")
    edges = breaks([formula], "x", length)[1:-1]
    left, right = (formula(x=edges + side * HAIR * length) for side in (-1, 1))
    return edges[np.abs(left - right) > 1e-6 * np.abs(formula(x=np.r_[0, edges, length])).max()]


def _check(key: str, source: float | str, variable: str, end: float) -> None:
    formula = expression(source, variable)
    edges = breaks([formula], variable, end)
    places = np.union1d(np.linspace(0, end, SAMPLES if formula.uses else 1), edges)
    values = formula(**{variable: places})
    signed = key.endswith(("velocity", "perimeter", "wall_temperature"))
    low = -1e50 if key == "initial.velocity" else 0 if signed else 1e-50
    if (bad := np.flatnonzero(~((low <= values) & (values <= 1e50)))).size:
        wanted = "finite" if not abs(values[bad[0]]) <= 1e50 else "zero or positive" if signed else "positive"
        where = f" at {variable} = {places[bad[0]]:.6g}" if formula.uses else ""
        cure = ": reversed flow is not modelled" if key == "inlet.velocity" and values[bad[0]] < 0 else ""
        raise InputError(f"{key}: should be {wanted}, and is {values[bad[0]]:.6g}{where}{cure}")
    if key == "area" and (steps := jumps(source, end)).size:
        raise InputError(f"area: it jumps at x = {steps[0]:.6g}, which these equations forbid; use a short taper")
