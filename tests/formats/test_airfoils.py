from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fe_cases import Airfoil, InputError
from fe_cases.cases.airfoil.problem import section_of

X = np.sin(np.linspace(0, np.pi / 2, 25)) ** 2
CAMBER, HALF = 0.12 * X * (1 - X), 0.15 * np.sqrt(X) * (1 - X)
UPPER, LOWER = np.column_stack([X, CAMBER + HALF]), np.column_stack([X, CAMBER - HALF])
SELIG = np.concatenate([UPPER[::-1], LOWER[1:]])


def lines(points, form="{:.9f} {:.9f}"):
    return "".join(form.format(*point) + "\n" for point in points)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    file = tmp_path_factory.mktemp("airfoils") / "wing.dat"

    def section(text):
        file.write_text(text, "utf-8")
        return section_of(Airfoil(bodies=[{"file": file}]))

    return section


def outline(section):
    return section.contours[0].at(np.linspace(0, 1, 50)) + section.origin


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("title\n2412\n" + lines(SELIG[::-1]) + "\n3 May 2014\n", None),
        ("title\n25. 25.\n\n" + lines(UPPER) + "\n" + lines(LOWER), None),
        ("title\n23 20\n\n" + lines(UPPER) + "\n" + lines(LOWER), None),
        ("25 25\n" + lines(UPPER) + lines(LOWER), None),
        ("upper\n" + lines(UPPER[::-1]) + "lower\n" + lines(LOWER[::-1]), None),
        (lines(SELIG[:9]) + "\n" + lines(SELIG[9:]), None),
        (lines(SELIG, "{:.9f} {:.9f}\n"), None),
        (lines(SELIG[:-1]), None),
        (lines(LOWER) + lines(UPPER[-2::-1]), None),
        ("x,y,z\n" + lines(SELIG, "{:.9f},{:.9f},0"), None),
        (lines(SELIG, "{:.9f};{:.9f}").replace(".", ","), None),
        ("title\n-2 3 -2.5 3.5\n" + lines(SELIG), None),
        (lines(SELIG[:9]) + lines(SELIG[8:]), None),
        (lines(SELIG[:9]) + "0.7 ......\n" + lines(SELIG[9:]), "line 10 has no y"),
        (lines(SELIG) + "\n0.99 0.001\n", "stray"),
        (lines(SELIG, "{:.9f},,{:.9f},wing"), None),
        ("1 (0)\n" + lines(SELIG[1:]), "brackets"),
        (lines(SELIG) + "100 0\n", "far off"),
        (lines(SELIG) + "with a flap\n" + lines(SELIG * [1, 1.1]), "another airfoil"),
    ],
    ids=lambda value: value and value[:12],
)
def test_forms_of_one_airfoil(read, text, warning):
    section = read(text)
    assert len(section.contours) == 1
    assert outline(section) == pytest.approx(outline(read(lines(SELIG))), abs=1e-8)
    assert [warning in said for said in section.remarks.warnings] == [True] * bool(warning)


@pytest.mark.parametrize("separator", ["999.0 999.0\n", "flap\n", "\n", ""])
def test_two_elements(read, separator):
    section = read(lines(SELIG) + separator + lines(0.3 * SELIG + [1, -0.1]))
    assert [contour.size for contour in section.contours] == pytest.approx([1, 0.3], abs=1e-3)


@pytest.mark.parametrize(("gap", "kind"), [(0.01, "notes"), (0.1, "warnings")])
def test_a_blunt_edge_is_thinned(read, gap, kind):
    blunt = SELIG + np.outer(np.sign(24 - np.arange(49)) * SELIG[:, 0], [0, gap / 2])
    for text in (lines(blunt), "1 0\n" + lines(blunt) + "1 0\n"):
        section = read(text)
        assert outline(section) == pytest.approx(outline(read(lines(SELIG))), abs=1e-8)
        assert f"gap of {100 * gap:g}%" in getattr(section.remarks, kind)[0]


def test_crossed_sides_are_parted(read):
    crossed = SELIG.copy()
    crossed[-2, 1] = crossed[1, 1] + 1e-4
    section = read(lines(crossed))
    assert "cross" in section.remarks.warnings[0]
    assert np.abs(section.contours[0].nearest(crossed - section.origin)[1]).max() < 1e-3


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (lines(UPPER), "open"),
        ("a title alone\n", "no coordinates"),
        (lines(SELIG[:9]) + "0.7 O.05\n" + lines(SELIG[9:]), "line 10"),
        (lines(SELIG * np.column_stack([np.ones(49), np.sign(SELIG[:, 0] - 0.4)])), "crosses itself"),
        (lines(SELIG * [1, 0]), "thickness"),
    ],
    ids=lambda value: value[:12],
)
def test_refusals(read, text, says):
    with pytest.raises(InputError, match=says):
        read(text)


@given(
    st.lists(
        st.sampled_from(["0 0", "1 0", "0.5 0.1", "0.5 -0.1", "0.2 0", "1 .01", "3 3", "999 999", "", "a", "1 2 3"])
    )
)
def test_any_rows_give_a_section_or_a_refusal(read, rows):
    with suppress(InputError):
        assert read("\n".join(rows)).chord > 0
