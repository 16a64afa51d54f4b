"""The one text layer under every reader: encodings, line ends, and numbers as people write them."""

import codecs
import re
import stat
from dataclasses import dataclass
from pathlib import Path

from fe_cases.core import limits
from fe_cases.core.errors import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\ufeff": None, "\x1a": None})
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?")
_COMMA_NUMBER = re.compile(r"[+-]?[0-9]*,[0-9]+(?:[eEdD][+-]?[0-9]+)?")
_SNIFFED, _ZEROS = 400, 0.8  # bytes, and the share of every other one that is 0 in UTF-16 of mostly Latin letters


@dataclass(frozen=True)
class Row:
    """One line of a table. `numbers` is empty unless every cell is a number."""

    line: int
    text: str
    cells: tuple[str, ...]
    numbers: tuple[float, ...]


def read_bytes(path: Path, limit: int = limits.TEXT_BYTES) -> bytes:
    try:
        if not stat.S_ISREG(mode := path.stat().st_mode) and not stat.S_ISFIFO(mode):
            raise InputError(f"{path}: this is a folder or a device; give a file")
        content = b""
        if path.stat().st_size <= limit:
            with path.open("rb") as file:
                content = file.read(path.stat().st_size or limit + 1)
        if max(path.stat().st_size, len(content)) > limit:
            raise InputError(f"{path}: the file is larger than the limit of {limit // 10**6} MB")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from None
    return content


def read_text(path: Path, limit: int = limits.TEXT_BYTES) -> str:
    return decoded(read_bytes(path, limit), path)


def decoded(content: bytes, path: Path) -> str:
    """A file's text with plain line ends, minus signs and spaces, whatever its encoding."""
    try:
        text = _decoded(content)
    except UnicodeError:
        raise InputError(f"{path}: the text is cut short or damaged; save it again as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file; export it as plain text")
    return tidied(text)


def tidied(text: str) -> str:
    return re.sub(r"\r*\n|\r", "\n", text).translate(_LOOKALIKES)


def read_rows(path: Path) -> list[Row]:
    """Every line, the empty ones too, split at semicolons, commas, tabs or spaces."""
    return [_row(line, text.strip()) for line, text in enumerate(read_text(path).split("\n"), start=1)]


def number(cell: str) -> float | None:
    """The finite number in a cell, with a decimal point or comma and an E or D exponent."""
    cell = cell.replace("\u2013", "-")
    if not (_NUMBER.fullmatch(cell) or _COMMA_NUMBER.fullmatch(cell)):
        return None
    value = float(cell.lower().replace(",", ".").replace("d", "e"))
    return value if abs(value) < limits.FINITE else None


def _decoded(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding)
    for zeros, encoding in ((content[1:_SNIFFED:2], "utf-16-le"), (content[0:_SNIFFED:2], "utf-16-be")):
        if zeros.count(0) > _ZEROS * len(zeros):
            return content.decode(encoding)
    for encoding in ("utf-8", "cp1252"):
        try:
            return content.decode(encoding)
        except UnicodeError:
            continue
    return content.decode("latin-1")


def _row(line: int, text: str) -> Row:
    cells = _cells(text)
    numbers = [number(cell) for cell in cells]
    return Row(line, text, cells, () if None in numbers else tuple(n for n in numbers if n is not None))


def _cells(text: str) -> tuple[str, ...]:
    body = re.split(r"\s[#!]", text)[0] if re.match(r"[\d+\-.]", text) else text
    words = [word.strip("\"'") for word in body.split()]
    if ";" in body:
        cells = body.split(";")
    elif len(words) > 1 and all(number(word) is not None for word in words):
        cells = words  # here a comma can only be a decimal one
    elif quoted := re.findall(r'"([^"]*)"', body) if re.fullmatch(r'(?:"[^"]*"\s*,?\s*)+', body) else []:
        cells = quoted
    elif "\t" in body and not re.search(r",\s", body):
        cells = body.split("\t")
    elif "," in body:
        cells = body.split(",")
    else:
        cells = words
    cells = [cell.strip().strip("\"'").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    while cells and not cells[0]:
        cells.pop(0)
    return tuple(cells)
