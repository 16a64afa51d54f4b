"""The faces of a drawing."""

from collections.abc import Sequence

from fe_cases.core.errors import InputError
from fe_cases.core.remarks import Remarks
from fe_cases.geometry.curves import Curve
from fe_cases.geometry.dxf.keys import Dxf


def loops_of(
    dxf: Dxf, length_unit: str | None, snap: float | None, remarks: Remarks, others: Sequence[Dxf] = ()
) -> list[tuple[Curve, ...]]:
    """Closed loops that meet exactly end to end, with the inside on their left, in the model's units.

    `others` are all the `dxf` keys of the model. The layers that they take from one file have their gaps closed
    together, so that faces on two layers meet exactly too. A remark is added once, and names the file.
    """
    raise InputError(f"{dxf.file}: drawings cannot be read yet")
