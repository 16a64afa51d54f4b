"""Two-dimensional field problems, with an error on every number.

The names in `__all__` are the public interface. Every module is private.
"""

from importlib import import_module as _import_module
from typing import Any as _Any

from fe_cases.cases import CASES as _CASES
from fe_cases.core.release import VERSION as _VERSION

__version__ = _VERSION

# Loaded on first use, so that `fe-cases --help` imports no solver.
_HOMES = {
    "load": "api",
    "load_result": "api",
    "solve": "api",
    "compare": "api",
    "converge": "api",
    "sweep": "api",
    "verify": "api",
    "Result": "driver.result",
    "Quantity": "core.quantity",
    "Table": "core.table",
    "InputError": "core.errors",
    "ConvergenceWarning": "core.errors",
    **{case.title(): f"cases.{case}.problem" for case in _CASES},
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> _Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fe_cases' has no attribute {name!r}")
    return getattr(_import_module(f"fe_cases.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
