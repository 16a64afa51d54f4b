"""The quasi-one-dimensional flow of an ideal gas through an MHD channel of area A(x), in SI units (Wang 1982).

    (rho A)_t + (rho U A)_x = 0
    (rho U A)_t + (rho U^2 A)_x = A (force - p_x)
    (rho (cv T + U^2 / 2) A)_t + (rho U (cp T + U^2 / 2) A)_x = A power + perimeter q

with p = rho R T and the walls' radiation q = sigma (e_w T_w^4 - e_g T^4). The thesis stores U^2 for U^2 / 2 in the
first term of the energy. Its reduced model drops rho_t, so that rho U A is the same all along the channel.
"""

from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self, cast

import numpy as np
from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from fe_cases.core import keytypes, limits
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.core.expression import expression, formula_in
from fe_cases.core.model import AnyCase, Count, Model, Number, Positive, about
from fe_cases.core.problem import Case, Fd, Options, Problem
from fe_cases.fd.features import HAIR, SAMPLES, breaks

SOURCE_VARIABLES = ("x", "t", "rho", "U", "T")
UNITS = {"density": "kg/m^3", "velocity": "m/s", "temperature": "K", "pressure": "Pa"}
JUMP = 1e-6  # of a formula's magnitude: across two hairs, even a steep kink changes it by less
GIVE_INITIAL = "give initial as a table of density, velocity and temperature"

_VALUES = 200_000  # of one quantity: times by stations
_CROSSINGS = (1e-12, 1e7)  # of the channel by sound: the shortest run and the longest
_STATIONS = 11  # by default: the ends and each tenth of the length
_LEAST = 1e-50  # of a positive value, so that its inverse is within the limit on numbers
_INLETS = ({"pressure", "temperature"}, {"density", "velocity", "temperature"}, {"total_pressure", "total_temperature"})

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
    constant: Annotated[Positive, about("R, in p = rho R T.", "J/(kg K)")]
    gamma: Annotated[Number, about("The ratio of the specific heats.", "1", gt=1, le=10)]


class Radiation(Model):
    perimeter: Annotated[AlongX, about("Of the walls: a number or a formula in x.", "m")]
    wall_temperature: Annotated[AlongX, about("A number or a formula in x.", "K")]
    wall_emissivity: Annotated[Share, about("From 0 to 1.", "1")]
    gas_emissivity: Annotated[Share, about("From 0 to 1.", "1")]


class Faraday(Model):
    conductivity: Annotated[Source, about("Of the gas: a number or a formula in x, t, rho, U and T.", "S/m")]
    field: Annotated[Source, about("The flux density B across the flow, likewise.", "T")]
    load_factor: Annotated[Source, about("K = E / (U B), likewise: 0 is a short circuit and 1 an open one.", "1")]


class Inlet(Model):
    pressure: Annotated[InTime | None, about("Of a subsonic inlet: a number or a formula in t.", "Pa")] = None
    density: Annotated[InTime | None, about("With the velocity, in place of the pressure.", "kg/m^3")] = None
    velocity: Annotated[InTime | None, about("With the density, in place of the pressure.", "m/s")] = None
    temperature: Annotated[InTime | None, about("With either of those.", "K")] = None
    total_pressure: Annotated[InTime | None, about("Of a reservoir, in which the gas is at rest.", "Pa")] = None
    total_temperature: Annotated[InTime | None, about("Of that reservoir.", "K")] = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if {key for key, value in self if value is not None} not in _INLETS:
            raise InputError(
                "give either pressure and temperature; or density, velocity and temperature; "
                "or total_pressure and total_temperature"
            )
        return self


class Outlet(Model):
    pressure: Annotated[InTime, about("The back pressure: a number or a formula in t.", "Pa")]
    temperature: Annotated[InTime | None, about("Of the gas outside, should it flow back in.", "K")] = None


class Initial(Model):
    density: Annotated[AlongX, about("A number or a formula in x.", "kg/m^3")]
    velocity: Annotated[AlongX, about("A number or a formula in x.", "m/s")]
    temperature: Annotated[AlongX, about("A number or a formula in x.", "K")]


