"""The files that make up a plan, found without reading any drawing."""

from pathlib import Path

from pdrstudio.floorplan.building.file import read_building
from pdrstudio.floorplan.formats.recognition import FLOOR_INFO, format_of, imdf_files
from pdrstudio.floorplan.settings_file import read_plan_settings


def plan_files(path: Path) -> list[Path]:
    """Of a building, of plan settings or of a drawing."""
    floors = [Path(floor.drawing) for floor in read_building(path).floors] if format_of(path) == "building" else []
    files = [path] if path.is_file() else []
    for plan in filter(Path.exists, floors or [path]):
        drawing = read_plan_settings(plan)[0] if format_of(plan) == "settings" else plan
        files += [plan, *drawing_files(drawing)] if drawing.exists() else [plan]
    return [file for file in dict.fromkeys(files) if file.is_file()]


def drawing_files(path: Path) -> list[Path]:
    kind, files = format_of(path), [path]
    if kind == "imdf":
        files += imdf_files(path)
    elif kind == "ros":
        from pdrstudio.floorplan.formats.occupancy import picture_named_in

        files.append(picture_named_in(path))
    elif kind in ("picture", "geojson", "json"):
        files += [path.with_name(FLOOR_INFO), *map_files_beside(path)]
    return [file for file in files if file.is_file()]


def map_files_beside(picture: Path) -> list[Path]:
    return [file for suffix in (".yaml", ".yml") if (file := picture.with_suffix(suffix)).is_file()]
