"""What both engines share: elements, spaces, functions at points, the `Solution`, and PETSc's linear solver.

Nothing here assembles a matrix or a load.
"""

import signal
import sys
from contextlib import suppress

import numpy as np

from fe_cases.core.errors import InputError
from fe_cases.core.parallel import start_mpi


def _start() -> None:
    start_mpi()  # dolfinx must find MPI already imported
    if "petsc4py.PETSc" not in sys.modules:
        _start_petsc()
    if (scalar := np.dtype(sys.modules["petsc4py.PETSc"].ScalarType)) != np.float64:
        raise InputError(
            f"this PETSc is built for {scalar} numbers, and the finite elements need real ones of double precision; "
            'install "petsc=*=real_*" from conda-forge, or set PETSC_ARCH to a real build'
        )


def _start_petsc() -> None:
    handlers = {number: signal.getsignal(number) for number in signal.valid_signals()}
    from petsc4py import PETSc

    # PETSc would turn a closed pipe or a plain kill into a crash report.
    PETSc.Sys.popSignalHandler()
    for number, handler in handlers.items():
        if handler not in (None, signal.SIG_DFL):
            with suppress(ValueError, OSError):  # only the main thread may set one
                signal.signal(number, handler)


_start()
