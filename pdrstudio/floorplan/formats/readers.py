"""Handing each plan file to its reader. Readers are imported when they are needed, since their libraries are heavy."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from pdrstudio.common.errors import InputError
from pdrstudio.common.limits import MOST_PLAN_MB, read_bytes
from pdrstudio.common.progress import Progress
from pdrstudio.common.text import decode
from pdrstudio.floorplan.drawing import Drawing, TooMuchDrawn, check_segment_count
from pdrstudio.floorplan.formats.recognition import Format, format_of
from pdrstudio.floorplan.formats.sources import map_files_beside
from pdrstudio.floorplan.settings import PlanSettings

_REFUSALS: dict[Format, tuple[str, str]] = {
    "empty": ("the file is empty", "choose another file"),
    "settings": ("these are plan settings, not a drawing", "name the drawing itself in plan settings"),
    "building": ("this is a building of several floors, not a drawing", "name the plan of one floor"),
    "ifc": (
        "this is an IFC model of a building in three dimensions, not a plan",
        "export each storey's plan from the BIM program as DXF, DWG or PDF, or make an SVG with IfcOpenShell's "
        "`IfcConvert model.ifc plan.svg`",
    ),
}


def read_drawing(path: Path, settings: PlanSettings, progress: Progress) -> Drawing:
    """Of `settings`, only `level` and `follow_schema` matter."""
    progress(0.0, "Reading the drawing")
    if (kind := format_of(path)) in _REFUSALS:
        raise InputError(path, *_REFUSALS[kind])
    content = read_bytes(path, MOST_PLAN_MB) if path.is_file() else b""
    try:
        with _no_garbage_collection():
            drawing = _read(path, kind, content, settings, progress)
        check_segment_count(len(drawing.lines.segments))
    except TooMuchDrawn as error:
        raise InputError(path, str(error), "export one floor, without its furniture and patterns") from error
    if not len(drawing.lines.segments):
        found = ", ".join(f"{count} {kind}" for kind, count in drawing.skipped.items())
        fix = "export the floor plan from model space, as lines, polylines or hatches"
        if drawing.is_printed:
            fix = "choose the page with --level" if drawing.levels else "save the plan as lines, or as a PNG picture"
        raise InputError(path, f"the drawing has no lines{f' (only {found})' if found else ''}", fix)
    return drawing


def _read(path: Path, kind: Format, content: bytes, settings: PlanSettings, progress: Progress) -> Drawing:
    if kind == "dwg":
        from pdrstudio.floorplan.formats.dwg import read_dwg

        return read_dwg(path, content, progress)
    if kind == "pdf":
        from pdrstudio.floorplan.formats.pdf import read_pdf

        return read_pdf(path, content, settings.level, progress)
    if kind == "svg":
        from pdrstudio.floorplan.formats.svg import read_svg

        return read_svg(path, content)
    if kind in ("picture", "ros"):
        return _read_picture(path, kind, content, settings.follow_schema)
    if kind == "imdf" and settings.follow_schema:
        from pdrstudio.floorplan.formats.imdf import read_imdf

        return read_imdf(path, settings.level)
    if kind in ("geojson", "json", "imdf", "osm"):
        from pdrstudio.floorplan.formats import features, geojson, osm

        entries = (osm.entries_of_xml if kind == "osm" else features.entries_of)(path, decode(content))
        return geojson.read_geojson(path, entries, settings.level, settings.follow_schema)
    from pdrstudio.floorplan.formats.dxf import read_dxf

    return read_dxf(path, content, progress)


def _read_picture(path: Path, kind: Format, content: bytes, follow_schema: bool) -> Drawing:
    from pdrstudio.floorplan.formats import occupancy, raster

    if kind == "ros":
        return occupancy.read_ros_map(path, in_own_frame=True)
    for map_file in map_files_beside(path) if follow_schema else ():
        if format_of(map_file) == "ros" and occupancy.picture_named_in(map_file) == path:
            return replace(occupancy.read_ros_map(map_file, in_own_frame=False), files=(path, map_file))
    picture = raster.decoded(path, content)
    if follow_schema and occupancy.is_occupancy_map(picture):
        return occupancy.read_bare_map(path, picture)
    return raster.read_raster(path, picture)


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """A reader makes millions of objects and keeps them all, so looking for garbage costs a third of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
