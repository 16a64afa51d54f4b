"""The loops that the key `dxf` asks for, unless a gap leaves them in doubt."""

from collections.abc import Sequence

import numpy as np

from fe_cases.core.arrays import Array, norm
from fe_cases.core.errors import InputError, place
from fe_cases.core.remarks import Remarks
from fe_cases.geometry.curves import Piece, backwards
from fe_cases.geometry.dxf.cells import Cells
from fe_cases.geometry.dxf.network import Network
from fe_cases.geometry.nearby import distance_to_segment
from fe_cases.geometry.precision import TO_SPARE

_CLEAR = 0.25  # of a stray line's length: with this much room round its loose end, it was not meant to reach anything
_TRIED = 200  # loose ends, among which the narrowest gap is looked for


def inside(cells: Cells, layers: Sequence[str], remarks: Remarks) -> list[tuple[Piece, ...]]:
    """The outlines, of which each one that lies in another is a hole in it. `layers` has that of each entity."""
    _check_closed(cells, cells.idle, layers, remarks)
    if not len(cells.outlines):
        raise InputError("it has no closed outline; draw one, or choose another `layer`")
    # The faces within one outline are those that its curves link, from one to the next.
    owners = {side: number for number, loop in enumerate(cells.loops) for side in loop}
    depths, loops = {-1: 0}, []
    for outline, parent in zip(cells.outlines.tolist(), cells.parents.tolist(), strict=True):
        depth = depths[parent] + 1
        found = [outline]
        for loop in found:
            beside = {owners[side ^ 1] for side in cells.loops[loop]}.difference(depths, [outline])
            depths |= dict.fromkeys(beside, depth)
            found += beside
        curves = cells.curves(outline)
        loops.append(backwards(curves) if depth % 2 else curves)

    outer = [side // 2 for outline in cells.outlines for side in cells.loops[outline]]
    if len(inner := np.setdiff1d(list({side // 2 for side in owners}), outer)):
        remarks.warnings.append(
            f"curves divide an outline into several faces, as at {place(cells.middles(inner[:1])[0])}, and these are "
            "all taken as one; pick a face with `at`, or outlines with `layer`"
        )
    return loops


def face_at(cells: Cells, at: Array, layers: Sequence[str], remarks: Remarks) -> list[tuple[Piece, ...]]:
    """The rim of the face that holds the point, and its holes."""
    network = cells.network
    if not np.isin(network.strands.owners[network.strands.feet(at[None], network.tolerance)[0]], cells.idle).all():
        raise InputError(f"the point at = {place(at)} lies on a curve; move it into the face that is meant")
    (face,) = cells.faces_at(at[None])
    idle = cells.idle[cells.idle_faces == face]
    if face < 0:
        low, high = (pick(network.strands.tips, axis=(0, 1)) for pick in (np.min, np.max))
        cause = f"the point at = {place(at)} lies in no closed face"
        if ((at > low) & (at < high)).all() and (gap := _narrowest_gap(cells.network, idle, layers)):
            raise InputError(f"{cause}, and {gap}")
        raise InputError(f"{cause}; move it into one, between {place(low)} and {place(high)} in the model's units")
    _check_closed(cells, idle, layers, remarks)
    return [cells.curves(loop) for loop in (face, *cells.outlines[cells.parents == face])]


def _check_closed(cells: Cells, idle: Array, layers: Sequence[str], remarks: Remarks) -> None:
    """Refuse these curves, which bound no face, if they look meant to."""
    if gap := _narrowest_gap(cells.network, idle, layers):
        raise InputError(gap)
    if len(idle):
        longest = idle[[cells.network.lengths[idle].argmax()]]
        remarks.warnings.append(
            f"curves that bound no face are ignored, as at {place(cells.middles(longest)[0])}; if one is meant to "
            "divide a face, extend it, and if it is a cut, give it in `slits`"
        )


def _narrowest_gap(network: Network, idle: Array, layers: Sequence[str]) -> str:
    """What to say of it. Empty if each loose end is only that of an overshoot or of a stray line."""
    found, degrees = [], network.degrees[network.tips]
    rows, ends = np.nonzero(degrees[idle] == 1)
    for curve, end in zip(idle[rows], ends, strict=True):
        tip, root = network.tips[curve, end], network.tips[curve, 1 - end]
        stray = network.degrees[root] > 2 or (network.degrees[root] == 1 and network.curves[curve].straight)
        width = _room(network, curve, tip)
        if not stray or width < _CLEAR * network.lengths[curve]:
            found.append((width, network.points[tip], layers[min(network.owners[curve])]))
        if len(found) >= _TRIED:
            break
    if not found:
        return ""
    width, point, layer = min(found, key=lambda gap: gap[0])
    return (
        f"an outline is not closed: a curve on layer {layer!r:.80} ends at {place(point)}, with a gap of {width:.2g}; "
        f"close it in the drawing or with snap = {TO_SPARE * width:.2g}, or leave it out with `layer` or `at`"
    )


def _room(network: Network, curve: int, tip: int) -> float:
    """From a loose end to the far end of its own chain, or to any other chain."""
    strands, point, own = network.strands, network.points[tip], network.chains == network.chains[curve]
    nodes = network.tips[own].ravel()
    room = norm(network.points[nodes[(network.degrees[nodes] != 2) & (nodes != tip)]] - point).min()
    from_chords = np.where(own[strands.owners], np.inf, distance_to_segment(point, *strands.tips.swapaxes(0, 1)))
    near = np.flatnonzero(from_chords - strands.bulges <= (from_chords + strands.bulges).min(initial=room))
    z = np.full(len(near), complex(*point))
    return float(np.abs(strands.at(near, strands.nearest(near, z))[0] - z).min(initial=room))
