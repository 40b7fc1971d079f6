"""The office as an architect would draw it: in millimetres, with blocks, on layers."""

import io
from pathlib import Path

import numpy as np
import shapely
from ezdxf.document import Drawing
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new
from ezdxf.layouts.layout import Modelspace
from numpy.typing import ArrayLike

from pdrstudio.common.atomic import write_atomically
from pdrstudio.simulation import office

MM_PER_M = 1000.0
MILLIMETRES = 4  # as $INSUNITS spells it
LAYER_COLOURS = {"A-WALL": 7, "A-GLAZ": 4, "A-DOOR": 2, "S-COLS": 1, "A-FURN": 8, "A-ANNO": 3}


def write_office_dxf(path: Path) -> None:
    drawing = new("R2010", units=MILLIMETRES)
    for name, colour in LAYER_COLOURS.items():
        drawing.layers.add(name, color=colour)
    _define_blocks(drawing)
    _draw_building(drawing.modelspace())
    _draw_contents(drawing.modelspace())
    text = io.StringIO()
    drawing.write(text)
    write_atomically(path, text.getvalue())


def _mm(metres: ArrayLike) -> list:
    return np.round(np.asarray(metres) * MM_PER_M, 1).tolist()


def _corners_mm(rectangle_m: office.Rectangle) -> list:
    return _mm(shapely.box(*rectangle_m).exterior.coords[:-1])


def _define_blocks(drawing: Drawing) -> None:
    door = drawing.blocks.new("DOOR")
    door.add_line((0, 0), (0, MM_PER_M))
    door.add_arc((0, 0), MM_PER_M, 0, 90)
    drawing.blocks.new("DESK").add_lwpolyline(_corners_mm(office.desk_outline((0, 0))), close=True)
    drawing.blocks.new("CHAIR").add_circle((0, 0), 230)


def _draw_building(space: Modelspace) -> None:
    for piece in shapely.get_parts(shapely.union_all(office.wall_pieces()).simplify(1e-6)):
        for ring in (piece.exterior, *piece.interiors):
            space.add_lwpolyline(_mm(ring.coords[:-1]), close=True, dxfattribs={"layer": "A-WALL"})
    for side in (-0.5, 0.5):
        radius_mm = (office.BAY_RADIUS_M + side * office.WALL_THICKNESS_M) * MM_PER_M
        space.add_arc(_mm(office.BAY_CENTRE_M), radius_mm, 270, 90, dxfattribs={"layer": "A-WALL"})
    space.add_lwpolyline(_mm(office.GLASS_LINE), dxfattribs={"layer": "A-GLAZ"})
    for centre_m in office.COLUMNS_M:
        space.add_circle(_mm(centre_m), office.COLUMN_RADIUS_M * MM_PER_M, dxfattribs={"layer": "S-COLS"})
    for door in office.DOORS:
        placing = {"rotation": door.angle_deg, "xscale": door.width_m, "yscale": door.side * door.width_m}
        space.add_blockref("DOOR", _mm(door.hinge_m), dxfattribs={"layer": "A-DOOR", **placing})


def _draw_contents(space: Modelspace) -> None:
    furniture, notes = {"layer": "A-FURN"}, {"layer": "A-ANNO"}
    for block, centres_m in (("DESK", office.DESKS_M), ("CHAIR", office.CHAIRS_M)):
        for centre_m in centres_m:
            space.add_blockref(block, _mm(centre_m), dxfattribs=furniture)
    for radius_m, round_m in ((office.TABLE_RADIUS_M, office.ROUND_TABLES_M), (0.25, office.PLANTS_M)):
        for centre_m in round_m:
            space.add_circle(_mm(centre_m), radius_m * MM_PER_M, dxfattribs=furniture)
    for sofa_m in office.SOFAS_M:
        space.add_lwpolyline(_corners_mm(sofa_m), close=True, dxfattribs=furniture)
    for name, at_m in office.ROOM_NAMES.items():
        space.add_text(name, height=300, dxfattribs=notes).set_placement(_mm(at_m), align=TextEntityAlignment.MIDDLE)
    for name, (x_m, y_m) in office.FLOOR_MARKS_M.items():
        space.add_line(_mm((x_m - 0.15, y_m)), _mm((x_m + 0.15, y_m)), dxfattribs=notes)
        space.add_line(_mm((x_m, y_m - 0.15)), _mm((x_m, y_m + 0.15)), dxfattribs=notes)
        space.add_text(name, height=250, dxfattribs=notes).set_placement(_mm((x_m + 0.2, y_m - 0.35)))
