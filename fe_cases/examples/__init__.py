"""The built-in case files. The first line of each says what it is."""

import json
import os
import re
from pathlib import Path

from fe_cases.core.errors import InputError, unknown

_FOLDER = Path(__file__).parent


def titles() -> dict[str, str]:
    files = sorted(_FOLDER.glob("*.toml"), key=lambda file: file.stem)
    return {file.stem: file.read_text("utf-8").partition("\n")[0].lstrip("# ") for file in files}


def path_of(name: str) -> Path:
    if name.lower() not in (known := titles()):
        raise unknown("example", name, known)
    return _FOLDER / f"{name.lower()}.toml"


def text_of(name: str) -> str:
    """The example as a case file that runs from anywhere: the files that it names get their full paths."""

    def in_full(found: re.Match[str]) -> str:
        return json.dumps(str(_FOLDER / found[1]), ensure_ascii=False) if (_FOLDER / found[1]).is_file() else found[0]

    return re.sub(r'"([\w-]+\.\w+)"', in_full, path_of(name).read_text("utf-8"))


def resolve(source: str | os.PathLike[str]) -> Path:
    """The file of that name if there is one, else the example."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected the name of a case file or an example, not {source!r:.60}")
    path = Path(source)
    if path.suffix or len(path.parts) != 1 or os.path.isfile(path):  # noqa: PTH113 (Path.is_file can raise)
        return path
    try:
        return path_of(str(source))
    except InputError as error:
        raise InputError(f"there is no such file, and it is an {error}") from None
