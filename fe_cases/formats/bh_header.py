"""What the heading of a column in a B-H table says: the quantity, and its unit."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from fe_cases.core.constants import MU0

_AMPERE = r"(?:amp(?:ere)?s?|a)[ -]?(?:turns?|t)?"
_UNITS = {  # name: spellings, and its worth in tesla; for a field strength, that of mu0 H
    "A/m": (rf"{_AMPERE}(?: ?/ ?| per )m(?:eter|etre)?|a[ .*·]?m\^?\(?-1", MU0),
    "kA/m": (rf"k(?:ilo)?{_AMPERE}(?: ?/ ?| per )m(?:eter|etre)?|ka[ .*·]?m\^?\(?-1", 1e3 * MU0),
    "A/cm": (rf"{_AMPERE}(?: ?/ ?| per )cm", 1e2 * MU0),
    "A/mm": (rf"{_AMPERE}(?: ?/ ?| per )mm", 1e3 * MU0),
    "A/in": (rf"{_AMPERE}(?: ?/ ?| per )in(?:ch)?", MU0 / 0.0254),
    "Oe": (r"oe|oersteds?", 1e-4),
    "kOe": (r"koe|k(?:ilo)?oersteds?", 0.1),
    "mT": (r"mt|m(?:illi)?teslas?", 1e-3),
    "kG": (r"kgs?|k(?:ilo)?gauss", 0.1),
    "G": (r"gs?|gauss", 1e-4),
    "T": (r"t|teslas?|(?:wb|vs)/m\^?2", 1.0),
}
TESLAS = {name: worth for name, (_, worth) in _UNITS.items()}
_OF_STRENGTH = ("A/m", "kA/m", "A/cm", "A/mm", "A/in", "Oe", "kOe")
_QUANTITIES = {  # the first that fits; "other" is one that has the units of these
    "other": r"temp|magneti[sz]ation\b(?!.*\bh\b)|\bm\b|\bd[bh]\b|/ ?h\b|loss|permeab",
    "J": r"\bj(?:max|peak|pk|m|p)?\b|polari[sz]ation|intrinsic|\bbi\b|4 ?(?:pi|π) ?m|\bb ?- ?h\b",
    "H": r"(?:\b|0)h(?:max|peak|pk|m|p)?\b|strength|intensity|magneti[sz]ing|feldst",
    "B": r"\bb(?:max|peak|pk|m|p)?\b|flux|induction|flussdichte|induktion",
}

_LONGEST = 200  # characters of a heading that are searched, which bounds the time of the patterns


@dataclass(frozen=True)
class Column:
    """`quantity` is H, B, the polarisation J = B - mu0 H, or empty. `unit` is empty if none is given."""

    quantity: str = ""
    unit: str = ""
    named: bool = False  # else the quantity is told by the unit alone


def column(heading: str) -> Column:
    """A unit in brackets that is not known comes back as it is written."""
    words = heading[:_LONGEST].lower().replace("_", " ").replace("⁻¹", "-1").replace("²", "2").replace("₀", "0")
    unit = ""
    for name, (spelling, _) in _UNITS.items():
        rest, count = re.subn(rf"(?<![^\W\d])(?<![wj]/(?=kg))(?:{spelling})(?![\w/])", " ", words)
        if count:
            unit, words = name, rest
            break
    quantity = next((name for name, spelling in _QUANTITIES.items() if re.search(spelling, words)), "")
    if quantity == "other" or (quantity in ("B", "J") and unit in _OF_STRENGTH):
        return Column()
    if not quantity:
        return Column("H" if unit in _OF_STRENGTH else "B", unit) if unit else Column()
    bracket = re.search(r"[(\[]\s*([^)\]]+?)\s*[)\]]", heading[:_LONGEST])
    return Column(quantity, unit or (bracket[1] if bracket else ""), named=True)


def headings(cells: Iterable[str]) -> list[str]:
    """The cells of a header, with the units that blanks have parted from their names put back."""
    joined: list[str] = []
    for cell in cells:
        before, here = column(joined[-1]) if joined else Column(), column(cell)
        trails = cell.startswith(("(", "[")) or cell.lower() in ("in", "/") or (here.unit and not here.named)
        if joined and trails and not before.unit and not joined[-1].endswith((")", "]")):
            joined[-1] += f" {cell}"
        elif cell.strip("#%!/ "):
            joined.append(cell)
    return joined


def other_unit(text: str) -> str:
    """A unit other than A/m and T that a title or a comment speaks of, if any."""
    spellings = "|".join(spelling for name, (spelling, _) in _UNITS.items() if name not in ("A/m", "T", "G", "kG"))
    found = re.search(rf"\b(?:{spellings}|k?(?:ilo)?gauss|cgs)\b", text.lower())
    return found[0] if found else ""
