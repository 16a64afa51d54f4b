"""What a user typed, where a problem holds plain numbers and copies in its place."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from copy import deepcopy
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import accumulate
from typing import Any

from fe_cases.core.errors import InputError, SolveError

type KeyPath = tuple[str | int, ...]

_ENTRY = re.compile(r"(?<![\w./\\])([a-z]+)\.(\d+)((?:\.\w+)*)")  # as in regions.7.circle.radius


@dataclass(frozen=True)
class Typed:
    """`texts` has each expression and each table `repeat`, by its path in the input.

    `counts` has, for each list with a `repeat`, the number of copies of each entry, or 0 if it has no such key.
    """

    texts: Mapping[KeyPath, Any] = field(default_factory=dict)
    counts: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    used: tuple[str, ...] = ()  # the parameters that some key depends on
    unused: tuple[str, ...] = ()

    def restored(self, keys: dict[str, Any]) -> dict[str, Any]:
        """A problem's dump, with the first copy standing for its entry, and the typed texts put back."""
        for name, counts in self.counts.items():
            firsts = list(accumulate((count or 1 for count in counts), initial=0))[:-1]
            keys[name] = [keys[name][first] for first in firsts]
        for (*path, last), text in self.texts.items():
            with suppress(KeyError, IndexError):  # a solve drops the keys that it does not need
                node: Any = keys
                for part in path:
                    node = node[part]
                node[last] = deepcopy(text)
        return keys

    def reworded(self, message: str) -> str:
        """With each copy named by its entry and its n, and not by its place among all the copies."""
        return _ENTRY.sub(self._entry, message) if self.counts else message

    @contextmanager
    def rewording(self) -> Iterator[None]:
        try:
            yield
        except (InputError, SolveError) as error:
            error.args = (self.reworded(str(error)),)
            raise

    def origin(self, name: str, index: int) -> tuple[int, int | None]:
        """The entry that an item of a list comes from, and its n if it is a copy."""
        for entry, count in enumerate(self.counts.get(name, ())):
            if index < (count or 1):
                return entry, index if count else None
            index -= count or 1
        return index, None

    def text(self, name: str, index: int, key: str) -> str | None:
        """The expression that was typed for a key of an item of a list, if it used parameters."""
        return self.texts.get((name, self.origin(name, index)[0], key))

    @property
    def notes(self) -> list[str]:
        return [f"parameters: no key uses {', '.join(self.unused):.200}"] if self.unused else []

    def require_effect(self, changes: Mapping[str, Any]) -> None:
        """Refuse to change a parameter that nothing uses, as a misspelt one is."""
        for key in changes:
            table, _, name = key.strip().partition(".")
            idle = name not in self.used and name.lower() in map(str.lower, self.unused)
            if table.lower() == "parameters" and idle:
                nearest = get_close_matches(name, self.used, n=1)
                cure = f"did you mean {nearest[0]!r}?" if nearest else f'write "{name}" in place of a number'
                raise InputError(f"{key}: no key uses this parameter, so changing it has no effect; {cure}")

    def _entry(self, found: re.Match[str]) -> str:
        name, index, rest = found.groups()
        if name not in self.counts:
            return found[0]
        entry, n = self.origin(name, int(index))
        return f"{name}.{entry}{rest}" + ("" if n is None else f" (n = {n})")
