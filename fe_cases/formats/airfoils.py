"""Airfoil coordinates as they come: Selig's or Lednicer's order, CSV, and several elements in one file."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fe_cases.core import limits
from fe_cases.core.arrays import Array, dot, norm
from fe_cases.core.errors import InputError
from fe_cases.core.remarks import Remarks
from fe_cases.formats.text import Row, number, read_rows

_SEPARATOR = 999.0  # in both columns, between the elements of an MSES file
_FEWEST = 5  # points of a contour: fewer are strays
_FAR_OFF = 3  # times the longest step, or the size: a first or last row so far from the rest is no point of the contour
_OPEN = 0.1  # of a chain's reach: a wider gap between its ends is more than a blunt edge
_NEAR = 0.3  # of the size: the ends of two pieces of one contour are closer than this
_JUMP_BACK = 0.8  # of the chord: so long a step leads from the end of one side to the start of the other


@dataclass(frozen=True)
class Block:
    """The points of one contour, and the line of the first."""

    line: int
    points: Array


def read_airfoil(path: Path, remarks: Remarks) -> list[Block]:
    """Each contour in the file, as one chain of points."""
    runs = _runs(read_rows(path), path, remarks)
    if (count := sum(len(run) for run in runs)) > limits.POINTS:
        raise InputError(f"{path}: its {count:,} points are past the limit of {limits.POINTS:,}; keep fewer")
    if count < 3:
        raise InputError(f"{path}: no coordinates found; write x and y on each line")
    runs[0] = _without_counts(runs[0], runs[1:])
    blocks: list[Block] = []
    for run in filter(None, runs):
        block = Block(run[0].line, _in_the_plane(run, path))
        if blocks and (whole := _joined(blocks[-1].points, block.points)) is not None:
            blocks[-1] = Block(blocks[-1].line, whole)
        else:
            blocks.append(block)
    kept = []
    for block in blocks:
        if len(block.points) < _FEWEST and len(blocks) > 1:
            remarks.warnings.append(f"the stray points from line {block.line} are left out")
        else:
            kept += _loops(Block(block.line, _in_one_chain(_without_outlier(block, remarks))), remarks)
    if not kept:
        raise InputError(f"{path}: no contour of five points or more found; write x and y on each line")
    return kept


def _runs(rows: list[Row], path: Path, remarks: Remarks) -> list[list[Row]]:
    """The rows of points, parted by text, empty lines and separators."""
    runs: list[list[Row]] = [[]]
    damaged = []
    for row in rows:
        if not row.numbers and (bare := _bare(row)):
            row = Row(row.line, row.text, row.cells, bare)
            if len(bare) > 1 and any(cell.startswith("(") for cell in row.cells[:2]):
                remarks.warnings.append(f"line {row.line} is read without its brackets, which are not a minus sign")
        if row.numbers[:2] == (_SEPARATOR, _SEPARATOR):
            runs.append([])
        elif len(row.numbers) > 1:
            runs[-1].append(row)
        elif len(row.cells) > 1 and number(row.cells[0]) is not None and re.fullmatch(r"[.\-]+", row.cells[1]):
            remarks.warnings.append(f"line {row.line} has no y, and is left out")
        else:
            if runs[-1] and row.cells and any(number(cell) is not None for cell in row.cells[:2]):
                damaged.append((len(runs), row))
            runs.append([])
    for after, row in damaged:
        if runs[after] and re.match(r"[\d+\-.]|nan|inf", row.text, re.IGNORECASE) and len(row.cells) < 4:
            raise InputError(f"{path}, line {row.line}: {row.text[:40]!r} is not a point; write x and y as numbers")
    return [run for run in runs if run]


def _bare(row: Row) -> tuple[float, ...]:
    """The numbers of a row that has some in brackets, as printed tables do, or has empty cells or a column of text."""
    cells = [cell for cell in row.cells if cell]
    if re.search("[,;]", row.text) and len(cells) == 3 and cells[2][0].isalpha():
        cells.pop()
    numbers = [number(cell.strip("()")) for cell in cells]
    return () if None in numbers else tuple(n for n in numbers if n is not None)


def _without_counts(first: list[Row], others: list[list[Row]]) -> list[Row]:
    """Without MSES's line of four or five domain limits, or Lednicer's line of two counts."""
    head, rest = first[0].numbers, first[1:] or (others[0] if others else [])
    if len(rest) < 2:
        return first
    if len(head) != len(rest[0].numbers) and len(head) in (4, 5):
        return first[1:]
    if len(head) == 2 and all(n >= 2 and n == round(n) for n in head):
        points = np.array([row.numbers[:2] for row in rest])
        counted = sum(head) == len(first) - 1 + sum(map(len, others))
        if counted or len(first) == 1 or norm(points[0] - head) > _FAR_OFF * norm(np.diff(points, axis=0)).max():
            return first[1:]
    return first


def _in_the_plane(run: list[Row], path: Path) -> Array:
    """Of more than two columns, one that is constant or that numbers the rows is dropped."""
    width = len(run[0].numbers)
    if odd := next((row for row in run if len(row.numbers) != width), None):
        raise InputError(f"{path}, line {odd.line}: {len(odd.numbers)} numbers, after lines of {width}; write x and y")
    table = np.array([row.numbers for row in run])
    steps = np.diff(table, axis=0)
    varying = steps.any(axis=0) & (steps != 1).any(axis=0)
    if width == 2 or len(run) < _FEWEST:
        return table[:, :2]
    if varying.sum() != 2:
        raise InputError(f"{path}, line {run[0].line}: which of the {width} columns are x and y? Keep those two")
    return table[:, varying]


def _is_open(points: Array) -> bool:
    return bool(len(points) < 3 or norm(points[-1] - points[0]) > _OPEN * norm(points - points[0]).max())


def _joined(first: Array, second: Array) -> Array | None:
    """One chain, if the second block goes on from an open first: after an empty line, or as its other side."""
    goes_on = (_is_open(_in_one_chain(first)) and _near(first, second)) or _closes(first, second)
    return np.concatenate([first, second]) if goes_on else None


def _closes(first: Array, second: Array) -> bool:
    """Whether the second block lies ahead, in what is left of the gap."""
    ahead = dot(second[-1] - first[-1], first[-1] - first[-2]) > 0
    return bool(ahead and norm(second - first[0]).max() < norm(first[-1] - first[0]))


def _near(first: Array, second: Array) -> bool:
    size = max(np.ptp(first, axis=0).max(), np.ptp(second, axis=0).max())
    return bool(min(len(first), len(second)) < 3 or norm(first[[0, -1]] - second[0]).min() < _NEAR * size)


def _in_one_chain(points: Array) -> Array:
    """Two sides that are both listed in one direction become a chain from the trailing edge and back."""
    steps = norm(np.diff(points, axis=0))
    if len(steps) < _FEWEST or not 1 < (second := int(steps.argmax()) + 1) < len(points) - 1:
        return points
    a, b = points[:second], points[second:]
    apart = max(norm(a[0] - b[0]), norm(a[-1] - b[-1]))
    if apart > _NEAR * steps.max() or steps.max() < _JUMP_BACK * np.ptp(points[:, 0]):
        return points
    a, b = (a, b) if a[0, 0] < a[-1, 0] else (a[::-1], b[::-1])
    return np.concatenate([a[::-1], b[1:] if (a[0] == b[0]).all() else b])


def _without_outlier(block: Block, remarks: Remarks) -> Array:
    points = block.points
    if len(points) > _FEWEST and norm(points[-1] - points[-2]) > _FAR_OFF * np.ptp(points[:-1], axis=0).max():
        remarks.warnings.append(f"the last point of the contour from line {block.line} is far off, and is left out")
        return points[:-1]
    return points


def _loops(block: Block, remarks: Remarks) -> list[Block]:
    """A chain that comes back to its first point and goes on holds another contour, or stray points."""
    points = block.points
    reach = norm(points - points[0])
    back = np.flatnonzero((reach == 0) & (np.maximum.accumulate(reach) > 0))
    if not len(back) or not reach[back[0] :].any():
        return [block]
    first, rest = Block(block.line, points[: back[0] + 1]), Block(block.line + back[0] + 1, points[back[0] + 1 :])
    if len(rest.points) < _FEWEST:
        remarks.warnings.append(f"the stray points from line {rest.line} are left out")
        return [first]
    return [first, *_loops(rest, remarks)]
