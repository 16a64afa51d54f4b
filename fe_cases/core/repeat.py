"""The key `repeat`, and the place that it gives each copy."""

from collections.abc import Sequence
from typing import Annotated, Any

from fe_cases.core import limits
from fe_cases.core.arrays import turn_by
from fe_cases.core.model import LENGTH, Count, Model, Number, Point, about


class Repeat(Model):
    count: Annotated[Count, about("Of the copies, the first among them.", "1", ge=1, le=limits.REGIONS)]
    rotate: Annotated[Number, about("Each copy is the last one, turned by this about (0, 0).", "degrees")] = 0.0
    move: Annotated[Point, about("And then moved by this.", LENGTH)] = (0.0, 0.0)


class Repeated(Model):
    """The key as an entry has it, before its copies are made."""

    repeat: Annotated[
        Repeat | None, about("Makes copies, which share its name. Its numbers may then use n, from 0.")
    ] = None


def placed(entries: Sequence[dict[str, Any]], step: Repeat) -> list[dict[str, Any]]:
    """The copies, each with its steps composed into its own `rotate` and `move`."""
    copies, turns = [], 0j  # the sum of the turns so far, as unit complex numbers
    for n, entry in enumerate(entries):
        turn, keys = turn_by(n * step.rotate), {str(key).lower(): key for key in entry}
        rotate, move = (keys.get(name, name) for name in ("rotate", "move"))
        angle, shift = entry.get(rotate, 0.0), entry.get(move, [0.0, 0.0])
        # What is no number is left for the entry's own checks to refuse.
        if n and isinstance(shift, list) and len(shift) == 2 and all(map(_is_number, [angle, *shift])):
            place = turn * complex(*shift) + turns * complex(*step.move)
            entry = entry | {rotate: angle + n * step.rotate, move: [place.real + 0.0, place.imag + 0.0]}
        copies.append(entry)
        turns += turn
    return copies


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= limits.NUMBER
