import numpy as np
import pytest

from fe_cases.fd.exterior import exterior_matrix
from fe_cases.geometry.curves import Arc


@pytest.mark.parametrize("inner", [Arc((0, 0), (1.5, 1.5)), Arc((0.3, -0.2), (2.5, 1.2), 0.7), Arc((0, 0), (1, 2))])
def test_it_carries_a_bounded_harmonic_function_outward(inner):
    def u(points):
        z = points @ [1, 1j]
        return 3 + ((1 + 2j) / (z - 0.2)).real + np.log(np.abs((z - 0.3j) / (z + 0.1)))

    outside = np.array([[3.0, 1], [-2, -2.5], [0, 400]])
    assert exterior_matrix(inner, 128, outside) @ u(inner.at(np.arange(128) / 128)) == pytest.approx(
        u(outside), abs=1e-12
    )
