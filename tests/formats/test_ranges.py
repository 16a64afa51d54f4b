from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fe_cases import InputError
from fe_cases.formats.ranges import values_of


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("4", [4]),
        ("0, .5,1e-3,\u22122", [0, 0.5, 0.001, -2]),
        ("[3,5],[4, 10]", [[3, 5], [4, 10]]),
        ("{ x = [3, 5], y = 0.5 },{}", [{"x": [3, 5], "y": 0.5}, {}]),
        ("five-point,0012,true", ["five-point", "0012", True]),
        ("max(x, y),'a,b',\"c]\"", ["max(x, y)", "a,b", "c]"]),
        ("0:0.5:0.1", [0.0, 0.1, 0.2, 0.3, 0.4, 0.5]),
        ("-4:4:4", [-4, 0, 4]),
        ("1:0:-0.4", [1.0, 0.6, 0.2]),
        ("2:2:1", [2]),
        ("0:1:0.500000000001", [0.0, 0.500000000001, 1.0]),
        ("0,10:30:10", [0, 10, 20, 30]),
    ],
)
def test_lists_and_ranges(text, values):
    assert repr(values_of(text)) == repr(values)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("1,,2", "empty"),
        ("[1,2", "brackets"),
        ("1],[2", "brackets"),
        ("0:1", "START:STOP:STEP"),
        ("0:x:1", "START:STOP:STEP"),
        ("0:1:0", "never"),
        ("0:1:-1", "never"),
        ("0:1:1e-90", "limit"),
        ("0:6000:1,0:6000:1", "limit"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        values_of(text)


@given(st.integers(-999, 999), st.integers(1, 99), st.integers(0, 200))
def test_a_range_gives_the_numbers_as_they_would_be_typed(start, step, count):
    typed = [f"{start + n * step}e-2" for n in range(count + 1)]
    assert values_of(f"{typed[0]}:{typed[-1]}:{step}e-2") == list(map(float, typed))


@given(st.text("0123456789.,:-e[]{}()\"'\\ x=\n", max_size=16))
def test_any_text_gives_values_or_a_refusal(text):
    with suppress(InputError):
        assert values_of(text)
