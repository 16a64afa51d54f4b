"""Shapes painted in order, later over earlier, and the curves that stay in sight."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from fe_cases.core import limits
from fe_cases.core.arrays import Array, norm
from fe_cases.core.errors import InputError
from fe_cases.core.remarks import Remarks
from fe_cases.geometry.arrangement import arranged
from fe_cases.geometry.curves import Piece
from fe_cases.geometry.drawing import Drawing, onto_curves, regions_beside
from fe_cases.geometry.dxf.faces import loops_of
from fe_cases.geometry.misses import SLIVER
from fe_cases.geometry.parts import part_of_shape, part_of_slit
from fe_cases.geometry.paths import chain_of
from fe_cases.geometry.placement import placement_of
from fe_cases.geometry.precision import Precision
from fe_cases.geometry.regions import Region, Slit, is_hole, side_names
from fe_cases.geometry.seams import seams
from fe_cases.geometry.shapes import Shape, path_of, shape_from_loops, shape_of, sides_of
from fe_cases.geometry.snapping import snapped

type Switch = Callable[[Array], Array]  # a function of points that changes sign where a formula may jump or kink

_FEWEST_DIGITS = 1e-11  # of a model's distance from (0, 0): a smaller model has lost its shape to round-off
_SMALLEST_MODEL = 1e-30  # the areas of the deepest layers of a smaller one would underflow
_MOST_CURVES = 10 * limits.POINTS  # since copies multiply those of a drawing
_FAR = 4  # times its size: from this far off, a model is worked on from a point near it


def origin_near(corners: Array) -> Array:
    """Where to work from: zero, or a round point near a model that is far from zero."""
    extent = float(np.ptp(corners, axis=0).max())
    if extent < max(_FEWEST_DIGITS * np.abs(corners).max(), _SMALLEST_MODEL):
        raise InputError(
            "the model is too small for the digits of its coordinates; move it nearer the origin, or rescale it"
        )
    step = 2.0 ** np.ceil(np.log2(extent))
    return np.where(np.abs(corners.mean(axis=0)) < _FAR * step, 0.0, np.round(corners.mean(axis=0) / step) * step)


def painted(
    regions: Sequence[Region],
    slits: Sequence[Slit] = (),
    snap: float | None = None,
    switches: Mapping[int, Sequence[Switch]] | None = None,
    ends: ArrayLike = (),
    breaks: ArrayLike = (),
    length_unit: str | None = None,
) -> Drawing:
    """The drawing of a case's shapes. A region's number is its place in the list; it is -1 outside and in a hole.

    The name of a region stands for what is in sight of its outline, and that of a slit for its line. A rectangle's
    sides have names too. The `switches` of a region become seams. Curves are cut at the typed `ends` of pieces, and at
    the `breaks`, which are as seen from the origin. Drawings are converted to the `length_unit`.
    """
    holes = {number for number, region in enumerate(regions) if is_hole(region)}
    if len(holes) == len(regions):
        raise InputError("every region is a hole; add one to solve on")
    remarks = Remarks()
    faces = _faces(regions, length_unit, snap, remarks)
    shapes = [shape_of(region, drawn=face) for region, face in zip(regions, faces, strict=True)]
    bounds = np.concatenate([shape.bounds for number, shape in enumerate(shapes) if number not in holes])
    if (origin := origin_near(bounds)).any():
        shapes = [shape_of(region, origin, face) for region, face in zip(regions, faces, strict=True)]
    sides_named = _names_of_sides(regions, slits, shapes)
    precision = Precision(float(np.ptp(bounds, axis=0).max()), snap=snap)
    shapes, lines, precision = _joined(regions, shapes, slits, origin, precision, remarks)

    outlines = [(number, curve) for number, shape in enumerate(shapes) for curve in shape.curves]
    cuts = [(number, curve) for number, line in enumerate(lines) for curve in line]
    guides = [
        seam
        for number, own in (switches or {}).items()
        for switch in own
        for seam in seams(lambda points, switch=switch: switch(points + origin), shapes[number].bounds)  # type: ignore[misc]
    ]
    drawn: list[Piece] = [curve for _, curve in (*outlines, *cuts)]
    stops = typed = np.reshape(ends, (-1, 2))
    if len(typed):  # where two curves cross is a corner too, which a piece may end at
        stops = onto_curves(arranged(drawn, typed[:0], precision.tolerance)[0], typed, origin, precision, generous=True)
        precision.report_points(remarks, "the end of a piece", typed, norm(stops - (typed - origin)))
    pieces, owners = arranged([*drawn, *guides], np.r_[stops, np.reshape(breaks, (-1, 2))], precision.tolerance)

    paint = partial(_paint, shapes, [shape.bounds for shape in shapes], holes)
    sides = regions_beside(pieces, paint, precision.tolerance)
    on_line = np.array([max(own) >= len(outlines) for own in owners])
    kept = np.flatnonzero((sides[:, 0] != sides[:, 1]) | (on_line & (sides[:, 0] >= 0)))
    if not len(kept):
        raise InputError("nothing is left to solve on; every region lies under a hole")

    names = [*(regions[number].name for number, _ in outlines), *(slits[number].name for number, _ in cuts)]
    edges: dict[str, list[int]] = {name: [] for name in (*names, *side_names(regions, slits)) if name}
    open_cuts, followed, seen = [], [], set()
    for number, piece in enumerate(kept):
        for name in {name for k in owners[piece] if k < len(drawn) for name in (names[k], sides_named.get(k))}:
            if name:
                edges[name].append(number)
        own = {cuts[curve - len(outlines)][0] for curve in owners[piece] if len(outlines) <= curve < len(drawn)}
        seen |= own
        if own and sides[piece].min() >= 0:
            open_cuts.append(number)
        elif on_line[piece]:
            followed.append(number)
    if unseen := set(range(len(slits))) - seen:
        raise InputError(f"slits.{min(unseen)}: the slit lies outside every region; move it or leave it out")
    return Drawing([pieces[k] for k in kept], paint, precision, origin, {}, edges, open_cuts, followed, remarks)


def _faces(
    regions: Sequence[Region], length_unit: str | None, snap: float | None, remarks: Remarks
) -> list[list[Piece]]:
    """The curves that each region takes from a drawing."""
    keys, found = list(dict.fromkeys(region.dxf for region in regions if region.dxf)), {}
    for number, region in enumerate(regions):
        if region.dxf and region.dxf not in found:
            try:
                loops = loops_of(region.dxf, length_unit, snap, remarks, keys)
            except InputError as error:
                raise type(error)(f"regions.{number}.dxf: {error}") from None
            found[region.dxf] = [curve for loop in loops for curve in loop]
    faces = [found[region.dxf] if region.dxf else [] for region in regions]
    if sum(map(len, faces)) > _MOST_CURVES:
        raise InputError(f"the regions take over {_MOST_CURVES:,} curves from drawings, which is the limit; take fewer")
    return faces


def _names_of_sides(regions: Sequence[Region], slits: Sequence[Slit], shapes: Sequence[Shape]) -> dict[int, str]:
    """By the curve's number among those of all the shapes."""
    known, first, names = set(side_names(regions, slits)), 0, {}
    for region, shape in zip(regions, shapes, strict=True):
        for number, side in enumerate(sides_of(shape, placement_of(region)) if region.rectangle else (), first):
            if region.name and (name := f"{region.name}.{side}") in known:
                names[number] = name
        first += len(shape.curves)
    return names


