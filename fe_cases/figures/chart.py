"""Curves, by matplotlib."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from fe_cases.core.remarks import printable

_STYLE = {"text.parse_math": False, "axes.formatter.use_mathtext": False, "font.size": 10}  # a name is not TeX


@dataclass(frozen=True)
class Drawing:
    """Any picture: `draw` is given an empty matplotlib figure of `size` inches."""

    title: str
    draw: Callable[[Any], object]
    size: tuple[float, float] = (7.5, 4.5)

    def png(self) -> bytes:
        import matplotlib
        from matplotlib.figure import Figure

        with matplotlib.rc_context(_STYLE):
            figure = Figure(figsize=self.size, dpi=120, layout="compressed")
            figure.suptitle(printable(self.title))
            self.draw(figure)
            stream = io.BytesIO()
            figure.savefig(stream, format="png", bbox_inches="tight", metadata={"Software": None})
        return stream.getvalue()


@dataclass(frozen=True)
class Series:
    label: str
    x: ArrayLike
    y: ArrayLike
    style: str = "-"  # a matplotlib format, such as "o" or "k--"


@dataclass(frozen=True)
class Chart:
    """Curves on one pair of axes."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log: str = ""  # the logarithmic axes: "x", "y" or "xy"
    inverted: bool = False
    y_range: tuple[float, float] | None = None

    def png(self) -> bytes:
        return Drawing(self.title, lambda figure: self.draw(figure.subplots())).png()

    def draw(self, axes: Any) -> None:
        from matplotlib.ticker import FuncFormatter, NullFormatter

        for series in self.series:
            axes.plot(series.x, series.y, series.style, label=printable(series.label), markersize=4)
        for name in self.log:
            axes.set(**{f"{name}scale": "log"})
            axis = getattr(axes, f"{name}axis")
            plain = FuncFormatter(lambda value, _: f"{value:g}")
            low, high = sorted(axis.get_view_interval())
            axis.set_major_formatter(plain)
            axis.set_minor_formatter(plain if high < 6 * low else NullFormatter())
        axes.set(xlabel=printable(self.x_label), ylabel=printable(self.y_label), ylim=self.y_range)
        axes.yaxis.set_inverted(self.inverted)
        axes.grid(alpha=0.3)
        if any(series.label for series in self.series):
            axes.legend(fontsize=8 if len(self.series) > 5 else None)
