"""Several values in one argument: A,B,C or START:STOP:STEP."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from fe_cases.core import limits
from fe_cases.core.errors import InputError
from fe_cases.formats.casefile import parse_value
from fe_cases.formats.text import number, tidied

_TOKENS = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'|[][(){},"']""")
_SLACK = Fraction(1, 10**9)  # of a step: 0:1:0.16666666667 is meant to reach 1


def values_of(text: str) -> list[Any]:
    """TOML values or bare words between commas. An item may be a range, which includes its stop."""
    values: list[Any] = []
    for item in _items(tidied(text)):
        if not item:
            raise InputError(f"{text[:60]!r} has an empty value; write A,B,C or START:STOP:STEP")
        ranged = ":" in item and re.match(r"[-+.:\d]", item)
        values += _range(item) if ranged else [parse_value(item)]
        if len(values) > limits.SWEEP_POINTS:
            raise InputError(f"{text[:60]!r} has more values than the limit of {limits.SWEEP_POINTS:,}")
    return values


def _items(text: str) -> Iterator[str]:
    """Split at the commas outside brackets and quotes."""
    start = depth = 0
    for token in _TOKENS.finditer(text):
        depth += (token[0] in "[({") - (token[0] in "])}")
        if depth < 0:
            break
        if token[0] == "," and not depth:
            yield text[start : token.start()].strip()
            start = token.end()
    if depth:
        raise InputError(f"the brackets of {text[:60]!r} do not match")
    yield text[start:].strip()


def _range(item: str) -> list[Any]:
    parts = [part.strip() for part in item.split(":")]
    # Decimal fractions are exact here, so the fourth of 0:1:0.1 is 0.3.
    numbers = [Fraction(repr(found)) for found in map(number, parts) if found is not None]
    if not len(parts) == len(numbers) == 3:
        raise InputError(f"{item[:60]!r} is not a range; write three numbers as START:STOP:STEP, such as 0:1:0.25")
    start, stop, step = numbers
    if not step or (stop - start) / step < 0:
        raise InputError(f"the range {item[:60]} never reaches its stop; give a step that leads from START to STOP")
    steps = int((stop - start) / step + _SLACK)
    if steps >= limits.SWEEP_POINTS:
        raise InputError(
            f"the range {item[:60]} has more values than the limit of {limits.SWEEP_POINTS:,}; take a longer step"
        )
    points = [start + n * step for n in range(steps + 1)]
    if steps and abs(points[-1] - stop) <= _SLACK * abs(step):
        points[-1] = stop
    whole = all(re.fullmatch(r"[+-]?\d+", part) for part in parts)
    return [int(point) if whole else float(point) for point in points]
