import csv

import duct_sor
import pytest


def test_the_search_finds_the_printed_table(tmp_path):
    duct_sor.study(tmp_path, (21, 41))
    rows, free = (
        list(csv.DictReader((tmp_path / name).read_text().splitlines())) for name in ("sor.csv", "free-side.csv")
    )
    assert len(rows) == 6
    for row in rows:
        assert abs(int(row["sweeps"]) - int(row["printed sweeps"])) <= 1
        assert 2 - float(row["omega"]) == pytest.approx(2 - float(row["printed omega"]), rel=0.02)
    assert [float(row["flow_rate"]) for row in free] == pytest.approx([0.9147267] * 2, abs=1e-4)
    assert (tmp_path / "sor.png").read_bytes().startswith(b"\x89PNG")
