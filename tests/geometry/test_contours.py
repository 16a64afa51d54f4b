import numpy as np
import pytest

from fe_cases.cases.airfoil.profiles.naca import naca
from fe_cases.cases.airfoil.profiles.splines import corners_of
from fe_cases.geometry.contours import Contour
from fe_cases.geometry.curves import Arc


def test_nearest_and_peak_on_a_circle():
    circle, points = Contour((Arc((1, 2), (3, 3)),)), np.random.default_rng(0).uniform(-5, 5, (50, 2))
    assert circle.nearest(points)[1] == pytest.approx(np.hypot(*(points - [1, 2]).T) - 3, abs=1e-12)
    assert circle.peak(lambda at: at @ [3, 4]) == pytest.approx([2.8, 4.4], abs=1e-10)


@pytest.mark.parametrize(
    ("digits", "printed"),  # Abbott and von Doenhoff, in percent
    [("0012", [[30, 6.002], [5, -3.555]]), ("2412", [[30, 7.88], [10, -3.75]]), ("23012", [[25, 7.60], [40, -4.48]])],
)
def test_naca_ordinates(digits, printed):
    # Closing the edge takes off 0.126% of the chord times x.
    points = np.array(printed) / 100
    assert naca(digits).nearest(points)[1] == pytest.approx(0.00126 * points[:, 0], abs=1.5e-4)


def test_a_step_is_a_corner_and_a_coarse_nose_is_not():
    points = np.array([[10, 0], [6, 0.7], [2, 0.8], [0.5, 0.45], [0, 0], [0.5, -0.4], [3, -0.6], [6, -0.5], [6, 0.2]])
    assert corners_of(np.r_[points, [[8, 0.1], [10, 0]]]).tolist() == [7, 8]
