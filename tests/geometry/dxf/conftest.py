import itertools

import ezdxf
import numpy as np
import pytest

from fe_cases.core.remarks import Remarks
from fe_cases.geometry.dxf.faces import loops_of
from fe_cases.geometry.dxf.keys import Dxf


class Sheet:
    """A drawing to add entities to, through `space`, and then to read."""

    def __init__(self, path, version):
        self.path, self.document = path, ezdxf.new(version, setup=["linetypes"], units=0)
        self.space = self.document.modelspace()

    def box(self, x0, y0, x1, y1, space=None, **attributes):
        corners = [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]
        return (self.space if space is None else space).add_lwpolyline(corners, close=True, dxfattribs=attributes)

    def lines(self, *points, **attributes):
        for start, end in itertools.pairwise(points):
            self.space.add_line(start, end, dxfattribs=attributes)

    def save(self, **options):
        self.document.saveas(self.path, **options)
        return self

    def loops(self, length_unit=None, snap=None, others=(), **keys):
        """They are checked to close."""
        if not self.path.exists():
            self.save()
        self.remarks = Remarks()
        others = [Dxf(file=str(self.path), **each) for each in others]
        loops = loops_of(Dxf(file=str(self.path), **keys), length_unit, snap, self.remarks, others)
        for loop in loops:
            ends = np.array([curve.at(np.array([0.0, 1.0])) for curve in loop])
            assert np.abs(ends[:, 1] - np.roll(ends[:, 0], -1, axis=0)).max() <= 3e-9 * (1 + np.abs(ends).max())
        return loops

    def area(self, **keys):
        """By the shoelace formula on two fine polygons, extrapolated."""
        loops, areas = self.loops(**keys), []
        for count in (200, 400):
            curves = [curve for loop in loops for curve in loop]
            spans = [curve.at(np.linspace(curve.knots[:-1], curve.knots[1:], count + 1)) for curve in curves]
            x, y = (np.concatenate(spans, axis=1) - spans[0][0, 0]).T
            areas.append((x[:, :-1] * y[:, 1:] - x[:, 1:] * y[:, :-1]).sum() / 2)
        return (4 * areas[1] - areas[0]) / 3

    @property
    def notes(self):
        return " | ".join(self.remarks.notes)

    @property
    def warnings(self):
        return " | ".join(self.remarks.warnings)


@pytest.fixture
def new_sheet(tmp_path):
    numbers = itertools.count()
    return lambda version="R2010": Sheet(tmp_path / f"drawing{next(numbers)}.dxf", version)


@pytest.fixture
def sheet(new_sheet):
    return new_sheet()
