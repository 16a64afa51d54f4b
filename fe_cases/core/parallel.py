"""Keeping the ranks of an MPI run in step. A serial run never imports MPI here."""

import os
from collections.abc import Callable
from functools import cache
from typing import Any

from fe_cases.core.errors import InputError, SolveError

# The dense blocks are small: threads slow them down, and fight with other ranks and sweep workers.
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "BLIS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"), "1")


def start_mpi() -> Any:
    """The MPI module, with the transport setting that cures a crash at import on some hosts."""
    os.environ.setdefault("UCX_TLS", "self,sm,tcp")
    from mpi4py import MPI

    return MPI


@cache
def world() -> Any:
    """The communicator of a run under mpiexec, else None."""
    sizes = [os.environ.get(name, "1") for name in ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE")]
    if sizes == ["1", "1"] and "PMIX_RANK" not in os.environ:
        return None
    comm = start_mpi().COMM_WORLD
    return comm if comm.size > 1 else None


def communicator() -> Any:
    """The one to give dolfinx."""
    return world() or start_mpi().COMM_SELF


def is_root() -> bool:
    return world() is None or world().rank == 0


def gathered[T](item: T) -> list[T]:
    """Every rank's item, on every rank."""
    return [item] if world() is None else world().allgather(item)


def summed(item: Any) -> Any:
    """The sum over the ranks, the same to the last bit on each."""
    first, *others = gathered(item)
    return sum(others, first)


def largest(magnitudes: Any) -> float:
    """The greatest absolute value in an array, over all ranks."""
    return max(gathered(float(abs(magnitudes).max(initial=0.0))))


def anywhere(test: Any) -> bool:
    """Whether it is true on any rank."""
    return any(gathered(bool(test)))


def on_all[T](work: Callable[[], T]) -> T:
    """Do each rank's own work. A refusal on one rank is raised on all, so that none is left waiting."""
    if world() is None:
        return work()
    try:
        outcome = work()
    except (InputError, SolveError) as error:
        gathered(error)
        raise
    for fault in gathered(None):
        if fault is not None:
            raise fault
    return outcome


def on_root[T](work: Callable[[], T]) -> T:
    """Do the work on the first rank and give its outcome to all."""
    outcome: Any = on_all(lambda: work() if is_root() else None)
    return outcome if world() is None else world().bcast(outcome)
