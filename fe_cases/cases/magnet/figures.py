"""The magnet's pictures, and its multipoles as people read them."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fe_cases.cases.magnet.materials import Materials
from fe_cases.cases.magnet.problem import Magnet, label
from fe_cases.core.arrays import clockwise, norm, to_points
from fe_cases.core.constants import MU0
from fe_cases.core.errors import place
from fe_cases.core.quantity import digits
from fe_cases.core.table import Table
from fe_cases.driver.line_report import line_figures, line_summary
from fe_cases.driver.result import Result
from fe_cases.figures.captions import AIR, COIL, Captions, Fill
from fe_cases.figures.chart import Chart, Series
from fe_cases.figures.page import Figure
from fe_cases.figures.scene import Lines, Scene, Window, contours, mesh_scene, typical_range

_ROUND = np.linspace(0, 1, 181)  # along a circle, which then looks smooth


def summary(result: Result) -> dict[str, Table]:
    iron = {name: table for name, table in result.tables.items() if name == "iron"}
    return line_summary(result) | _in_units(result) | iron


def figures(result: Result) -> dict[str, Figure]:
    problem = result.problem
    assert isinstance(problem, Magnet)
    scenes = _scenes(problem, result) if "solution" in result.fields else {}
    curves = {"bh": _curves(problem, result.tables["iron"])} if "iron" in result.tables else {}
    return scenes | line_figures(result) | curves


def captions(problem: Magnet) -> Captions:
    materials, regions = Materials(problem), {"air": Fill("air", color=AIR)}
    for number in np.flatnonzero(~materials.empty[:-1]):
        region, remanence = problem.regions[number], clockwise(materials.remanence[number])
        words = [f"{Path(region.bh).name}, saturating"] if region.bh else []
        words += [f"remanence {norm(remanence):.4g} T"] if remanence.any() else []
        words += [f"permeability {region.permeability:g}"] if region.permeability not in (None, 1) else []
        regions[f"regions.{number}"] = Fill(
            ", ".join(words) or f"coil, along {'+z' if region.current > 0 else '-z'}",
            color=None if words else COIL[region.current > 0],
            current=region.current,
            direction=remanence if remanence.any() else None,
        )
    guides = {}
    if asked := problem.multipoles:
        guides["circle of the multipoles"] = asked.center + asked.radius * to_points(np.exp(2j * np.pi * _ROUND))
    remark = f"background field {place(problem.background)} T" * any(problem.background)
    return Captions(regions, {}, open=True, guides=guides, remark=remark)


def _in_units(result: Result) -> dict[str, Table]:
    """In 1e-4 of the main multipole, with the digits that both their errors support."""
    if "normal" not in result or "skew" not in result:
        return {}
    values = np.array([result[name].value for name in ("normal", "skew")], dtype=float)
    errors = np.array([np.broadcast_to(result[name].error, len(values[0])) for name in ("normal", "skew")], dtype=float)
    kind, order = np.unravel_index(np.abs(values).argmax(), values.shape)
    main, main_error = values[kind, order], errors[kind, order]
    if not main or abs(main) <= main_error:
        return {}
    units, bounds = 1e4 * values / main, 1e4 * (errors + main_error * np.abs(values / main)) / abs(main)
    rows = [(n + 1, *map(digits, units[:, n], bounds[:, n])) for n in range(len(values[0]))]
    title = f"multipoles in units of 1e-4 of {('normal', 'skew')[kind]} {order + 1}"
    return {title: Table.from_rows(("n", "normal", "skew"), rows)}


def _scenes(problem: Magnet, result: Result) -> dict[str, Figure]:
    fields, axes = result.fields, (f"x ({problem.length_unit})", f"y ({problem.length_unit})")
    whole = fields["solution"].triangulate()
    if "outside" in fields:
        whole = whole.merge(fields["outside"].triangulate(), merge_points=False)
    frame = _frame(fields["outline"] if fields["outline"].n_cells else fields["solution"])
    left, right, bottom, top = frame
    x, y = whole.points[:, :2].T
    seen = whole.extract_points((left <= x) & (x <= right) & (bottom <= y) & (y <= top))
    flux, outline = contours(seen, "potential", 30), Lines(fields["outline"], "black", 1.6)
    shades = 0.0, typical_range(seen, "field", 0.999)[1]
    lines = [Lines(flux, "white", 0.8), outline]
    scenes: dict[str, Figure] = {
        "field": Scene("Flux lines over |B|", seen, "field", lines, frame, "|B| (T)", limits=shades, axes=axes)
    }
    saturating = np.isin(seen["region"], [number for number, region in enumerate(problem.regions) if region.bh])
    if saturating.any():
        iron = seen.extract_points(saturating, adjacent_cells=False)
        iron["decades"] = np.log10(iron["permeability"])
        scenes["saturation"] = Scene(
            "Where the iron saturates: its permeability falls towards 1",
            iron,
            "decades",
            [Lines(flux, "slategray", 0.6), outline],
            frame,
            "log10 of B / (mu0 H)",
            "RdYlBu",
            (0.0, max(float(iron["decades"].max()), 3.0)),
            axes,
        )
    if "mesh" in fields:
        scenes["mesh"] = replace(mesh_scene(fields), axes=axes)
    return scenes


def _frame(outline: Any) -> Window:
    left, right, bottom, top = outline.bounds[:4]
    margin = 0.25 * max(right - left, top - bottom)
    return left - margin, right + margin, bottom - margin, top + margin


def _curves(problem: Magnet, used: Table) -> Chart:
    """Each table, and on it the range of |B| in its regions."""
    materials, series = Materials(problem), []
    steel_of = {problem._typed.reworded(label(problem, n)): steel for n, steel in enumerate(materials.steel[:-1])}
    for number, steel in enumerate(materials.steels):
        rows = [row for row in used.rows if steel_of[row[0]] == number]
        if not rows:
            continue
        least, greatest = min(row[1] for row in rows), max(row[2] for row in rows)
        name = rows[0][0] + (f" and {len(rows) - 1} more" if len(rows) > 1 else "")
        top = max(min(steel.end, 2.5), 1.05 * greatest)
        b = np.linspace(top / 100, top, 400)
        span = np.linspace(max(least, b[0]), max(greatest, b[0]), 200)
        listed = (steel.table.b >= b[0]) & (steel.table.b <= top) & bool(steel.table.note)
        color = f"C{number % 10}"
        series += [
            Series(f"{name}: the curve", steel.at(b)[0] / MU0, b, f"{color}:"),
            Series(f"used: {least:.3g} to {greatest:.3g} T", steel.at(span)[0] / MU0, span, f"{color}.-"),
            Series("rows of the table" * bool(listed.any()), steel.table.h[listed] / MU0, steel.table.b[listed], "k+"),
        ]
    return Chart("The B-H curve, and the range that was used", "H (A/m)", "B (T)", series, log="x")
