"""Limits above real use. Past one comes a quick refusal, not a stalled machine."""

import os
from contextlib import suppress
from pathlib import Path

from fe_cases.core.errors import TooLarge

TEXT_BYTES = 16_000_000
MESH_BYTES = 1_000_000_000
DRAWING_BYTES = 50_000_000
DRAWING_ENTITIES = 200_000  # on all layers, with blocks and arrays expanded
DRAWING_CURVES = 20_000  # on the layers that are read, and as many crossings
DRAWING_NEIGHBOURS = 5_000_000  # pairs of curves that lie near enough to need a test of whether they meet
BLOCK_DEPTH = 32
NUMBER = 1e50  # the product of six such is still finite
FINITE = 1e100  # a computed or read value past this counts as infinite: the product of three such is still finite
NAME_LENGTH = 200
PATH_LENGTH = 4_000
POINTS = 10_000
REGIONS = 1_000
EXPRESSION_LENGTH = 2_000
EXPRESSION_DEPTH = 100
SWEEP_POINTS = 10_000
CELLS = 5_000_000
UNKNOWNS = 10_000_000

_ALWAYS_FREE = 1e8  # bytes: for less, asking the system would take longer than the solve


def require_room(unknowns: float, bytes_each: float) -> None:
    """Refuse a system that is past the limit or would not fit in memory."""
    if unknowns > UNKNOWNS:
        raise TooLarge(f"{unknowns:,.0f} unknowns are past the limit of {UNKNOWNS:,}; use a coarser mesh or grid")
    needed = unknowns * bytes_each
    if needed > _ALWAYS_FREE and needed > (free := free_memory()):
        raise TooLarge(
            f"{unknowns:,.0f} unknowns need about {needed / 1e9:.1f} GB of memory and {free / 1e9:.1f} GB is free; "
            "use a coarser mesh or grid"
        )


def free_memory() -> float:
    """Bytes that this process may still take: the least of the machine's, its container's and its own allowance."""
    room = [float("inf")]
    with suppress(AttributeError, ValueError, OSError):
        room.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, ValueError, IndexError):
        room.append(1024 * _number_after("MemAvailable:", "/proc/meminfo"))
    with suppress(OSError, ValueError, IndexError):
        room.append(
            int(Path("/sys/fs/cgroup/memory.max").read_text()) - _number_after("anon", "/sys/fs/cgroup/memory.stat")
        )
    with suppress(OSError, ValueError, IndexError):
        allowed = _number_after("Max address space", "/proc/self/limits")
        room.append(allowed - 1024 * _number_after("VmSize:", "/proc/self/status"))
    return max(min(room), 0.0)


def _number_after(label: str, file: str) -> int:
    return int(Path(file).read_text().split(label, 1)[1].split()[0])
