import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fe_cases
from fe_cases.core import limits
from fe_cases.examples import path_of
from fe_cases.formats.casefile import parse_setting
from fe_cases.formats.text import read_rows

CASE = '# Maße\ncase = "generator"\nelectrode = 2\nvanes = [{ x = [4, 10], y = 3e-1 }]\n'


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_case_file_in_any_encoding_and_line_end(tmp_path, encoding, end):
    (tmp_path / "case.toml").write_bytes(CASE.replace("\n", end).encode(encoding))
    assert fe_cases.load(tmp_path / "case.toml") == fe_cases.Generator(electrode=2, vanes=[{"x": [4, 10], "y": 0.3}])


@pytest.mark.parametrize(
    "text", [CASE.upper(), CASE.replace("-", "\u2212"), CASE.replace(" ", "\t"), CASE.replace(" ", "\u00a0")]
)
def test_a_case_file_as_people_type_it(tmp_path, text):
    (tmp_path / "case.toml").write_text(text, "utf-8")
    assert fe_cases.load(tmp_path / "case.toml").vanes[0].y == 0.3


@pytest.mark.parametrize(
    "line",
    ["-1.5 2e3", "-1,5;2000", "-1.5,2000,", "\u22121.5\t2.0D+3", '"-1,5","2000"', "-1,5\t2000", "-1.5 2000 # note"],
)
def test_numbers_as_people_save_them(tmp_path, line):
    (tmp_path / "table").write_text(f"a title\n\n{line}\n", "utf-8")
    assert [(row.line, row.numbers) for row in read_rows(tmp_path / "table") if row.numbers] == [(3, (-1.5, 2000))]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", '"case" is missing'),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"efold = 0,5", "line 1"),
        (b"a = " + b"[" * 9000, "nested"),
    ],
)
def test_what_is_no_case_file_is_named(tmp_path, content, words):
    (tmp_path / "case.toml").write_bytes(content)
    with pytest.raises(fe_cases.InputError, match=f"case.toml: .*{words}"):
        fe_cases.load(tmp_path / "case.toml")


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "case.toml").open("wb") as file:
        file.truncate(1000 * limits.TEXT_BYTES)
    with pytest.raises(fe_cases.InputError, match="limit of 16 MB"):
        fe_cases.load(tmp_path / "case.toml")


@pytest.mark.parametrize(
    ("text", "value"), [("2", 2), (".5", 0.5), ("wang", "wang"), ("0012", "0012"), ("[1, 2]", [1, 2]), ("a=b", "a=b")]
)
def test_a_setting_is_a_toml_value_or_a_word(text, value):
    assert parse_setting(f"key={text}") == ("key", value)


@given(
    st.sampled_from(["generator", "poisson", "duct", "magnet", "cavity", "channel"]),
    st.integers(0, 900),
    st.integers(0, 9),
    st.binary(max_size=6),
)
def test_a_damaged_case_file_gives_a_problem_or_an_input_error(tmp_path_factory, example, at, lost, added):
    whole, path = path_of(example).read_bytes(), tmp_path_factory.getbasetemp() / "damaged.toml"
    at %= len(whole)
    path.write_bytes(whole[:at] + added + whole[at + lost :])
    with contextlib.suppress(fe_cases.InputError):
        problem = fe_cases.load(path)
        assert fe_cases.load(problem.to_dict()) == problem
