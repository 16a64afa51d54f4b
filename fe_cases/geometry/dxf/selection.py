"""Which entities of a drawing are its geometry, and what to say of the others."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from fe_cases.core.errors import InputError, match_name
from fe_cases.core.remarks import Remarks
from fe_cases.geometry.dxf.entities import Entity

_CURVES = {"LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE"}
_ANNOTATIONS = {
    *("TEXT", "MTEXT", "RTEXT", "ARCALIGNEDTEXT", "ATTDEF", "ATTRIB", "ACAD_TABLE", "TOLERANCE"),
    *("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "LEADER", "MLEADER", "MULTILEADER"),
    *("POINT", "XLINE", "RAY", "IMAGE", "WIPEOUT", "OLE2FRAME", "VIEWPORT", "LIGHT"),
}
_CENTRE_LINE = re.compile("cent(er|re)")
_DASHED = re.compile("cent(er|re)|hidden|dash|phantom|dot")  # for a file that names a linetype and does not define it
_LISTED = 6  # kinds or layers, in one remark

# Why an entity is left out. Each is a remark, with a place for the list of them.
_ANNOTATION = "notes and guides are ignored: {}"
_INVISIBLE = "invisible entities are ignored: {}"
_CENTRE = "centre lines are ignored: {}"
_HIDDEN = "curves on layers that are off, frozen or not printed are ignored: {}; to read one, name it in `layer`"
_BROKEN = "dashed curves are ignored: {}; to read them, give them a layer of their own and name it in `layer`"
_HATCH = "hatches are ignored: {}; if no curves outline one that is a part, draw its boundary"
_INSERT = "blocks that are clipped or in another file are ignored: {}; bind or explode them to read them"
_UNREAD = "entities that are not plane curves are ignored: {}; explode any that are part of the shape"
_HARMLESS = (_ANNOTATION, _INVISIBLE, _CENTRE)


def selected(entities: Sequence[Entity], layers: Sequence[str] | None, document: Any, remarks: Remarks) -> list[Entity]:
    """The curves on these layers, or on all that the drawing shows."""
    if layers:
        known = {entity.layer.casefold(): entity.layer for entity in entities}.values()
        named = {match_name(layer, known, "layer").casefold() for layer in layers}
        entities = [entity for entity in entities if entity.layer.casefold() in named]
    dashed = {name for name in {entity.linetype for entity in entities} if _is_dashed(name, document)}
    reasons = [_reason(entity, dashed, bool(layers)) for entity in entities]
    if layers:  # whoever names a layer that has only dashed curves means those
        solid = {entity.layer.casefold() for entity, reason in zip(entities, reasons, strict=True) if not reason}
        reasons = [
            "" if reason in (_CENTRE, _BROKEN) and entity.layer.casefold() not in solid else reason
            for entity, reason in zip(entities, reasons, strict=True)
        ]

    ignored: dict[str, Counter[str]] = {}
    for entity, reason in zip(entities, reasons, strict=True):
        label = f"on {entity.layer!r:.80}" if reason in (_HIDDEN, _BROKEN, _CENTRE) else entity.kind[:80]
        ignored.setdefault(reason, Counter())[label] += 1
    told = {reason: reason.format(_listed(counts)) for reason, counts in ignored.items() if reason}
    paper = [layout for layout in document.layouts if not layout.is_modelspace]
    if count := sum(entity.dxftype() != "VIEWPORT" for layout in paper for entity in layout):
        told[""] = f"entities in paper space are ignored: {count}"
    if "" not in ignored:
        raise InputError("; ".join(["there are no curves to read", *told.values()]))
    for reason, remark in told.items():
        (remarks.notes if reason in ("", *_HARMLESS) else remarks.warnings).append(remark)
    return [entity for entity, reason in zip(entities, reasons, strict=True) if not reason]


def _reason(entity: Entity, dashed: set[str], named: bool) -> str:
    """Why it is left out. Empty if it is read."""
    kind, source = entity.kind, entity.source
    if kind in _ANNOTATIONS or (kind == "HATCH" and source.dxf.associative):  # that fills curves which are drawn too
        return _ANNOTATION
    if entity.invisible:
        return _INVISIBLE
    if entity.hidden and not named:
        return _HIDDEN
    if kind not in _CURVES or (kind == "POLYLINE" and not (source.is_2d_polyline or source.is_3d_polyline)):
        return {"HATCH": _HATCH, "INSERT": _INSERT}.get(kind, _UNREAD)
    if entity.linetype in dashed:
        return _CENTRE if _CENTRE_LINE.search(entity.linetype) else _BROKEN
    return ""


def _is_dashed(linetype: str, document: Any) -> bool:
    if not document.linetypes.has_entry(linetype):
        return bool(_DASHED.search(linetype))
    return any(code == 49 and length < 0 for code, length in document.linetypes.get(linetype).pattern_tags.tags)


def _listed(counts: Counter[str]) -> str:
    return ", ".join(f"{count} {label}" for label, count in counts.most_common(_LISTED)) + (
        ", ..." if len(counts) > _LISTED else ""
    )
