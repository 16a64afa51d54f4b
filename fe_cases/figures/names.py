"""File names for the tables and figures that are named after quantities, whose names may hold a user's text."""

import re
from collections.abc import Iterable
from itertools import count

FIGURES = 24  # that one study draws
_LONGEST = 60  # characters of a stem, well within any system's limit on a path


def file_names(names: Iterable[str]) -> dict[str, str]:
    """Each name, by a file name of its own that is safe on any system."""
    files: dict[str, str] = {}
    for name in names:
        stem = re.sub(r"[^a-z0-9_]+", "-", name.lower())[:_LONGEST].strip("-") or "unnamed"
        files[next(file for n in count(1) if (file := f"{stem}-{n}" if n > 1 else stem) not in files)] = name
    return files
