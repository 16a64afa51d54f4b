"""A case's mesh, without a solve."""

from dataclasses import replace
from functools import partial
from typing import Any

from fe_cases.core.errors import InputError
from fe_cases.core.problem import Problem, case_of, part_of
from fe_cases.core.table import Table
from fe_cases.driver.ladders import ladder
from fe_cases.driver.refine import check_settings
from fe_cases.driver.result import versions
from fe_cases.figures.page import Figure, Page
from fe_cases.formats.output import FORMAT

_DRAWN_LAYERS = 10  # other programs take the nodes of deeper ones for one point


def preview(problem: Problem, tolerance: float | None, suffix: str) -> Page:
    """The mesh on which a solve to this tolerance would start, as a file with this suffix and as a picture."""
    if "fem" not in problem.methods:
        raise InputError(f"{case_of(problem)} is solved on a grid, and has no mesh")
    method = part_of(problem, "fem")
    from fe_cases.domain.names import groups_of
    from fe_cases.figures.scene import mesh_scene
    from fe_cases.meshing.plain import without_lost_layers
    from fe_cases.meshing.views import views
    from fe_cases.meshing.writing import write_msh, write_vtu

    level = next(ladder(problem, *check_settings(problem, "fem", tolerance)))
    domain = method.domain(problem).at_level(replace(level, layers=min(level.layers, _DRAWN_LAYERS)))
    mesh, groups = without_lost_layers(domain.mesh)[0], groups_of(domain)
    counts = {
        "cells": len(mesh.cells),
        "vertices": len(set(mesh.cells.flat)),
        "singular_points": int((mesh.strength > 0).sum()),
    }

    def figures() -> dict[str, Figure]:
        frame = getattr(part_of(problem, "figures"), "window", lambda _: None)(problem)
        return {"mesh": mesh_scene({name: view.to_pyvista() for name, view in views(mesh).items()}, frame)}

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
        figures=figures,
        files=files,
    )
