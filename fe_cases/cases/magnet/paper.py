"""The iron ring of the paper. Its airfoils are with the airfoil case."""

from collections.abc import Iterator

from fe_cases.cases.magnet.problem import Magnet, Part
from fe_cases.cases.magnet.steel import BUILT_IN
from fe_cases.driver.claims import Claim, Measured, measured
from fe_cases.driver.refine import refine
from fe_cases.geometry.shapes import Annulus

CITATION = "Caspi, Helm and Laslett (1985)"

_RING = Annulus(radii=(0.7, 1.1))
_GAUSS = 1e4  # in a tesla


def claims() -> Iterator[Claim]:
    linear = Magnet(background=(0, 0.1), probes=((0, 0),), regions=(Part(annulus=_RING, permeability=10),))
    results = [refine(linear, "exact"), refine(linear, "fem", 1e-8), refine(linear, "fd", 1e-5)]
    inner = _in_gauss(measured(results, "probe_field", 0, 1))
    yield Claim("ring of permeability 10 in 1000 G: inner field, in theory", 453.52, inner, 0.005)
    yield Claim("the same, by the paper's program", 453.86, inner, reason="its mesh is not given; it is 7e-4 off")

    # The field in the bore is least and greatest at its wall, across and along the background.
    steel = Magnet(background=(0, 1), probes=((0, 0.7), (0.7, 0)), regions=(Part(annulus=_RING, bh=BUILT_IN),))
    results = [refine(steel, "fem", 1e-4), refine(steel, "fd", 3e-3)]
    reason = f"the paper's B-H table is not given; ours is {BUILT_IN}, another steel"
    for probe, (which, printed) in enumerate((("least", 6800), ("greatest", 7800))):
        inner = _in_gauss(measured(results, "probe_field", probe, 1))
        yield Claim(f"saturated ring in 10000 G: {which} field in the bore", printed, inner, reason=reason)


def _in_gauss(found: dict[str, Measured]) -> dict[str, Measured]:
    return {method: (_GAUSS * value, error and _GAUSS * error) for method, (value, error) in found.items()}
