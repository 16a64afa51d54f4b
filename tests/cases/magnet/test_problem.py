import pytest

import fe_cases
from fe_cases import InputError, Magnet

ROD = {"circle": {"radius": 1}}
IRON = ROD | {"permeability": 5}
BAR = {"rectangle": [[2, -1], [3, 1]]}


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"regions": []}, "regions: there are none"),
        ({"regions": [{"current": 1}]}, "regions.0: a shape is missing"),
        ({"regions": [IRON | {"bh": "soft-steel"}]}, "regions.0: both permeability and bh"),
        ({"regions": [ROD | {"bh": "soft-steel", "remanence": [1, 0]}]}, "both remanence and bh"),
        ({"regions": [ROD | {"permeability": 0}]}, "regions.0.permeability"),
        ({"regions": [ROD | {"bh": "nowhere.csv"}]}, "nowhere.csv: cannot be read"),
        ({"regions": [IRON | {"bh_columns": ["T", "A/m"]}]}, "bh_columns describes a file"),
        ({"regions": [IRON], "length_unit": "in"}, "length_unit"),
        ({"regions": [ROD | {"current": 1}, {"circle": {"radius": 2}}]}, "regions.0 lies wholly under later regions"),
        ({"regions": [IRON], "multipoles": {"radius": 0.5}}, "multipoles: the circle holds iron .* into air"),
        ({"regions": [BAR | {"current": 1, "name": "c"}], "multipoles": {"radius": 2.01}}, r"current.*\(c\).*under 2$"),
        ({"regions": [IRON], "multipoles": {"radius": 9, "center": [2, 0]}}, "holds iron .* under 1$"),
        ({"regions": [IRON], "boundary": {"ellipse": {"axes": [3, 0.5]}}}, "boundary: .* over 2 times as large"),
        (
            {"regions": [IRON], "boundary": {"circle": {"radius": 2}}, "multipoles": {"radius": 1, "center": [5, 0]}},
            "boundary: it must hold the multipoles' circle",
        ),
    ],
)
def test_bad_input_is_named(keys, says):
    with pytest.raises(InputError, match=says):
        fe_cases.solve(Magnet(**keys))


@pytest.mark.parametrize(
    ("method", "region", "says"),
    [
        ("fd", BAR | {"current": 1}, "only circles and whole annuli about one centre"),
        ("fd", {"circle": {"radius": 0.5, "center": [0.1, 0]}}, "about one centre"),
        ("fd", {"annulus": {"radii": [2, 3], "angles": [0, 90]}, "current": 1}, "whole annuli"),
        ("exact", BAR | {"permeability": 2}, "concentric rings or one elliptic bar"),
        ("exact", {"annulus": {"radii": [2, 3]}, "bh": "soft-steel"}, "linear iron"),
    ],
)
def test_a_method_that_does_not_apply_gives_the_reason(method, region, says):
    with pytest.raises(InputError, match=says):
        fe_cases.solve(Magnet(background=[1, 0], regions=[IRON, region]), method)


def test_a_table_is_found_beside_the_case_file_and_the_input_loads_again(tmp_path):
    (tmp_path / "cgs.txt").write_text("1 5000\n10 15000\n")
    text = 'case = "magnet"\n[[regions]]\ncircle = { radius = 1 }\nbh = "cgs.txt"\nbh_columns = ["Oe", "G"]\n'
    (tmp_path / "case.toml").write_text(text)
    for problem in (fe_cases.load(tmp_path / "case.toml"), fe_cases.load("magnet-h")):
        assert fe_cases.load(problem.to_dict()) == problem
