"""A drawing's curves with their small gaps closed, cut into pieces that touch only at their ends."""

from collections.abc import Sequence

import numpy as np

from fe_cases.core.arrays import EPSILON, Array, norm
from fe_cases.core.errors import InputError, place
from fe_cases.core.remarks import Remarks
from fe_cases.geometry.arrangement import arranged
from fe_cases.geometry.curves import Piece
from fe_cases.geometry.dxf.gaps import stops_of
from fe_cases.geometry.dxf.joints import Gap, joined, with_sound_cusps
from fe_cases.geometry.dxf.network import Network
from fe_cases.geometry.misses import SLIVER
from fe_cases.geometry.nearby import SAME_POINT

_GAP = 1e-4  # of the drawing's size: the widest gap that is closed, unless `snap` is given
_ROUND_OFF = 1e-6  # of its size: no feature is drawn this small
_DIGITS = 100 * EPSILON  # of its distance from (0, 0): what its curves lose there
_SAMPLES = np.linspace(0, 1, 17)  # along a curve, for its size


def mended(strokes: Sequence[Sequence[Piece]], snap: float | None, remarks: Remarks) -> Network:
    """`strokes` are the curves of each entity."""
    drawn = [(curve, frozenset([number])) for number, own in enumerate(strokes) for curve in own]
    samples = np.reshape([curve.at(_SAMPLES) for curve, _ in drawn], (-1, len(_SAMPLES), 2))
    size = float(np.ptp(samples, axis=(0, 1)).max()) if drawn else 0.0
    if size * _ROUND_OFF <= (digits := _DIGITS * np.abs(samples).max(initial=0.0)):
        raise InputError("its curves have no size, or too little for their distance from (0, 0); move it nearer")
    tolerance = max(SAME_POINT * size, digits)
    widest = max(_GAP * size if snap is None else snap, SLIVER * tolerance)
    round_off = max(min(_ROUND_OFF * size, widest), SLIVER * tolerance)
    network = Network([curve for curve, _ in drawn], [owners for _, owners in drawn], tolerance)
    network = network.only(np.flatnonzero(norm(samples - samples[:, :1]).max(axis=1) > tolerance))

    network, twins = network.without_twins(tolerance)
    network, gaps = joined(network, stops_of(network, widest, round_off), widest)
    if not (network.curves and network.lengths.sum() > widest):
        raise InputError(
            f"nothing is left of it once gaps of {widest:.2g} are closed; set a smaller snap, or delete what lies far "
            "off the part"
        )
    network, overlaps = network.without_twins(widest)
    network = with_sound_cusps(network, widest)
    # What is still to be cut crosses at a fine feature, or where a spline leaves a joint along another curve.
    pieces, parents = arranged(network.curves, np.zeros((0, 2)), tolerance)
    owners = [frozenset().union(*(network.owners[k] for k in own)) for own in parents]
    network, lenses = Network(pieces, owners, SLIVER * tolerance).without_twins(widest)
    doubted = round_off if snap is None else np.inf
    _report([gap for gap in gaps if gap.width > tolerance], twins + overlaps + lenses, doubted, remarks)
    return network


def _report(gaps: list[Gap], twins: list[tuple[float, Array]], doubted: float, remarks: Remarks) -> None:
    """A loose end is surely a slip. Two whole outlines that are over `doubted` apart may be meant to be."""
    if gaps:
        worst = max(gaps, key=lambda gap: gap.width)
        count = f"{len(gaps)} small gaps are closed, the widest" if len(gaps) > 1 else "a small gap is closed,"
        remarks.notes.append(f"{count} of {worst.width:.1e} at {place(worst.place)}")
    if twins:
        remarks.notes.append(f"curves that are drawn over each other count once, as at {place(twins[0][1])}")
    misses = [*twins, *((gap.width, gap.place) for gap in gaps if not gap.loose)]
    width, where = max(misses, key=lambda miss: miss[0], default=(0.0, np.zeros(2)))
    if width > doubted:
        remarks.warnings.append(
            f"curves that lie {width:.1e} apart at {place(where)} are joined; if a gap or a layer is meant there, "
            f"set snap below {width:.1e}"
        )
