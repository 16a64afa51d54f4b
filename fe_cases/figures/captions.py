"""What a case says of its regions and edges, for the picture of its model."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from fe_cases.core.arrays import Array

AIR = "white"
COIL = {True: "#f6b26b", False: "#9fd5f0"}  # by whether its current comes out of the page


@dataclass(frozen=True)
class Fill:
    """Regions whose `material` reads alike share a colour. `direction` is that of a magnetisation."""

    material: str
    color: str | None = None
    current: float = 0.0
    direction: Array | None = None


@dataclass(frozen=True)
class Captions:
    """`regions` and `edges` go by the keys of the Domain, and later ones are drawn over earlier.

    An `open` model has no edge of its own, so the picture frames what is not air. `guides` are dashed curves, by their
    captions. The Domain's coordinates are multiplied by `stretch`.
    """

    regions: Mapping[str, Fill]
    edges: Mapping[str, str]
    other_cells: str = ""
    other_sides: str = ""
    open: bool = False
    guides: Mapping[str, Array] = field(default_factory=dict)
    remark: str = ""
    stretch: tuple[float, float] = (1.0, 1.0)


def given(value: float | str) -> str:
    """A number or a formula."""
    return value if isinstance(value, str) else f"{value:g}"
