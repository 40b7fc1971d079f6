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
from pdrstudio.floorplan.building.file import BuildingFile, FloorEntry, LinkEntry, write_building
from pdrstudio.floorplan.segments import corners_of
from pdrstudio.simulation import office

MM_PER_M = 1000.0
MILLIMETRES = 4  # the value of $INSUNITS
LAYER_COLOURS = {"A-WALL": 7, "A-GLAZ": 4, "A-DOOR": 2, "S-COLS": 1, "A-FURN": 8, "A-ANNO": 3}


def write_office_building(path: Path) -> None:
    """Both floors' drawings are written beside the building's file."""
    floors = []
    for number, name in enumerate(("Ground floor", "Upper floor")):
        drawing = path.with_name(f"floor{number}.dxf")
        write_office_dxf(drawing, floor=number)
        floors.append(FloorEntry(number=number, name=name, height_m=number * office.STOREY_M, drawing=str(drawing)))
    links = (
        LinkEntry(kind="stairs", corners_m=corners_of(office.STAIRS_M).tolist()),
        LinkEntry(kind="lift", corners_m=corners_of(office.LIFT_M).tolist()),
    )
    write_building(path, BuildingFile(floors=tuple(floors), links=links, links_from_drawings=False))


def write_office_dxf(path: Path, floor: int | None = None) -> None:
    """With no `floor`, the office has only one, and no stairs or lift."""
    drawing = new("R2010", units=MILLIMETRES)
    for name, colour in LAYER_COLOURS.items():
        drawing.layers.add(name, color=colour)
    _define_blocks(drawing)
    _draw_building(drawing.modelspace(), office.UPSTAIRS_DOORS if floor else office.DOORS)
    _draw_contents(drawing.modelspace(), office.UPSTAIRS_NAMES if floor else office.ROOM_NAMES)
    if floor is None:
        _draw_floor_marks(drawing)
    else:
        _draw_links(drawing)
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


def _draw_building(space: Modelspace, doors: tuple[office.Door, ...]) -> None:
    for piece in shapely.get_parts(shapely.union_all(office.wall_pieces(doors)).simplify(1e-6)):
        for ring in (piece.exterior, *piece.interiors):
            space.add_lwpolyline(_mm(ring.coords[:-1]), close=True, dxfattribs={"layer": "A-WALL"})
    for side in (-0.5, 0.5):
        radius_mm = (office.BAY_RADIUS_M + side * office.WALL_THICKNESS_M) * MM_PER_M
        space.add_arc(_mm(office.BAY_CENTRE_M), radius_mm, 270, 90, dxfattribs={"layer": "A-WALL"})
    space.add_lwpolyline(_mm(office.GLASS_LINE), dxfattribs={"layer": "A-GLAZ"})
    for centre_m in office.COLUMNS_M:
        space.add_circle(_mm(centre_m), office.COLUMN_RADIUS_M * MM_PER_M, dxfattribs={"layer": "S-COLS"})
    for door in doors:
        placing = {"rotation": door.angle_deg, "xscale": door.width_m, "yscale": door.side * door.width_m}
        space.add_blockref("DOOR", _mm(door.hinge_m), dxfattribs={"layer": "A-DOOR", **placing})


def _draw_contents(space: Modelspace, names: dict[str, office.Point]) -> None:
    furniture, notes = {"layer": "A-FURN"}, {"layer": "A-ANNO"}
    for block, centres_m in (("DESK", office.DESKS_M), ("CHAIR", office.CHAIRS_M)):
        for centre_m in centres_m:
            space.add_blockref(block, _mm(centre_m), dxfattribs=furniture)
    for radius_m, round_m in ((office.TABLE_RADIUS_M, office.ROUND_TABLES_M), (0.25, office.PLANTS_M)):
        for centre_m in round_m:
            space.add_circle(_mm(centre_m), radius_m * MM_PER_M, dxfattribs=furniture)
    for sofa_m in office.SOFAS_M:
        space.add_lwpolyline(_corners_mm(sofa_m), close=True, dxfattribs=furniture)
    for name, at_m in names.items():
        space.add_text(name, height=300, dxfattribs=notes).set_placement(_mm(at_m), align=TextEntityAlignment.MIDDLE)


def _draw_links(drawing: Drawing) -> None:
    space, (left, bottom, right, top) = drawing.modelspace(), office.STAIRS_M
    for layer, outline_m in (("A-STAIR", office.STAIRS_M), ("A-LIFT", office.LIFT_M)):
        drawing.layers.add(layer, color=5)
        space.add_lwpolyline(_corners_mm(outline_m), close=True, dxfattribs={"layer": layer})
    for x_m in np.arange(left + office.TREAD_M, right - 0.01, office.TREAD_M):
        space.add_line(_mm((x_m, bottom)), _mm((x_m, top)), dxfattribs={"layer": "A-STAIR"})


def _draw_floor_marks(drawing: Drawing) -> None:
    """Crosses, as on the floor. They have a layer of their own, since a plan's annotation is not shown."""
    drawing.layers.add("A-FLOR-MARK", color=2)
    space, on_floor = drawing.modelspace(), {"layer": "A-FLOR-MARK"}
    for name, at_m in office.FLOOR_MARKS_M.items():
        for arm_m in ((0.25, 0), (0, 0.25)):
            space.add_line(_mm(np.subtract(at_m, arm_m)), _mm(np.add(at_m, arm_m)), dxfattribs=on_floor)
        letter = space.add_text(name, height=400, dxfattribs=on_floor)
        letter.set_placement(_mm(np.add(at_m, (0.35, -0.35))), align=TextEntityAlignment.MIDDLE)
