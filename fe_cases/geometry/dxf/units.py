"""From a drawing's unit of length to the model's."""

from fe_cases.core.errors import InputError
from fe_cases.core.remarks import Remarks

_INCH, _SURVEY_FOOT = 0.0254, 1200 / 3937
_UNITS = {  # by the value of $INSUNITS: the name, and the length in metres
    1: ("in", _INCH),
    2: ("ft", 12 * _INCH),
    3: ("miles", 63360 * _INCH),
    4: ("mm", 1e-3),
    5: ("cm", 1e-2),
    6: ("m", 1.0),
    7: ("km", 1e3),
    8: ("microinches", 1e-6 * _INCH),
    9: ("mil", 1e-3 * _INCH),
    10: ("yards", 36 * _INCH),
    11: ("angstroms", 1e-10),
    12: ("nm", 1e-9),
    13: ("um", 1e-6),
    14: ("dm", 0.1),
    15: ("dam", 10.0),
    16: ("hm", 100.0),
    21: ("US survey feet", _SURVEY_FOOT),
    22: ("US survey inches", _SURVEY_FOOT / 12),
    23: ("US survey yards", 3 * _SURVEY_FOOT),
    24: ("US survey miles", 5280 * _SURVEY_FOOT),
}
_METRES = dict(_UNITS.values())
_SPELT = {"in": "inches", "ft": "feet"}


def scale_of(code: int, unit: str | None, length_unit: str | None, remarks: Remarks) -> float:
    """What to multiply the drawing's numbers by. `code` is the unit that the file states, and `unit` overrides it."""
    stated = unit or _UNITS.get(code, (None,))[0]
    if length_unit is None:
        if unit:
            raise InputError("this model has no length_unit to convert to; leave out `unit`, and use `scale`")
        if stated:
            remarks.notes.append(f"it is drawn in {_SPELT.get(stated, stated)}, and its numbers are taken as they are")
        return 1.0
    own = f'the model\'s length_unit, "{length_unit}"'
    if stated is None:
        remarks.notes.append(
            f"it states no unit that is known, so it is taken to be in {own}; if it is not, set `unit`"
        )
        return 1.0
    if stated != length_unit:
        remarks.notes.append(f"it is drawn in {_SPELT.get(stated, stated)}, and is converted to {own}")
    return _METRES[stated] / _METRES[length_unit]
