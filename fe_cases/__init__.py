"""Two-dimensional field problems, with an error on every number.

The names in `__all__` are the public interface. Every module is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from fe_cases.cases import CASES as _CASES
from fe_cases.core.release import VERSION as _VERSION

__version__ = _VERSION
__all__ = [
    "Airfoil",
    "Cavity",
    "Channel",
    "ConvergenceWarning",
    "Custom",
    "Duct",
    "Generator",
    "InputError",
    "Magnet",
    "Poisson",
    "Quantity",
    "Result",
    "Table",
    "compare",
    "converge",
    "load",
    "load_result",
    "preview",
    "solve",
    "sweep",
    "verify",
]

# Editors and type checkers see the imports. A program loads each name on first use, so that `--help` is quick.
if TYPE_CHECKING:
    from fe_cases.api import compare, converge, load, load_result, preview, solve, sweep, verify
    from fe_cases.cases.airfoil.problem import Airfoil
    from fe_cases.cases.cavity.problem import Cavity
    from fe_cases.cases.channel.problem import Channel
    from fe_cases.cases.custom.problem import Custom
    from fe_cases.cases.duct.problem import Duct
    from fe_cases.cases.generator.problem import Generator
    from fe_cases.cases.magnet.problem import Magnet
    from fe_cases.cases.poisson.problem import Poisson
    from fe_cases.core.errors import ConvergenceWarning, InputError
    from fe_cases.core.quantity import Quantity
    from fe_cases.core.table import Table
    from fe_cases.driver.result import Result
else:
    _HOMES = {
        **dict.fromkeys(__all__, "api"),
        **{case.title(): f"cases.{case}.problem" for case in _CASES},
        "ConvergenceWarning": "core.errors",
        "InputError": "core.errors",
        "Quantity": "core.quantity",
        "Result": "driver.result",
        "Table": "core.table",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'fe_cases' has no attribute {name!r}")
        return getattr(_import_module(f"fe_cases.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
