"""What a user is told beside the numbers."""

import re
import sys
from dataclasses import dataclass, field
from pathlib import Path

from fe_cases.core import parallel

announced: set[str] = set()  # the notes that have been printed ahead of their results


@dataclass
class Remarks:
    """Notes say how the input was read. Warnings say what could change the answer."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def take(self, other: "Remarks", prefix: str) -> None:
        """Add the other's remarks, each after the name of the place that it is about."""
        self.notes += [f"{prefix}: {note}" for note in other.notes]
        self.warnings += [f"{prefix}: {warning}" for warning in other.warnings]


def printable(words: str) -> str:
    """Users' text with its control characters spelt out, so that it cannot drive a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", lambda found: ascii(found[0])[1:-1], words)


def announce(note: str) -> str:
    """Print a note at once, for what its user should know before the result comes, or even if none does."""
    if parallel.is_root() and sys.stderr:
        clear = "\r\x1b[K" if sys.stderr.isatty() else ""  # a line of progress may be showing
        print(f"{clear}note: {printable(note)}", file=sys.stderr, flush=True)
    announced.add(note)
    return note


def announce_script(path: Path) -> str:
    return announce(f"{path} is run as a gmsh script, which can execute any command")
