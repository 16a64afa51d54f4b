"""A gmsh model of our own, which leaves a user's session as it was."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import gmsh

from fe_cases.core.errors import InputError

_lock = threading.RLock()  # gmsh has one state for the whole process


@contextmanager
def gmsh_model(options: Mapping[str, float]) -> Iterator[Any]:
    """gmsh, with an empty model and these options. Its failures become messages about the model."""
    options = {"General.Terminal": 0, "General.AbortOnError": 2, "General.NumThreads": 1, **options}
    with _lock:
        borrowed = bool(gmsh.isInitialized())
        if not borrowed:
            gmsh.initialize(readConfigFiles=False, interruptible=False)
        before = {name: gmsh.option.getNumber(name) for name in options}
        current = gmsh.model.getCurrent()
        try:
            for name, value in options.items():
                gmsh.option.setNumber(name, value)
            gmsh.model.add("fe-cases")
            yield gmsh
        except Exception as error:
            if type(error) is not Exception:  # gmsh raises the base class itself
                raise
            raise InputError(f"gmsh could not mesh the model ({error}); look for outlines that nearly touch") from None
        finally:
            if borrowed:
                gmsh.model.remove()
                gmsh.model.setCurrent(current)
                for name, value in before.items():
                    gmsh.option.setNumber(name, value)
            else:
                gmsh.finalize()
