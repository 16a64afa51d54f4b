"""The report prints no results, so its three examples are checked by one method against another."""

import math
from collections.abc import Iterator

from fe_cases.cases.generator.problem import Generator, Vane
from fe_cases.driver.claims import Claim, measured
from fe_cases.driver.refine import refine

CITATION = "Lynch, Gherson and Lykoudis (1978)"

_VANES = (Vane(x=(4, 10), y=0.3), Vane(x=(3, 5), y=0.7))


def claims() -> Iterator[Claim]:
    cut_off = [refine(Generator(electrode=2), method) for method in ("exact", "fem", "fd")]
    for name in ("conductance", "best_efficiency"):
        yield Claim(f"cut-off field, no vanes: {name}", None, measured(cut_off, name))
    for count in range(3):
        example = Generator(electrode=2, efold=1, vanes=_VANES[:count])
        results = [refine(example, method) for method in ("fem", "fd")]
        for name in ("conductance", "best_efficiency"):
            yield Claim(f"example {count + 1}: {name}", None, measured(results, name))

    truth = results[0]["conductance"].value
    grids = [example.replace({"fd.grid": grid}) for grid in ([161, 81], [321, 161])]
    coarse, fine = (refine(grid, "fd")["conductance"].value - truth for grid in grids)
    yield Claim("order of the scheme, as the report guesses it", 1, {"fd": (math.log2(coarse / fine), None)}, 0.05)
