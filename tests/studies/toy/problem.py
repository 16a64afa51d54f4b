from typing import ClassVar

from fe_cases.core.model import File, Number
from fe_cases.core.problem import Options, Problem


class Toy(Problem):
    """Its `total` is x + 10 y + the number in `file`. Each solve adds a line to `log`."""

    methods: ClassVar = ("fd",)

    x: Number = 0.0
    y: Number = 0.0
    fate: str = "solve"
    name: str = "total"
    file: File | None = None
    log: str = ""
    fd: Options = Options()
