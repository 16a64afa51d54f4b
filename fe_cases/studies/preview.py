"""A case's model and mesh, without a solve."""

from base64 import b64encode
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from fe_cases.core.errors import InputError
from fe_cases.core.method import ENGINES
from fe_cases.core.problem import Problem, case_of, part_of
from fe_cases.core.table import Table
from fe_cases.driver.ladders import ladder
from fe_cases.driver.probed import naming_lines, with_line_probes
from fe_cases.driver.refine import check_settings
from fe_cases.driver.result import versions
from fe_cases.driver.study import Study
from fe_cases.figures.page import Figure, Page
from fe_cases.formats.output import FORMAT

_DRAWN_LAYERS = 10  # other programs take the nodes of deeper ones for one point


@dataclass(frozen=True, repr=False)
class Preview(Study):
    page: Page

    def _page(self) -> Page:
        return self.page

    def _repr_html_(self) -> str:
        picture = b64encode(self.page.figures()["model"].png()).decode()
        return f'{super()._repr_html_()}<img alt="The model" src="data:image/png;base64,{picture}">'


def preview(problem: Problem, tolerance: float | None, suffix: str) -> Page:
    """The mesh on which a solve to this tolerance would start, as a file with this suffix and as a picture."""
    engine, tolerance = check_settings(problem, None, tolerance)
    if engine not in ENGINES:
        raise InputError(f"{case_of(problem)} is solved on a grid, and has no mesh")
    method = part_of(problem, engine)
    from fe_cases.domain.names import groups_of
    from fe_cases.figures.scene import mesh_scene
    from fe_cases.meshing.plain import without_lost_layers
    from fe_cases.meshing.views import views
    from fe_cases.meshing.writing import write_msh, write_vtu
    from fe_cases.studies.portrait import portrait

    level, typed = next(ladder(problem, engine, tolerance)), problem._typed
    with typed.rewording(), naming_lines(problem):
        coarse = method.domain(with_line_probes(problem))
    domain = coarse.at_level(replace(level, layers=min(level.layers, _DRAWN_LAYERS)))
    mesh, groups = without_lost_layers(domain.mesh)[0], groups_of(domain)
    counts = {
        "cells": len(mesh.cells),
        "vertices": len(set(mesh.cells.flat)),
        "singular_points": int((mesh.strength > 0).sum()),
    }

    def figures() -> dict[str, Figure]:
        frame = getattr(part_of(problem, "figures"), "window", lambda _: None)(problem)
        scene = mesh_scene({name: view.to_pyvista() for name, view in views(mesh).items()}, frame)
        return {"model": portrait(problem, coarse, frame), "mesh": scene}

    def files() -> dict[str, Any]:
        if suffix == ".xdmf":
            from fe_cases.fenics.handover import xdmf_files

            return xdmf_files(mesh, groups)
        return {f"mesh{suffix}": partial(write_msh if suffix == ".msh" else write_vtu, mesh, groups)}

    return Page(
        command="mesh",
        title=f"mesh of {case_of(problem)}",
        status="not solved",
        passed=True,
        record={
            "format": FORMAT,
            "case": case_of(problem),
            **counts,
            "input": problem.to_dict(),
            "versions": versions("fem"),
        },
        summary={
            "size": Table.from_rows(("part", "count"), [(name.replace("_", " "), n) for name, n in counts.items()])
        },
        warnings=tuple(map(typed.reworded, coarse.remarks.warnings)),
        notes=(*map(typed.reworded, coarse.remarks.notes), *typed.notes),
        figures=figures,
        files=files,
    )
