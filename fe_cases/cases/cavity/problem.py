"""Steady flow in the box 0 < x < 1, 0 < y < depth, driven by sliding walls.

    -laplace psi = omega,    laplace omega = Re (u omega_x + v omega_y),    u = psi_y,  v = -psi_x

psi is 0 on every wall. A solid wall sets its outward slope, and a symmetry line sets omega = 0.
The solvers work in units of the fastest wall's speed.
"""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, PlainValidator, model_validator

from fe_cases.core import keytypes, limits
from fe_cases.core.arrays import Array
from fe_cases.core.constants import ON_WALL
from fe_cases.core.errors import InputError, place
from fe_cases.core.model import AnyCase, Count, Model, Number, Points, about
from fe_cases.core.problem import Case, Fd, Fem, FemOptions, GridOptions
from fe_cases.driver.probed import Probed, require_within

WALLS = ("bottom", "right", "top", "left")  # wall i runs anticlockwise from corner i
ALONG = np.array([[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]])  # in that direction

_MOST_SOLVABLE = 30_000.0  # Reynolds number: cells for a higher one would only fill the memory before the solve fails


def _wall(given: Any) -> float | str:
    if isinstance(given, str) and given.lower() == "symmetry":
        return "symmetry"
    if isinstance(given, bool) or not isinstance(given, int | float) or not abs(given) <= limits.NUMBER:
        raise InputError(f'should be a speed of at most 1e50, or "symmetry", not {given!r:.60}')
    return float(given)


Wall = Annotated[float | Literal["symmetry"], PlainValidator(_wall)]


class Walls(Model):
    top: Annotated[Wall, about('Its speed along +x, or "symmetry".', "1")] = 1.0
    bottom: Annotated[Wall, about('Its speed along +x, or "symmetry".', "1")] = 0.0
    left: Annotated[Wall, about('Its speed along +y, or "symmetry".', "1")] = 0.0
    right: Annotated[Wall, about('Its speed along +y, or "symmetry".', "1")] = 0.0


class FdOptions(GridOptions):
    grid: Annotated[
        tuple[Annotated[Count, Field(ge=4)], Annotated[Count, Field(ge=4)]] | None,
        about("The lines [x, y] of one even grid, which is then not refined.", "1"),
    ] = None


class Cavity(Probed):
    """Steady viscous flow in a box of width 1, driven by sliding walls."""

    methods: ClassVar = ("fem", "fd", "dolfinx")

    case: Annotated[Literal["cavity"], AnyCase, Case] = "cavity"
    reynolds: Annotated[Number, about("One over the viscosity; 0 is Stokes flow.", "1", ge=0)] = 0.0
    depth: Annotated[Number, about("Of the box.", "widths", ge=0.01, le=100)] = 1.0
    walls: Annotated[Walls, about("How each wall moves.")] = Walls()
    probes: Annotated[Points, about("Points at which to give the velocity.", "widths")] = ()
    fem: Fem = FemOptions()
    fd: Annotated[FdOptions, Fd] = FdOptions()

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            case: str = ...,
            reynolds: keytypes.Number = ...,
            depth: keytypes.Number = ...,
            walls: keytypes.Keys = ...,
            probes: keytypes.Coordinates = ...,
            probe_lines: keytypes.Tables | None = ...,
            fem: keytypes.Keys = ...,
            fd: keytypes.Keys = ...,
            quantities: keytypes.Names | None = ...,
            parameters: keytypes.Parameters | None = ...,
        ) -> None: ...

    @model_validator(mode="after")
    def _fits(self) -> Self:
        for number, (x, y) in enumerate(self.probes):
            if not all(-ON_WALL <= share <= 1 + ON_WALL for share in (x, y / self.depth)):
                raise InputError(
                    f"probes.{number}: {place((x, y))} lies outside the cavity; "
                    f"keep 0 <= x <= 1 and 0 <= y <= {self.depth:g}"
                )
        require_within(self, (0, 0), (1, self.depth), ON_WALL)
        return self


def corners(problem: Cavity) -> Array:
    return np.array([[0, 0], [1, 0], [1, problem.depth], [0, problem.depth]], dtype=float)


def solid(problem: Cavity) -> Array:
    """Which walls are not symmetry lines."""
    return np.array([getattr(problem.walls, name) != "symmetry" for name in WALLS])


def fastest(problem: Cavity) -> float:
    return float(np.abs(_speeds(problem)).max())


def layer_reynolds(problem: Cavity) -> float:
    """The Reynolds number that sizes the cells: of the fastest wall and the shorter side, within what can be solved."""
    return min(max(problem.reynolds * fastest(problem) * min(problem.depth, 1.0), 1.0), _MOST_SOLVABLE)


def slips(problem: Cavity) -> Array:
    """The outward slope of psi on each wall, which is its clockwise speed."""
    return -ALONG.sum(axis=1) * _speeds(problem) / (fastest(problem) or 1)


def singular(problem: Cavity) -> Array:
    """Which corners end a sliding wall. There the velocity jumps, and the vorticity grows like 1 / r."""
    sliding = slips(problem) != 0
    return sliding | np.roll(sliding, 1)


def clearances(problem: Cavity, points: Array) -> Array:
    """[point, wall]: the distances."""
    x, y = points.T
    return np.column_stack([y, 1 - x, problem.depth - y, x])


def probes(problem: Cavity) -> Array:
    return np.clip(np.reshape(problem.probes, (-1, 2)), 0, [1, problem.depth])


def on_walls(problem: Cavity, points: Array, velocity: Array) -> tuple[Array, Array]:
    """The velocities with what the walls prescribe put in, and which points lie on a solid wall."""
    touching = clearances(problem, points) <= 0
    held = touching & solid(problem)
    velocity = np.where(touching @ np.abs(ALONG[:, ::-1]) > 0, 0.0, velocity)
    velocity = np.where(held.any(axis=1, keepdims=True), 0.0 - np.where(held, slips(problem), 0.0) @ ALONG, velocity)
    velocity[(touching & np.roll(touching, 1, axis=1) & singular(problem)).any(axis=1)] = np.nan
    return velocity, held.any(axis=1)


def _speeds(problem: Cavity) -> Array:
    return np.array([0.0 if isinstance(wall := getattr(problem.walls, name), str) else wall for name in WALLS])
