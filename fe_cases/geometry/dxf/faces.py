"""The faces of a drawing, which is read and arranged once however many regions take one."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from fe_cases.core.errors import InputError
from fe_cases.core.remarks import Remarks
from fe_cases.geometry.curves import Piece
from fe_cases.geometry.dxf.cells import Cells
from fe_cases.geometry.dxf.document import document_of, refusing_damage
from fe_cases.geometry.dxf.entities import entities_of
from fe_cases.geometry.dxf.keys import Dxf
from fe_cases.geometry.dxf.mending import mended
from fe_cases.geometry.dxf.picking import face_at, inside
from fe_cases.geometry.dxf.selection import selected
from fe_cases.geometry.dxf.strokes import curves_of
from fe_cases.geometry.dxf.units import scale_of

_KEPT = 16  # drawings in memory

type Layers = tuple[str, ...] | None


@dataclass(frozen=True)
class _Sheet:
    """A drawing as a model reads it."""

    cells: dict[Layers, Cells]
    layers: list[str]  # of each entity
    remarks: Remarks


def loops_of(
    dxf: Dxf, length_unit: str | None, snap: float | None, remarks: Remarks, others: Sequence[Dxf] = ()
) -> list[tuple[Piece, ...]]:
    """Closed loops that meet exactly end to end, with the inside on their left, in the model's units.

    `others` are all the `dxf` keys of the model. The layers that they take from one file have their gaps closed
    together, so that faces on two layers meet exactly too. A remark is added once, and names the file.
    """
    path, own, told = Path(dxf.file), Remarks(), Remarks()
    choices = frozenset(each.layer for each in (dxf, *others) if (each.file, each.unit) == (dxf.file, dxf.unit))
    try:
        sheet = _sheet(path, _stamp(path), choices, dxf.unit, length_unit, snap)
        cells = sheet.cells[dxf.layer]
        loops = face_at(cells, np.array(dxf.at), sheet.layers, own) if dxf.at else inside(cells, sheet.layers, own)
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None
    told.take(sheet.remarks, path.name)
    told.take(own, path.name)
    remarks.notes += [note for note in dict.fromkeys(told.notes) if note not in remarks.notes]
    remarks.warnings += [warning for warning in dict.fromkeys(told.warnings) if warning not in remarks.warnings]
    return loops


def _stamp(path: Path) -> tuple[int, ...]:
    """It changes when the file is edited. One that cannot be read is refused by the reader."""
    with suppress(OSError):
        status = path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return ()


@lru_cache(maxsize=_KEPT)
def _sheet(
    path: Path,
    stamp: tuple[int, ...],
    choices: frozenset[Layers],
    unit: str | None,
    length_unit: str | None,
    snap: float | None,
) -> _Sheet:
    remarks = Remarks()
    with refusing_damage():
        document = document_of(path)
        entities = entities_of(document)
        chosen = {layers: set(selected(entities, layers, document, remarks)) for layers in sorted(choices, key=str)}
        read = set().union(*chosen.values())
        entities = [entity for entity in entities if entity in read]
        strokes = curves_of(entities, scale_of(document.units, unit, length_unit, remarks), remarks)
    network, cells = mended(strokes, snap, remarks), {}
    for layers, own in chosen.items():
        curves = [k for k, owners in enumerate(network.owners) if any(entities[n] in own for n in owners)]
        if not curves:
            raise InputError(f"the curves on {', '.join(layers or ['its layers']):.200} have no size; choose others")
        cells[layers] = Cells(network.only(curves))
    return _Sheet(cells, [entity.layer for entity in entities], remarks)
