from itertools import pairwise

import ezdxf
import numpy as np
import pytest

from pdrstudio.floorplan.load import load_plan
from pdrstudio.floorplan.settings import PlanSettings


class Sketch:
    """A DXF that a test draws, in metres times `units_per_m`."""

    def __init__(self, folder, version="R2010", header=6, units_per_m=1.0):
        self.document = ezdxf.new(version, units=header, setup=["linetypes"])
        self.space = self.document.modelspace()
        self.path = folder / "plan.dxf"
        self.k = units_per_m

    def line(self, *coordinates, layer="WALLS", **attributes):
        points = np.reshape(coordinates, (-1, 2)) * self.k
        for a, b in pairwise(points):
            self.space.add_line(a, b, dxfattribs={"layer": layer, **attributes})

    def box(self, left, bottom, right, top, **attributes):
        self.line(left, bottom, right, bottom, right, top, left, top, left, bottom, **attributes)

    def swing(self, x, y, radius=0.9, start=0, end=90, layer="WALLS"):
        self.space.add_arc((x * self.k, y * self.k), radius * self.k, start, end, dxfattribs={"layer": layer})

    def offices(self, layer="WALLS", door_layer=None):
        """20 by 10 m. A wall from y = 4.8 to 5 has doors that open upwards, 0.9 m wide, at x = 2, 7, 12 and 17."""
        self.box(0, 0, 20, 10, layer=layer)
        self.box(0.3, 0.3, 19.7, 9.7, layer=layer)
        for left, right in ((0.3, 2), (2.9, 7), (7.9, 12), (12.9, 17), (17.9, 19.7)):
            self.box(left, 4.8, right, 5, layer=layer)
        for x in (2, 7, 12, 17):
            self.swing(x, 5, layer=door_layer or layer)
            self.line(x, 5, x, 5.9, layer=door_layer or layer)
        return self

    def save(self, **options):
        self.document.saveas(self.path, **options)
        return self.path

    def load(self, **settings):
        return load_plan(self.save(), PlanSettings(**settings))


@pytest.fixture
def sketch(tmp_path):
    return lambda **options: Sketch(tmp_path, **options)


@pytest.fixture
def blocked():
    return lambda loaded, *move: bool(loaded.plan.grid.crosses(move)[0])
