"""B-H tables as data sheets, spreadsheets and other programs write them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fe_cases.core import limits
from fe_cases.core.arrays import Array
from fe_cases.core.constants import MU0
from fe_cases.core.errors import InputError
from fe_cases.formats.bh_blocks import Block, blocks_of, columns_of, mistyped_row, places_of
from fe_cases.formats.bh_header import TESLAS, Column, column, other_unit
from fe_cases.formats.text import Row, number, read_rows

_ASK = 'name the columns in the file or in the region, such as bh_columns = ["H (A/m)", "B (T)"]'
_LEAST_PERMEABILITY, _MOST_TESLAS = 0.9, 1000  # no iron is far under air, or reaches such a field: a unit is wrong
_TITLE_ROWS = 20  # above a table, which may speak of its units
_USUAL_TESLAS = (0.2, 10)  # where an iron's table ends: in millitesla or gauss, the numbers would be far greater
_USUAL_PERMEABILITY = 2e4  # a higher peak may come of reading oersted as A/m
_LEAST_STRENGTH = 1e-6  # of the greatest H: nearer the origin, B / H says little
_UNDER_AIR = 40  # a last slope: in oersted H would be 80 times greater, and B would rise at under half the rate of air
_ORIGIN = (1e-12, 1e-9)  # of the greatest H and B: a first row under both is the origin
_ROUND_OFF = 1e-14  # of the same: a smaller rise is none


@dataclass(frozen=True)
class BhTable:
    """Rising from the origin. Both are in tesla: `h` is mu0 H."""

    h: Array
    b: Array
    note: str


def read_bh(path: Path, given: Sequence[str] | None = None) -> BhTable:
    """The first curve in a file. `given` are the headings of its columns, in place of the file's own."""
    rows = read_rows(path)
    try:
        return _read(rows, given, path.name)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _read(rows: list[Row], given: Sequence[str] | None, name: str) -> BhTable:
    blocks = list(blocks_of(rows))
    tables = [block for block in blocks if len(block.rows) > 1]
    if not tables:
        raise InputError("there is no table in it; give two rows or more, each with H and B")
    block = next((block for block in tables if places_of(columns_of(block))), tables[0])
    if len(block.rows) > limits.POINTS:
        raise InputError(f"its {len(block.rows):,} rows are past the limit of {limits.POINTS:,}; keep fewer")
    places, strength, flux = _select_columns(block, given)
    if row := mistyped_row(blocks, block, places):
        raise InputError(f"line {row.line}: {row.text!r:.60} is not a row of the table; correct or remove it")
    numbers = np.array([[_number(row, i) for row in block.rows] for i in places])
    h, b = numbers * [[TESLAS[strength.unit or "A/m"]], [TESLAS[flux.unit or "T"]]]
    b = b + h if flux.quantity == "J" else b
    source = "bh_columns" if given else "its header"
    if not (strength.unit and flux.unit):
        _require_si(h, b, strength, flux, block)
        source = "the size of its numbers (set bh_columns if that is wrong)"
    if not _LEAST_PERMEABILITY * np.abs(h).max() <= np.abs(b).max() < _MOST_TESLAS:
        reading = f"B reaches {np.abs(b).max():.3g} T at {np.abs(h).max() / MU0:.3g} A/m"
        raise InputError(f"by {source}, {reading}, which no iron does; {_ASK}")
    note = (
        f"{name}: lines {block.rows[0].line} to {block.rows[-1].line} are read with H in {strength.unit or 'A/m'} in "
        f"column {places[0] + 1} and {flux.quantity} in {flux.unit or 'T'} in column {places[1] + 1}, by {source}"
    )
    return BhTable(*_rising(h, b, block.rows), note + "; its other tables are left out" * (len(tables) > 1))


def _select_columns(block: Block, given: Sequence[str] | None) -> tuple[tuple[int, int], Column, Column]:
    """The places of H and B, and what their headings say. With no headings, H has the larger numbers."""
    columns = columns_of(block) if given is None else [column(heading) for heading in given]
    places = places_of(columns if given else columns[: block.width])
    if given and not (places and all(columns[i].unit for i in places)):
        raise InputError(f"bh_columns should have H and B, each with its unit; {_ASK}")
    if not places:
        if block.width > 2 or (len(columns) == 2 and any(each.unit for each in columns)):
            raise InputError(f"it cannot be told which of its {block.width} columns are H and B; {_ASK}")
        first, second = (max(abs(_number(row, i)) for row in block.rows) for i in (0, 1))
        return (0, 1) if first > second else (1, 0), Column("H"), Column("B")
    for unit in (columns[i].unit for i in places):
        if unit and unit not in TESLAS:
            raise InputError(f"the unit {unit!r:.40} is not one of {', '.join(TESLAS)}; {_ASK}")
    return places, columns[places[0]], columns[places[1]]


def _number(row: Row, place: int) -> float:
    value = number(row.cells[place]) if place < len(row.cells) else None
    if value is None:
        raise InputError(f"line {row.line}: {row.text!r:.60} has no number in column {place + 1}; correct the row")
    return value


def _require_si(h: Array, b: Array, strength: Column, flux: Column, block: Block) -> None:
    """A missing unit is taken for A/m or T only if that makes a usual iron, and any other would not."""
    word = other_unit(" ".join(row.text for row in block.above[-_TITLE_ROWS:]))
    if word and column(word).unit not in filter(None, (strength.unit, flux.unit)):
        raise InputError(f"the text above the table speaks of {word}, and a column has no unit; {_ASK}")
    h, b = np.sort(np.abs(h)), np.sort(np.abs(b))
    peak = np.max(b[h > _LEAST_STRENGTH * h[-1]] / h[h > _LEAST_STRENGTH * h[-1]], initial=0.0)
    no_other = len(b) > 2 and b[-1] - b[-3] < _UNDER_AIR * (h[-1] - h[-3])
    usual_b, usual_h = (
        _USUAL_TESLAS[0] < b[-1] < _USUAL_TESLAS[1],
        peak > 1 and (peak < _USUAL_PERMEABILITY or no_other),
    )
    if not (flux.unit or usual_b) or not (strength.unit or usual_h):
        raise InputError(f"the order or the units of its columns cannot be told; {_ASK}")


def _rising(h: Array, b: Array, rows: list[Row]) -> tuple[Array, Array]:
    """From the origin up, with no row twice."""
    order = np.arange(len(h))[:: -1 if h[0] > h[-1] and b[0] > b[-1] else 1]
    kept = [(0.0, 0.0)]
    for i in order:
        at_origin = len(kept) == 1 and abs(h[i]) < _ORIGIN[0] * h.max() and abs(b[i]) < _ORIGIN[1] * b.max()
        if (h[i], b[i]) == kept[-1] or at_origin:
            continue
        if h[i] - kept[-1][0] <= _ROUND_OFF * h.max() or b[i] - kept[-1][1] <= _ROUND_OFF * b.max():
            fault = "the curve must start from H = 0, B = 0" if len(kept) == 1 else "the curve falls or stays level"
            grouped = any(re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell) for cell in rows[i].cells)
            cure = "H and B must both rise from row to row" + ", with no separators of thousands" * grouped
            raise InputError(f"line {rows[i].line} ({rows[i].text:.60}): {fault}; {cure}")
        kept.append((h[i], b[i]))
    if len(kept) < 2:
        raise InputError("the table has nothing but zeros; give H and B in each row")
    strengths, fluxes = np.array(kept).T
    return strengths, fluxes
