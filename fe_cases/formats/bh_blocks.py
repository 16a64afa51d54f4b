"""The tables in a data sheet, and the headings above each."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.formats.bh_header import Column, column, headings
from fe_cases.formats.text import Row, number

_COMMENT = ("#", "%", "!", "//")
_HEADER_ROWS, _HEADER_CELLS = 5, 100  # that are searched for headings, so that a file of prose is soon refused


@dataclass(eq=False)
class Block:
    """Rows of numbers, and the rows of text above them."""

    above: list[Row] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

    @property
    def width(self) -> int:
        return len(self.rows[0].cells)


def blocks_of(rows: list[Row]) -> Iterator[Block]:
    """Text parts two tables. An empty row or a comment does only if what follows has another width or starts again."""
    block, gap = Block(), []
    for row in rows:
        if not row.cells or row.text.startswith(_COMMENT):
            gap.append(row)
            continue
        numeric = sum(number(cell) is not None for cell in row.cells) > 1
        if block.rows and (not numeric or (gap and _starts_again(block, row))):
            yield block
            block = Block()
        if not block.rows:
            block.above += [comment for comment in gap if comment.cells]
        (block.rows if numeric else block.above).append(row)
        gap = []
    yield block


def columns_of(block: Block) -> list[Column]:
    """From the nearest row above the numbers that names H and B, or from two: names over units."""
    texts = [_headings(row, block.width) for row in block.above[::-1][:_HEADER_ROWS]]
    for lower, upper in pairwise([*texts, []]):
        alone = [column(heading) for heading in lower]
        both = [column(f"{a} {b}") for a, b in zip_longest(upper, lower, fillvalue="")]
        units = any(each.unit for each in alone) and not any(each.named for each in alone)
        for columns in (both, alone) if units and len(lower) <= len(upper) <= block.width else (alone,):
            if places_of(columns[: block.width]):
                return columns[: block.width]
    return [column(heading) for heading in texts[0]] if texts else []


def places_of(columns: list[Column]) -> tuple[int, int] | None:
    """Of H and of B, or failing that of J."""
    ranked = sorted(range(len(columns)), key=lambda i: (not columns[i].named, columns[i].quantity == "J"))
    h, b = ([i for i in ranked if columns[i].quantity in wanted] for wanted in (("H",), ("B", "J")))
    return (h[0], b[0]) if h and b else None


def mistyped_row(blocks: list[Block], block: Block, places: tuple[int, int]) -> Row | None:
    """A mistyped row that would pass for the start or the end of the table, if there is one."""
    at = blocks.index(block)
    before, after = blocks[max(at - 1, 0) : at], blocks[at + 1 : at + 2]
    for first, second in (*((each, block) for each in before), *((block, each) for each in after)):
        if second.above and second.rows and first.width == second.width:
            steps = _values(second.rows[0], places) - _values(first.rows[-1], places)
            if np.all(steps > 0) and not (second is block and places_of(columns_of(block))):
                return second.above[0]
    edges = [row for row in block.above[-1:] if len(row.cells) == block.width]
    edges += [row for each in after for row in each.above[:1] if row.line == block.rows[-1].line + 1]
    for row in edges:
        wordless = all(re.search(r"\d|^(?:nan?|n/a|#n/a|inf|\W*)$", cell, re.IGNORECASE) for cell in row.cells)
        if wordless and any(number(cell) is not None for cell in row.cells) and not row.text.startswith(_COMMENT):
            return row
    return None


def _values(row: Row, places: tuple[int, int]) -> Array:
    return np.array([number(row.cells[i]) or 0.0 if i < len(row.cells) else 0.0 for i in places])


def _starts_again(block: Block, row: Row) -> bool:
    first, last, here = (_values(each, (0, 1)) for each in (block.rows[0], block.rows[-1], row))
    steps = np.sign(here - last) * np.sign(last - first)
    return bool(np.all(steps < 0) or (np.any(steps < 0) and len(row.cells) != len(block.rows[-1].cells)))


def _headings(row: Row, width: int) -> list[str]:
    cells = list(row.cells[:_HEADER_CELLS])
    if len(cells) == 1 or row.text.split()[:_HEADER_CELLS] == cells:
        return headings(" ".join(cells).split())
    cells = [cell for cell in cells if cell not in _COMMENT]
    return ["", *cells] if row.text.startswith((",", ";")) and len(cells) < width else cells  # an index comes first
