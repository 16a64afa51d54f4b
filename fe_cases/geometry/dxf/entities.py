"""The entities of a drawing's model space, with its blocks and arrays expanded."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from fe_cases.core import limits
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError

if TYPE_CHECKING:
    from ezdxf.document import Drawing

_HELPER_LAYER = "defpoints"  # it is never printed, so draughtsmen keep guides on it


@dataclass(frozen=True, eq=False)
class Entity:
    """One of ezdxf's entities, as an insert places it. `matrix` takes rows (x, y, z, 1) to the model space."""

    source: Any
    matrix: Array
    layer: str
    linetype: str
    hidden: bool = False  # by its layer: off, frozen or not printed
    frozen: bool = False  # with all that it holds, if it is an insert
    invisible: bool = False  # by a flag of its own, as the other states of a dynamic block are

    @property
    def kind(self) -> str:
        return str(self.source.dxftype())


def entities_of(document: "Drawing") -> list[Entity]:
    """An insert is among them only if its content is not: it is in another file, or is clipped."""
    if _count(document.modelspace(), (), {})[0] > limits.DRAWING_ENTITIES:
        raise InputError(
            f"it has over {limits.DRAWING_ENTITIES:,} entities once its blocks and arrays are expanded, which is the "
            "limit; export only the part to be solved"
        )
    layers = {text_of(layer.dxf.name).casefold(): layer for layer in document.layers}
    return list(_expanded(document.modelspace(), Entity(None, np.eye(4), "0", "continuous"), layers))


def text_of(name: str) -> str:
    """Older files spell letters outside their code page as \\U+0416."""
    from ezdxf.lldxf.encoding import decode_dxf_unicode

    return decode_dxf_unicode(name) if "\\U+" in name else name


def _count(layout: Any, within: tuple[str, ...], known: dict[str, tuple[int, int]]) -> tuple[int, int]:
    """The entities that a block expands to, and how deep the blocks in it are nested. Nothing is expanded yet."""
    total, deepest = len(layout), 0
    for insert in (entity for entity in layout if entity.dxftype() == "INSERT"):
        if (block := insert.block()) is None:
            raise InputError(f"it inserts the block {insert.dxf.name!r:.80}, which it does not hold; save it again")
        if block.name in within:
            raise InputError(f"the block {block.name!r:.80} holds itself; redraw it without that insert")
        if block.name not in known and len(within) < limits.BLOCK_DEPTH:
            known[block.name] = _count(block, (*within, block.name), known)
        count, depth = known.get(block.name, (0, 0))
        if len(within) + depth >= limits.BLOCK_DEPTH:
            raise InputError(f"its blocks are nested over {limits.BLOCK_DEPTH} deep, which is the limit; explode some")
        columns, rows = _grid(insert)
        total, deepest = total + columns * rows * (count + 1) - 1, max(deepest, depth + 1)
    return total, deepest


def _grid(insert: Any) -> tuple[int, int]:
    dxf = insert.dxf
    return max(dxf.column_count, 1) if dxf.column_spacing else 1, max(dxf.row_count, 1) if dxf.row_spacing else 1


def _expanded(layout: Any, parent: Entity, layers: dict[str, Any]) -> Iterator[Entity]:
    for source in layout:
        entity = _placed(source, parent, layers)
        if entity.kind != "INSERT":
            yield entity
            continue
        block = source.block()
        if block.block.is_xref or block.block.is_xref_overlay or _is_clipped(source):
            yield entity
            continue
        if not (source.dxf.xscale and source.dxf.yscale):
            raise InputError(f"the block {block.name!r:.80} is inserted at a scale of 0; correct or delete that insert")
        for matrix in _matrices(source):
            yield from _expanded(block, replace(entity, matrix=matrix @ parent.matrix), layers)


def _placed(source: Any, parent: Entity, layers: dict[str, Any]) -> Entity:
    """In a block, layer 0 stands for the insert's layer."""
    own = getattr(source, "graphic_properties", lambda: source.dxfattribs())()
    name = text_of(own.get("layer", "0"))
    name = parent.layer if name == "0" else name
    layer = layers.get(name.casefold())
    frozen = parent.frozen or bool(layer and layer.is_frozen())
    hidden = frozen or name.casefold() == _HELPER_LAYER or bool(layer and (layer.is_off() or not layer.dxf.plot))
    linetype = own.get("linetype", "bylayer").casefold()
    inherited = {"bylayer": layer.dxf.linetype.casefold() if layer else "continuous", "byblock": parent.linetype}
    invisible = parent.invisible or (source.dxf.hasattr("invisible") and bool(source.dxf.invisible))
    return Entity(source, parent.matrix, name, inherited.get(linetype, linetype), hidden, frozen, invisible)


def _is_clipped(insert: Any) -> bool:
    from ezdxf.xclip import XClip

    return insert.has_extension_dict and XClip(insert).has_clipping_path and XClip(insert).is_clipping_enabled


def _matrices(insert: Any) -> Iterator[Array]:
    """One for each place in its array, whose steps turn with the block but are not scaled with it."""
    from ezdxf.math import Vec3

    first, dxf = np.array(list(insert.matrix44().rows())), insert.dxf
    for column, row in product(*map(range, _grid(insert))):
        step = Vec3(column * dxf.column_spacing, row * dxf.row_spacing).rotate_deg(dxf.rotation)
        matrix = first.copy()
        matrix[3, :3] += insert.ocs().to_wcs(step).xyz
        yield matrix
