"""The faces of a drawing."""

from fe_cases.core.errors import InputError
from fe_cases.core.remarks import Remarks
from fe_cases.geometry.curves import Curve
from fe_cases.geometry.dxf.keys import Dxf


def loops_of(dxf: Dxf, length_unit: str | None, snap: float | None, remarks: Remarks) -> list[tuple[Curve, ...]]:
    """Closed loops that meet exactly end to end, with the inside on their left, in the model's units."""
    raise InputError(f"{dxf.file}: drawings cannot be read yet")
