"""Loops compiled by numba."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache


class _OptionalCache(FunctionCache):
    """It only saves time, so a full disk or a damaged file must not end a solve."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # numba watches the function's own file alone, though its code holds that of the ones it calls next door.
        with suppress(OSError):
            files = sorted(Path(function.__code__.co_filename).parent.glob("*.py"))
            self._cache_file._source_stamp = [(file.stat().st_mtime, file.stat().st_size) for file in files]

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # a damaged pickle can raise anything
            self._forget()
            return None

    def save_overload(self, *arguments: Any) -> None:
        try:
            super().save_overload(*arguments)
        except Exception:
            self._forget()  # the index is written first, and may now name a file that holds older code

    def _forget(self) -> None:
        with suppress(OSError):
            Path(self._cache_file._index_path).unlink()


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compiled on first use, and kept on disk if there is somewhere to write."""
    dispatcher = numba.njit(error_model="numpy")(function)
    with suppress(RuntimeError):  # numba finds no folder
        dispatcher._cache = _OptionalCache(function)
    return dispatcher


def inner(function: Callable[..., Any], *, inline: bool = False) -> Callable[..., Any]:
    """Called by compiled code alone, which keeps it. It compiles faster, having no way in from Python."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": inline}
    return numba.njit(error_model="numpy", **options)(function)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Likewise, and put in place of each call, so that the loop round it can use vector instructions."""
    return inner(function, inline=True)
