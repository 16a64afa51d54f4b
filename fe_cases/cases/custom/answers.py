"""From what a user's function returns to quantities and fields."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fe_cases.core import limits, parallel
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError
from fe_cases.core.method import Value
from fe_cases.discrete.sampling import NodalFields
from fe_cases.domain.domain import Domain
from fe_cases.domain.names import groups_of
from fe_cases.fenics.functions import at_nodes, is_function
from fe_cases.fenics.level import DolfinxLevel

_ALIKE = 1e-12  # of the largest number: ranks that differ by more have each returned their own share
_NO_DIGIT = 1 / 3  # of its size: a number that still changes by this much may be zero
_ROUND_OFF = 1e-12  # of the largest number: below this, one that grows is still no sign of a singularity
_SLOW = (0.5, 0.9)  # ratios of one change to the last, as 1 / layers has them after 4 levels and after 20


def values_of(answers: Any, history: Sequence[Mapping[str, Value]]) -> tuple[dict[str, Value], list[str]]:
    """The numbers and arrays, given those of the levels before. Then the notes."""
    before = history[-1] if history else {}
    numbers = parallel.on_all(lambda: _numbers(answers, before))
    sizes = {name: _size(array) for name, array in numbers.items()}
    largest = max(sizes, key=sizes.__getitem__)
    ranks = parallel.gathered(numbers)
    for name in {name for own in ranks for name in own}:
        alike = all(name in own and own[name].shape == ranks[0][name].shape for own in ranks)
        if not alike or any(_size(own[name] - ranks[0][name]) > _ALIKE * _size(ranks[0][name]) for own in ranks):
            raise InputError(f"the ranks return different values of {name!r}; sum them with level.mesh.comm.allreduce")

    # A relative tolerance means nothing for a zero, and the only natural size that we know is that of the others.
    zeros = [
        name
        for name, size in sizes.items()
        if name != largest
        and name in before
        and _size(numbers[name] - before[name].value) > _NO_DIGIT * size
        and size <= max(_size(before[name].value), _ROUND_OFF * sizes[largest])
    ]
    values = {
        name: Value(array, sizes[largest] * (name in zeros), noise=_slow_tail(array, [h.get(name) for h in history]))
        for name, array in ranks[0].items()
    }
    return values, [f"{name} cannot be told from zero, so its error is judged against {largest}" for name in zeros]


def fields_of(answers: Mapping[str, Any], level: DolfinxLevel, domain: Domain) -> NodalFields:
    functions = {name: answer for name, answer in answers.items() if is_function(answer)}
    degree = max([level.degree, *(function.ufl_element().embedded_superdegree for function in functions.values())])
    parts = [part for name, function in functions.items() for part in at_nodes(level.mesh, name, function, degree)]
    values, continuous = {name: nodal for name, nodal, _ in parts}, [name for name, _, joined in parts if joined]
    return NodalFields(domain.mesh, groups_of(domain), degree, values, continuous)


def _slow_tail(latest: Array, earlier: Sequence[Value | None]) -> Array:
    """At a very strong singularity a number falls like 1 / layers, and has further to go than a geometric series.

    Changes d that shrink by the ratio r then add up to 2 d / (1 - r).
    """
    if len(known := [value.value for value in earlier[-2:] if value]) < 2:
        return np.zeros(latest.shape)
    before, change = np.diff(np.nan_to_num([*known, latest], posinf=0, neginf=0), axis=0)
    ratio = np.divide(change, before, out=np.zeros(latest.shape), where=before != 0)
    slow = (ratio > _SLOW[0]) & (np.abs(change) > _ROUND_OFF * _size(latest))
    return slow * 2 * np.abs(change) / (1 - np.minimum(ratio, _SLOW[1]))


def _numbers(answers: Any, before: Mapping[str, Value]) -> dict[str, Array]:
    if not (isinstance(answers, Mapping) and all(isinstance(name, str) and name for name in answers)):
        raise InputError(f'the function should return a dict by name, such as {{"heat": 1.5}}, not {answers!r:.60}')
    numbers = {name: _array(name, answer) for name, answer in answers.items() if not is_function(answer)}
    if not numbers:
        raise InputError("the function returns no number, so nothing steers the refinement; add one, such as a norm")
    for name, value in before.items():
        if name not in numbers:
            raise InputError(f"the function returned {name!r} at one level and not at the next; return it at each")
        if numbers[name].shape != np.shape(value.value):
            raise InputError(
                f"{name!r} has the shape {np.shape(value.value)} at one level and {numbers[name].shape} at the next; "
                "return values at fixed places, or the Function itself"
            )
    return numbers


def _array(name: str, answer: Any) -> Array:
    """A complex number gains a last axis [real, imaginary]."""
    try:
        array = np.array(answer)
    except (ValueError, TypeError, NotImplementedError):
        array = np.array(None)
    if array.dtype.kind not in "iufc" or not 0 < array.size <= limits.POINTS:
        raise InputError(
            f"{name!r} should be a number, an array of up to {limits.POINTS:,} or a dolfinx Function, "
            f"not {answer!r:.60}"
        )
    return np.stack([array.real, array.imag], axis=-1) if array.dtype.kind == "c" else array.astype(float)


def _size(array: Any) -> float:
    return float(np.max(np.abs(array), initial=0.0, where=np.isfinite(array)))
