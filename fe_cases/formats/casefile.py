"""Case files, saved results, and the values that the command line gives for keys."""

import json
import tomllib
from pathlib import Path
from typing import Any

from fe_cases.core import limits
from fe_cases.core.errors import InputError
from fe_cases.formats.output import FORMAT
from fe_cases.formats.text import number, read_text, tidied


def read_case(path: Path) -> dict[str, Any]:
    """The keys of a TOML case file, or the input of a result.json."""
    if path.suffix.lower() == ".json":
        record = read_record(path)
        keys = record.get("input", record)
        if not isinstance(keys, dict):
            raise InputError(f"{path}: its input is not a table of keys")
        return keys
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: the brackets are nested too deeply") from None
    except ValueError as error:
        raise InputError(
            f"{path}: not valid TOML: {error}. Write key = value, with straight quotes round a text, "
            "and numbers such as 0.5 or 1e-3"
        ) from None


def read_record(path: Path) -> dict[str, Any]:
    text = read_text(path, limits.MESH_BYTES)
    try:
        record = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    if not isinstance(record, dict):
        raise InputError(f"{path}: this is not a result of fe-cases")
    if record.get("format", FORMAT) != FORMAT:
        raise InputError(f"{path}: its format {record['format']!r:.20} is not known to this release; upgrade fe-cases")
    return record


def parse_value(text: str) -> Any:
    """A TOML value. A bare word is a string."""
    text = tidied(text).strip()
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        if text.startswith(("[", "{", '"', "'")):
            raise InputError(f"{text[:60]!r} is not a valid TOML value; check its brackets and quotes") from None
    # TOML has no .5, but people do. Whole numbers with a leading zero stay words: naca=0012.
    loose = number(text) if "." in text else None
    return text if loose is None else loose


def parse_setting(setting: str) -> tuple[str, Any]:
    """KEY=VALUE, as `--set` takes it."""
    key, equals, value = setting.partition("=")
    if not (equals and key.strip()):
        raise InputError(f"--set {setting[:60]}: write KEY=VALUE, such as fem.degree=4")
    return key.strip(), parse_value(value)
