import numpy as np
import pytest

MU0 = 4e-7 * np.pi
_H = np.r_[0, 25 * 2.0 ** np.arange(15)]
_NOISY = np.geomspace(10, 3e5, 60)
TABLES = {
    "coarse": (_H, MU0 * _H + 1.4 * np.tanh(_H / 400) + 0.65 * _H / (_H + 9000)),
    "sharp knee": ([60, 120, 150, 1e3, 1e4], [0.75, 1.5, 1.52, 1.55, 1.58]),
    "toe, cut short": ([20, 60, 130, 200, 240, 340, 650, 3000], [0.003, 0.014, 0.05, 0.15, 0.5, 1.0, 1.4, 1.65]),
    "noisy": (_NOISY * (1 + 0.05 * np.sin(np.arange(60) ** 2)), MU0 * _NOISY + 2 * _NOISY / (_NOISY + 350)),
}


@pytest.fixture(params=TABLES)
def table(request, tmp_path):
    """A B-H file, and its columns."""
    strength, flux = np.array(TABLES[request.param])
    path = tmp_path / "steel.csv"
    np.savetxt(path, np.column_stack([strength, flux]), delimiter=",", header="H (A/m),B (T)", comments="")
    return path, strength, flux