_WORDS: dict[str, tuple[str, type[Model]]] = {  # the word that may stand in place of each of these tables
    "inlet": ("wall", Inlet),
    "outlet": ("wall", Outlet),
    "initial": ("steady", Initial),
}


class LineOptions(Options):
    points: Annotated[
        Annotated[Count, Field(ge=5)] | None, about("Of one even grid, which is then not refined.", "1")
    ] = None
    scheme: Annotated[
        Literal["pseudocharacteristic", "conventional"], AnyCase, about('"pseudocharacteristic" or "conventional".')
    ] = "pseudocharacteristic"
    stencil: Annotated[
        Literal["biased4", "upwind2", "centered3"], AnyCase, about('"biased4", "upwind2" or "centered3".')
    ] = "biased4"
    form: Annotated[
        Literal["transformation", "linear-system"], AnyCase, about('"transformation" or "linear-system".')
    ] = "transformation"

    @property
    def fixed(self) -> bool:
        return self.points is not None


class VolumeOptions(Options):
    cells: Annotated[
        Annotated[Count, Field(ge=4)] | None, about("Of one even grid, which is then not refined.", "1")
    ] = None

    @property
    def fixed(self) -> bool:
        return self.cells is not None


class Channel(Problem):
    """The quasi-one-dimensional flow of an ideal gas through a nozzle, a shock tube or an MHD channel (Wang, 1982)."""

    methods: ClassVar = ("fd", "fv")

    case: Annotated[Literal["channel"], AnyCase, Case] = "channel"
    length: Annotated[Number, about("From the inlet at x = 0 to the outlet.", "m", ge=1e-9, le=1e9)]
    area: Annotated[AlongX, about("Of the cross-section: a number or a formula in x.", "m^2")] = 1.0
    force: Annotated[Source, about("Along the flow: a number or a formula in x, t, rho, U and T.", "N/m^3")] = 0.0
    power: Annotated[Source, about("Into the gas: a number or a formula in x, t, rho, U and T.", "W/m^3")] = 0.0
    mhd: Annotated[Faraday | None, about("A Faraday generator, which adds to the force and the power.")] = None
    radiation: Annotated[Radiation | None, about("Between the gas and the walls.")] = None
    gas: Annotated[Gas, about("An ideal gas.")]
    energy: Annotated[
        Literal["physical", "wang"], AnyCase, about('"physical", or "wang" for the energy as the thesis stores it.')
    ] = "physical"
    model: Annotated[
        Literal["full", "reduced"], AnyCase, about('"full", or "reduced" for the same mass flow all along.')
    ] = "full"
    inlet: Annotated[Inlet | Literal["wall"], about('What is held at x = 0, or "wall".')]
    outlet: Annotated[Outlet | Literal["wall"] | None, about('What lies beyond the far end, or "wall".')] = None
    initial: Annotated[Initial | Literal["steady"], about('The state at t = 0, or "steady".')] = "steady"
    times: Annotated[Numbers, about("At which to give the flow, in rising order.", "s")]
    stations: Annotated[Numbers | None, about("At which to give it. The default is evenly spaced.", "m")] = None
    fd: Annotated[LineOptions, Fd] = LineOptions()
    fv: Annotated[VolumeOptions, about("Options of the finite volumes.")] = VolumeOptions()

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            case: str = ...,
            parameters: keytypes.Parameters | None = ...,
            length: keytypes.Number,
            area: float | str = ...,
            force: float | str = ...,
            power: float | str = ...,
            mhd: keytypes.Keys | None = ...,
            radiation: keytypes.Keys | None = ...,
            gas: keytypes.Keys,
            energy: str = ...,
            model: str = ...,
            inlet: keytypes.Keys | str,
            outlet: keytypes.Keys | str | None = ...,
            initial: keytypes.Keys | str = ...,
            times: keytypes.Number | keytypes.Numbers,
            stations: keytypes.Number | keytypes.Numbers | None = ...,
            fd: keytypes.Keys = ...,
            fv: keytypes.Keys = ...,
            quantities: keytypes.Names | None = ...,
        ) -> None: ...

    @field_validator("inlet", "outlet", "initial", mode="before")
    @classmethod
    def _word_or_table(cls, given: Any, info: ValidationInfo) -> Any:
        word, table = _WORDS[str(info.field_name)]
        if not isinstance(given, str):
            return None if given is None and table is Outlet else table.model_validate(given)
        if given.lower() != word:
            raise InputError(
                f'should be "{word}" or a table with keys from {", ".join(table.model_fields)}, not {given!r:.60}'
            )
        return word

    @model_validator(mode="after")
    def _physical(self) -> Self:
        for before, after in pairwise(self.times):
            if after <= before:
                raise InputError(f"times: {after:g} comes after {before:g}; sort them in rising order, each once")
        if self.stations and max(self.stations) > self.length:
            raise InputError(f"stations: {max(self.stations):g} is past the outlet; keep 0 <= x <= {self.length:g}")
        if len(self.times) * (len(self.stations or ()) or self.fd.points or _STATIONS) > _VALUES:
            raise InputError(f"times by stations is past the limit of {_VALUES:,} values; list fewer of either")
        for key, formula in formulas(self, "x").items():
            _check(key, formula, "x", self.length)
        for key, formula in formulas(self, "t").items():
            _check(key, formula, "t", self.times[-1])
        if "wall" in (self.inlet, self.outlet):
            if self.initial == "steady":
                raise InputError(f"initial: a closed end leaves the steady state open; {GIVE_INITIAL}")
            if self.model == "reduced":
                raise InputError('model: the reduced one needs a flow right through, so no wall; use "full"')
        sound = np.sqrt(self.gas.gamma * self.gas.constant * inlet_temperature(self))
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


