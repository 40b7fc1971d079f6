"""A video as a session remembers it."""

from pdrstudio.common.model import Model
from pdrstudio.video.clock import Sync

Region = tuple[float, float, float, float]
"""Left, top, right and bottom, in pixels of the upright full-size picture."""


class Marker(Model):
    """Where the user clicked the thing to follow."""

    frame: int
    pixel: tuple[float, float]


class FloorPoint(Model):
    """One spot on the floor, in the upright full-size picture (x right, y down) and on the plan."""

    pixel: tuple[float, float]
    plan_m: tuple[float, float]


class Camera(Model):
    """`track` counts the file's video tracks from 0; None takes the main one. `region_px` bounds the walker."""

    id: str
    path: str
    track: int | None = None
    sync: Sync = Sync()
    floor_points: tuple[FloorPoint, ...] = ()
    region_px: Region | None = None
    marker: Marker | None = None
