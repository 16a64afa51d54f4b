import contextlib
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fe_cases import InputError
from fe_cases.core.expression import expression, in_plane


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-x^2 + 2**y**2 / 4", 124),
        ("SIN(pi / x) * max(x, y, 1) + abs(\u22121)", 4),
        ("where(1 < x <= 2 and not y > 3, 7, 8)", 7),
        ("(x > 1) - (y > 1) - (y > 2)", -1),
        ("atan2(y, x) - ln(e)", math.atan(1.5) - 1),
        ("9**9**9**9", math.inf),
    ],
)
def test_arithmetic(text, value):
    assert expression(text, "x", "y")(x=2, y=3) == pytest.approx(value)


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os')",
        "x.real",
        "[x][0]",
        "lambda: 1",
        "'a'",
        "x if y else 1",
        "2x",
        "z",
        "sin(x, y)",
        "x # y",
        "1j",
        "",
        "-" * 150 + "x",
        "(" * 900 + "x" + ")" * 900,
        "x+" * 1500 + "x",
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(InputError, match="expression"):
        expression(text, "x", "y")


def test_time_is_not_temperature():
    assert expression("T - t", "t", "T")(t=1, T=300) == 299
    with pytest.raises(InputError, match="unknown name 'T'"):
        expression("T", "t")


def test_a_root_survives_round_off_at_an_edge_and_no_more():
    assert in_plane("sqrt(x)", np.array([[-1e-17, 1]]), "key") == 0
    with pytest.raises(InputError, match=r"key: .*no finite value at \(-1e-06, 1\)"):
        in_plane("sqrt(x)", np.array([[-1e-6, 1]]), "key")


@settings(max_examples=500)
@given(
    st.lists(
        st.sampled_from(
            [*"x1.0e+-*/^()<,= ", "**", "min(", "where(", "erf(", "not ", " or ", "\0", "\ud800", "9" * 400]
        ),
        max_size=12,
    ).map("".join)
    | st.text()
)
def test_any_text_gives_numbers_or_an_input_error(text):
    with contextlib.suppress(InputError):
        assert expression(text, "x")(x=np.array([-1, 0, 1e300])).shape == (3,)
