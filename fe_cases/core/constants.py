"""Constants that several cases share. Physical ones are in SI units."""

import math

MU0 = 4e-7 * math.pi  # the permeability of the vacuum, as it was defined until 2019
ON_WALL = 1e-12  # of a rectangle's side: the round-off by which a computed probe may lie outside it
