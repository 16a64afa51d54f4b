"""Physical constants, in SI units."""

import math

MU0 = 4e-7 * math.pi  # the permeability of the vacuum, as it was defined until 2019
