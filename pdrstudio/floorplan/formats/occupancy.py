"""A robot's occupancy map: a picture whose pixels are free, occupied or unknown, with or without its ROS YAML file."""

from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Literal

import cv2
import numpy as np
import yaml
from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from pdrstudio.common.arrays import Bools, Picture
from pdrstudio.common.errors import InputError, unreadable
from pdrstudio.common.limits import MOST_PLAN_MB, read_bytes
from pdrstudio.common.text import read_text
from pdrstudio.floorplan.drawing import Drawing, Layer, LayerChoice, Lines, Scale
from pdrstudio.floorplan.formats.raster import decoded, outlines
from pdrstudio.floorplan.segments import as_segments, middles_of

# The greys that ROS's map saver writes.
_OCCUPIED, _UNKNOWN, _FREE = 0, 205, 254
_SMALLEST_UNKNOWN_PX = 100


class _MapFile(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    image: str
    resolution: float = Field(gt=0)
    origin: tuple[float, float, float] = (0.0, 0.0, 0.0)
    negate: bool = False
    occupied_thresh: float = 0.65
    free_thresh: float = 0.196
    mode: Literal["trinary", "scale", "raw"] = "trinary"

    @field_validator("origin", mode="before")
    @classmethod
    def _with_a_yaw(cls, origin: object) -> object:
        """The map saver writes `-nan` where the map's pose had no rotation."""
        return [*origin[:2], 0] if isinstance(origin, list) and "nan" in str(origin[2:]).lower() else origin


def picture_named_in(path: Path) -> Path:
    """Maps are often copied with the path of the robot's own disk in them."""
    name = _described(path).image
    return path.parent / name if (path.parent / name).is_file() else path.parent / PureWindowsPath(name).name


def read_ros_map(path: Path, *, in_own_frame: bool) -> Drawing:
    """In pixels, from the origin of the robot's own frame or else from the picture's lower left corner."""
    described, picture_path = _described(path), picture_named_in(path)
    if not picture_path.is_file():
        raise InputError(path, f"its picture {described.image} is missing", "put it beside this file")
    try:
        picture = decoded(picture_path, read_bytes(picture_path, MOST_PLAN_MB))
    except OSError as error:
        raise unreadable(picture_path, error) from error
    drawing = _traced(path, picture, described)
    x_m, y_m, yaw_rad = described.origin if in_own_frame else (0.0, 0.0, 0.0)
    left, bottom = x_m / described.resolution, y_m / described.resolution
    turn = np.array([[np.cos(yaw_rad), np.sin(yaw_rad)], [-np.sin(yaw_rad), np.cos(yaw_rad)]])
    return replace(
        drawing,
        lines=replace(
            drawing.lines, segments=as_segments(drawing.lines.segments.reshape(-1, 2) @ turn + (left, bottom))
        ),
        files=(path, picture_path),
        known_scale=Scale(described.resolution, f"The resolution in {path.name}."),
        picture=None if yaw_rad else picture,
        picture_box=(left, bottom, left + picture.shape[1], bottom + picture.shape[0]),
    )


def is_occupancy_map(picture: Picture) -> bool:
    """Whether it has only a map saver's greys, or is a patch of floor on black, rather than white strokes."""
    grey = picture[:, :, 1]
    shares = np.bincount(grey.ravel(), minlength=256) / grey.size
    if shares[[_OCCUPIED, _UNKNOWN, _FREE, 255]].sum() < 0.98 or not shares[_FREE:].any():
        return False
    if shares[_OCCUPIED] < 0.5:
        return bool(shares[_FREE] > shares[255] and shares[_UNKNOWN] > 0.01)
    free, side_px = (grey >= _FREE).astype(np.uint8), max(3, max(grey.shape) // 40)
    return bool(cv2.morphologyEx(free, cv2.MORPH_OPEN, np.ones((side_px, side_px), np.uint8)).sum() > 0.5 * free.sum())


def read_bare_map(path: Path, picture: Picture) -> Drawing:
    """In pixels, from the lower left corner."""
    return _traced(path, picture, _MapFile(image=path.name, resolution=1.0))


def _described(path: Path) -> _MapFile:
    fix = "give it the image, resolution and origin of a ROS map"
    try:
        return _MapFile.model_validate(yaml.safe_load(read_text(path).expandtabs().replace("\xa0", " ")))
    except yaml.YAMLError as error:
        raise InputError(path, "not valid YAML", fix) from error
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(
            path, f"{''.join(map(str, first['loc'][:1])) or 'it'} is not valid ({first['msg']})", fix
        ) from error


def _traced(path: Path, picture: Picture, described: _MapFile) -> Drawing:
    grey = picture.mean(axis=2, dtype=np.float32)
    occupancy = grey / 100 if described.mode == "raw" else (grey if described.negate else 255 - grey) / 255
    occupied = (occupancy > described.occupied_thresh) & (occupancy <= 1)
    # ROS 2 saves a threshold that would make its own unknown grey free.
    unknown = ~occupied & ((occupancy >= described.free_thresh) | (grey == _UNKNOWN))
    edges = outlines(~occupied & ~_without_specks(unknown))
    columns, rows = middles_of(edges).astype(np.int64).T
    at_wall = cv2.dilate(occupied.astype(np.uint8), np.ones((5, 5), np.uint8))[len(grey) - 1 - rows, columns] > 0
    layers = {
        Layer("occupied", LayerChoice("wall", "the map says that it is occupied")): edges[at_wall],
        Layer("unknown", LayerChoice("obstacle", "the edge of what was mapped")): edges[~at_wall],
    }
    box = (0.0, 0.0, float(grey.shape[1]), float(grey.shape[0]))
    return Drawing(Lines.plain(list(layers.values())), tuple(layers), (path,), picture=picture, picture_box=box)


def _without_specks(unknown: Bools) -> Bools:
    """The floor between a scanner's rays is unknown too."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(unknown.astype(np.uint8))
    return unknown & (stats[:, cv2.CC_STAT_AREA] >= _SMALLEST_UNKNOWN_PX).take(np.asarray(labels, np.int64))
