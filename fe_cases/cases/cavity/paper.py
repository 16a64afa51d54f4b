"""The book prints no numbers, so the methods check each other on its test problem. A published benchmark follows."""

import math
from collections.abc import Iterator

from fe_cases.cases.cavity.problem import Cavity, FdOptions, Walls
from fe_cases.driver.claims import Claim, measured
from fe_cases.driver.refine import refine

CITATION = "OpenStax, Transport Phenomena (2010)"


def claims() -> Iterator[Claim]:
    creeping = [refine(Cavity(), method) for method in ("fem", "fd")]
    yield Claim("sliding top: vortex_psi", None, measured(creeping, "vortex_psi"))
    yield Claim("sliding top: height of the vortex", None, measured(creeping, "vortex_center", 1))
    yield Claim("sliding top: vortex_vorticity", None, measured(creeping, "vortex_vorticity"))
    halved = [refine(Cavity(depth=0.5, walls=Walls(bottom="symmetry")), method) for method in ("fem", "fd")]
    yield Claim("symmetry floor: vortex_psi", None, measured(halved, "vortex_psi"))

    truth = creeping[0]["vortex_psi"].value
    coarse, fine = (refine(Cavity(fd=FdOptions(grid=(n, n))), "fd")["vortex_psi"].value - truth for n in (39, 77))
    yield Claim("order of the scheme, halving the 20 x 20 grid", 2, {"fd": (math.log2(coarse / fine), None)}, 0.05)

    result = [refine(Cavity(reynolds=1000, probes=((0.5, 0.5),)), "fem")]
    source = "Re 1000, Botella and Peyret (1998)"
    yield Claim(f"{source}: vortex_psi", -0.1189366, measured(result, "vortex_psi"), 5e-8)
    for axis, (name, center, velocity) in enumerate((("x", 0.5308, -0.0620561), ("y", 0.5652, 0.0257995))):
        yield Claim(f"{source}: {name} of the vortex", center, measured(result, "vortex_center", axis), 5e-5)
        yield Claim(
            f"{source}: {'uv'[axis]} in the middle", velocity, measured(result, "probe_velocity", 0, axis), 5e-8
        )
