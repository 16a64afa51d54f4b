"""What a type checker accepts as the value of a key. The checks on the way in are stricter.

Each problem repeats its keys in an `__init__` that only checkers see. Left to itself, pydantic would tell them the
types that the keys have once they are checked, and they would refuse a plain list or dict.
"""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

from fe_cases.core.arrays import Array
from fe_cases.core.model import Model

type Keys = Mapping[str, Any] | Model
type Tables = Sequence[Keys]
type Number = float | str  # or an expression in the parameters
type Numbers = Sequence[Number] | Array
type Coordinates = Sequence[Numbers] | Array
type Parameters = Mapping[str, Number]
type Names = str | Sequence[str]
type FileName = str | PathLike[str]
