import numpy as np
import pytest

import fe_cases


@pytest.fixture
def air():
    """Make a channel of air, 1 m long, in uniform flow at Mach 0.5. Its sound speed is 400 m/s."""

    def make(**keys):
        given = {
            "length": 1,
            "gas": {"constant": 2000 / 7, "gamma": 1.4},
            "inlet": {"pressure": 1e5, "temperature": 400},
            "outlet": {"pressure": 1e5},
            "initial": {"density": 0.875, "velocity": 200, "temperature": 400},
            "times": [1e-3],
        }
        return fe_cases.Channel(**given | keys)

    return make


@pytest.fixture
def simple_wave():
    """The exact pressure and velocity in that air while its outlet's pressure falls, by characteristics."""
    from scipy.optimize import brentq

    def exact(drop, t, stations):
        def left_at(start):
            pressure = 1e5 * (1 - drop(start))
            sound = 400 * (pressure / 1e5) ** (1 / 7)
            return pressure, 200 + 5 * (400 - sound), sound

        def miss(start, x):
            _, velocity, sound = left_at(start)
            return 1 + (velocity - sound) * (t - start) - x

        starts = [brentq(miss, 0, t, (x,), xtol=1e-18) if miss(0, x) < 0 else 0 for x in stations]
        return np.array([left_at(start)[:2] for start in starts]).T

    return exact
