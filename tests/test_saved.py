"""Results of format 1, as the first release wrote them, must open in every later one."""

import json
from pathlib import Path

import pytest

import fe_cases

SAVED = sorted((Path(__file__).parent / "saved").glob("*.json"))


def holds(new, old):
    """Later releases may add keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("path", SAVED, ids=lambda path: path.stem)
def test_a_saved_result_opens_whole(path):
    result = fe_cases.load_result(path)
    assert holds(result.to_dict(), json.loads(path.read_text()))
    assert "\n" in repr(result)


def test_a_later_format_is_refused(tmp_path):
    (tmp_path / "result.json").write_text('{"format": 99}')
    with pytest.raises(fe_cases.InputError, match="upgrade"):
        fe_cases.load_result(tmp_path)
