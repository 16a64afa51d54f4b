"""The text layouts in which XFOIL 6.99 saves a polar and a pressure distribution."""

from collections.abc import Iterable

_HEAD = """\
{blank}
       XFOIL         Version 6.99
{blank}
 Calculated polar for: {name:48}
{blank}
 1 1 Reynolds number fixed          Mach number fixed{pad}
{blank}
 xtrf =   1.000 (top)        1.000 (bottom){blank}
 Mach =   0.000     Re =     0.000 e 6     Ncrit =   9.000  9.000
{blank}
   alpha    CL        CD       CDp       CM     Top_Xtr  Bot_Xtr  Top_Itr  Bot_Itr
  ------ -------- --------- --------- -------- -------- -------- -------- --------
"""


def polar_text(name: str, rows: Iterable[tuple[float, float, float, float]]) -> str:
    """From rows of alpha, cl, the drag of the pressure, and cm. The viscous columns are 0, as in an inviscid run."""
    plain = "".join(letter if " " <= letter <= "~" else "?" for letter in name)[:48]
    lines = (
        _fixed(alpha, 8, 3) + _fixed(cl, 9, 4) + _fixed(0, 10, 5) + _fixed(cd, 10, 5) + _fixed(cm, 9, 4)
        for alpha, cl, cd, cm in rows
    )
    head = _HEAD.format(name=plain, blank="  ", pad=" " * 9)
    return head + "".join(line + 4 * _fixed(0, 9, 4) + "\n" for line in lines)


def pressure_text(rows: Iterable[tuple[float, float]]) -> str:
    """From rows of x and Cp."""
    return "#      x          Cp  \n" + "".join(f"{_fixed(x, 12, 5)}{_fixed(cp, 11, 5)}\n" for x, cp in rows)


def _fixed(number: float, width: int, digits: int) -> str:
    """A number too large for its column keeps a space before it."""
    return f" {number:z{width - 1}.{digits}f}"
