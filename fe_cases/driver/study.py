"""What results and the outcomes of studies have in common."""

from collections.abc import Collection, Mapping
from os import PathLike
from typing import Any

from fe_cases.core.errors import unknown
from fe_cases.core.quantity import Quantity
from fe_cases.figures.page import Page
from fe_cases.formats.output import save


class Study:
    def save(self, folder: str | PathLike[str]) -> None:
        """Write result.json, the tables as CSV, any fields as VTU, the figures and report.html."""
        save(self._page(), folder)

    def _page(self) -> Page:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._page().to_text()

    def _repr_html_(self) -> str:
        return self._page().to_html()


def quantities_from(record: Mapping[str, Any]) -> dict[str, Quantity]:
    """As result.json has them."""
    return {
        name: Quantity(q["value"], q["error"], q["unit"], tuple(map(tuple, q.get("labels", ()))))
        for name, q in record.items()
    }


def selected(known: Collection[str], names: Collection[str]) -> tuple[list[str], list[str]]:
    """The quantities to show, and a warning for each unknown name: by now the work is done, and must not be lost."""
    misspelt = [str(unknown("quantity", name, known)) for name in names if name not in known]
    return [name for name in dict.fromkeys(names) if name in known] or list(known), misspelt
