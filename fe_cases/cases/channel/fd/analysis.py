"""The Jacobian of the difference equations at one state, and its eigenvalues (Wang 1982, sections 6 and 7)."""

import math

import numpy as np

from fe_cases.cases.channel.fd.flow import Flow
from fe_cases.core.arrays import Array
from fe_cases.core.method import Value
from fe_cases.core.table import Table
from fe_cases.fd import spectrum
from fe_cases.fd.banded import jacobian

MOST_POINTS = 401  # all eigenvalues cost the cube of this


def analyse_jacobian(flow: Flow, t: float, state: Array) -> tuple[dict[str, Value], dict[str, Table]]:
    """The stiffness and time-scale ratios, and the tables of the map and the eigenvalues."""
    if len(flow.x) > MOST_POINTS:
        return {"stiffness_ratio": Value(math.nan), "time_scale_ratio": Value(math.nan)}, {}
    y, given, sizes = flow.unknowns(state), flow.met_by(state), flow.sizes(state)
    with np.errstate(all="ignore"):
        # The thesis's maps keep the columns of held unknowns. Its eigenvalues are those of the free ones.
        whole = jacobian(lambda y: flow.rates(t, y, given), y, sizes, flow.band, flow.border).tocoo()
        tied = jacobian(lambda y: flow.rates(t, flow.filled(y, given), given), y, sizes, flow.band, flow.border)
    free = np.setdiff1d(np.arange(len(y)), flow.held)
    values = spectrum.eigenvalues(tied.toarray()[np.ix_(free, free)])
    rows, columns = (1 + spectrum.interleaved(index, len(flow.x), flow.count) for index in whole.coords)
    order = np.lexsort((columns, rows))
    entries = {"row": rows, "column": columns, "value": whole.data, "digit": spectrum.digit(whole.data)}
    ratios = {
        "stiffness_ratio": Value(spectrum.stiffness_ratio(values)),
        "time_scale_ratio": Value(spectrum.time_scale_ratio(values, len(flow.x) - 1)),
    }
    return ratios, {
        "eigenvalues": Table.from_columns({"real": values.real, "imaginary": values.imag}),
        "jacobian_map": Table.from_columns({name: column[order] for name, column in entries.items()}),
    }