def inlet_temperature(problem: Channel) -> float:
    """At t = 0: that of the condition, or of the gas at a wall."""
    if isinstance(inlet := problem.inlet, Inlet):
        return float(expression(inlet.temperature or cast(float, inlet.total_temperature), "t")(t=0))
    return float(expression(cast(Initial, problem.initial).temperature, "x")(x=0))


def stations(problem: Channel) -> Array:
    return np.array(problem.stations or np.linspace(0, problem.length, problem.fd.points or _STATIONS))


def jumps(source: float | str, length: float) -> Array:
    """The places where a formula in x does."""
    formula = expression(source, "x")
    edges = breaks([formula], "x", length)[1:-1]
    left, right = (formula(x=edges + side * HAIR * length) for side in (-1, 1))
    return edges[np.abs(left - right) > JUMP * np.abs(formula(x=np.r_[0, edges, length])).max()]


def initial_jumps(problem: Channel) -> Array:
    """The places where the given initial state does."""
    given = problem.initial if isinstance(problem.initial, Initial) else ()
    return np.unique([place for _, source in given for place in jumps(source, problem.length)])


def _check(key: str, source: float | str, variable: str, end: float) -> None:
    formula = expression(source, variable)
    edges = breaks([formula], variable, end)
    places = np.union1d(np.linspace(0, end, SAMPLES if formula.uses else 1), edges)
    values = formula(**{variable: places})
    signed = key.endswith(("velocity", "perimeter", "wall_temperature"))
    low = -limits.NUMBER if key == "initial.velocity" else 0 if signed else _LEAST
    if (bad := np.flatnonzero(~((low <= values) & (values <= limits.NUMBER)))).size:
        wanted = "finite" if not abs(values[bad[0]]) <= limits.NUMBER else "zero or positive" if signed else "positive"
        where = f" at {variable} = {places[bad[0]]:.6g}" if formula.uses else ""
        cure = (
            ": for a reversed flow, give the inlet's pressure" if key == "inlet.velocity" and values[bad[0]] < 0 else ""
        )
        raise InputError(f"{key}: should be {wanted}, and is {values[bad[0]]:.6g}{where}{cure}")
    if key == "area" and (steps := jumps(source, end)).size:
        raise InputError(f"area: it jumps at x = {steps[0]:.6g}, which these equations forbid; use a short taper")
