"""What a method is given, and what it gives back.

A method is a module `fem`, `fd`, `fv` or `exact` of a case, with

    solve(problem, level, previous) -> Outcome

where `previous` is the solution of the level before, or None. It may also have

    levels(problem, tolerance) -> Iterator[Level]    in place of the usual ladder
    ORDER                                            the formal order of `fd` (2), or a function of the problem
    domain(problem) -> Domain                        graded as the solve starts on it, for `fem`

Where the first method does not suit every flow, the case has a module `choice`, for when its user names none:

    successor(problem) -> str | None                 the method that may take over
    reason(problem) -> str                           why it does so at once, if it does

It also takes over when the first raises `Unsuited`, gives an outcome that is `unsuited`, or stalls short of its usual
tolerance.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike

from fe_cases.core.field import Field
from fe_cases.core.table import Table

ENGINES = ("fem", "dolfinx")  # the finite-element methods. Both run a case's module `fem`, with the options [fem].


@dataclass(frozen=True)
class Level:
    """One rung of a refinement. `splits` halves the cells of the coarse mesh or grid that many times.

    An `adaptive` level is built on the mesh of the one before, with the cells halved that it left rough.
    `engine` is the method that was asked for, where that is one of the `ENGINES`.
    """

    tolerance: float
    splits: int = 0
    degree: int = 0
    layers: int = 0
    adaptive: bool = False
    engine: str = ENGINES[0]


@dataclass(frozen=True)
class Value:
    """A quantity at one level, with NaN where it has no finite value.

    `scale` is its natural size, against which it is judged when it is about zero.
    `noise` is any absolute error that refinement would not show: of a series, an iteration or a time step.
    `terms` is the sum of the magnitudes of the terms that cancel in it, such as the inflow and outflow of a net flux.
    `error` is the whole error, from a method that judges that itself; NaN until it can.
    A value that does not `steer` the refinement may miss the tolerance. `absent` says where it is NaN by right.
    """

    value: ArrayLike
    scale: float = 0.0
    unit: str = ""
    labels: tuple[tuple[str, ...], ...] = ()
    noise: ArrayLike = 0.0
    terms: float = 0.0
    error: ArrayLike | None = None
    steers: bool = True
    absent: str = ""


@dataclass(frozen=True)
class Outcome:
    """One level, solved. Warnings say what could change the answer; notes say how the input was read.

    `fields` is called for the last level alone, as is `functions`, which gives the `NodalFields` of finite elements.
    `state` is whatever the next level wants of this one. It `overrules` the levels before if it shows that their
    errors were too small. `unsuited` is why another method would do better.
    """

    values: dict[str, Value]
    unknowns: int = 0
    tables: dict[str, Table] = field(default_factory=dict)
    fields: Callable[[], dict[str, Field]] = dict
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    state: Any = None
    functions: Callable[[], Any] | None = None
    overrules: bool = False
    unsuited: str = ""