def _joined(
    regions: Sequence[Region],
    shapes: Sequence[Shape],
    slits: Sequence[Slit],
    origin: Array,
    precision: Precision,
    remarks: Remarks,
) -> tuple[list[Shape], list[tuple[Piece, ...]], Precision]:
    """The shapes, and the curves of the slits, snapped to each other and seen from the origin."""
    chains = {f"regions.{number}": path_of(region) for number, region in enumerate(regions)}
    chains |= {f"slits.{number}": chain_of(slit.line, False, slit.fillet) for number, slit in enumerate(slits)}
    remarks.notes += [f"{key}: {note}" for key, chain in chains.items() if chain for note in chain.notes]
    parts = [part_of_shape(region, shape, origin) for region, shape in zip(regions, shapes, strict=True)]
    parts += [part_of_slit(slit, origin) for slit in slits]
    for number in np.flatnonzero([part.thickness < SLIVER * precision.tolerance for part in parts])[:1]:
        remarks.warnings.append(
            f"regions.{number} is only {parts[number].thickness:.1e} thick, which is too little to mesh, "
            "so it may have no effect; make it thicker"
        )
    curves, precision = snapped(parts, origin, precision, remarks)
    joined = [s if own == s.curves else shape_from_loops([own]) for s, own in zip(shapes, curves, strict=False)]
    return joined, curves[len(regions) :], precision


def _paint(shapes: Sequence[Shape], bounds: Sequence[Array], holes: set[int], points: Array) -> Array:
    regions = np.full(len(points), -1)
    for number, (shape, (low, high)) in enumerate(zip(shapes, bounds, strict=True)):
        near = np.flatnonzero(((points >= low) & (points <= high)).all(axis=1))
        regions[near[shape.contains(points[near])]] = -1 if number in holes else number
    return regions
