"""A DXF file as ezdxf's document."""

import io
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fe_cases.core import limits
from fe_cases.core.errors import InputError
from fe_cases.formats.text import decoded, read_bytes, tidied

if TYPE_CHECKING:
    from ezdxf.document import Drawing

_BINARY = b"AutoCAD Binary DXF"
_DWG = b"AC10"
_SUBCLASS = 100  # the group code of a marker
_MARKERS = {"SPLINE": "AcDbSpline", "LWPOLYLINE": "AcDbPolyline", "ELLIPSE": "AcDbEllipse"}
_NEEDED = {*range(_SUBCLASS), 210, 220, 230, 330}  # the group codes of geometry, layer, extrusion and owner

logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # or Python prints its remarks on fonts and handles


@contextmanager
def refusing_damage() -> Iterator[None]:
    """ezdxf meets a damaged file with an exception of any kind, and some only once an entity is used."""
    try:
        yield
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split()).rstrip(".")[:200] or type(error).__name__
        raise InputError(f"the file is damaged ({cause}); open it in a CAD program and save it again") from None


def document_of(path: Path) -> "Drawing":
    """ezdxf's `recover` is not used, as that guesses at damaged numbers."""
    from ezdxf.document import Drawing
    from ezdxf.lldxf.tagger import binary_tags_loader

    content = read_bytes(path, limits.DRAWING_BYTES)
    if content.startswith(_DWG):
        raise InputError("this is a DWG file; save it as DXF")
    tags = list(binary_tags_loader(content) if content.startswith(_BINARY) else _text_tags(content, path))
    if (0, "SECTION") not in tags:
        raise InputError("this is not a DXF file; export the drawing as DXF")
    if tags[-1] != (0, "EOF"):
        raise InputError("the file is cut short; copy or save it again")
    document = Drawing.load(_with_markers(tags))
    if (9, "$INSUNITS") not in tags:
        document.header["$INSUNITS"] = 0  # ezdxf gives a file with no header one that says metres
    return document


def _text_tags(content: bytes, path: Path) -> Iterator[Any]:
    from ezdxf.filemanagement import dxf_stream_info
    from ezdxf.lldxf.repair import tag_reorder_layer
    from ezdxf.lldxf.tagger import ascii_tags_loader
    from ezdxf.lldxf.types import DXFTag

    text = decoded(content, path).strip()
    if "SECTION" not in text:
        return
    if b"SECTION" in content and "\ufffd" in content.decode("utf-8", "replace"):  # in a code page, which it names
        text = tidied(content.decode(dxf_stream_info(io.StringIO(text)).encoding, "replace")).strip()
    tags = ascii_tags_loader(io.StringIO(text))
    yield from tag_reorder_layer(DXFTag(code, value.strip()) for code, value in tags)


def _with_markers(tags: Iterable[Any]) -> Iterator[Any]:
    """Simple exporters write the newer entities with no markers of subclasses, or in a file with no version.

    ezdxf then looks for some of an entity's tags before its markers and for others after them, so it gets both.
    """
    from ezdxf.lldxf.tags import group_tags
    from ezdxf.lldxf.types import DXFTag

    for entity in group_tags(tags):
        if marker := _MARKERS.get(entity[0].value):
            own = [tag for tag in entity[1:] if tag.code in _NEEDED]
            yield from (entity[0], *own, DXFTag(_SUBCLASS, "AcDbEntity"), DXFTag(_SUBCLASS, marker), *own)
        else:
            yield from entity
