"""A video's settings, as a session stores them."""

from pdrstudio.common.model import Model
from pdrstudio.video.clock import Sync

Region = tuple[float, float, float, float]
"""Left, top, right and bottom, in pixels of the upright full-size picture."""


class Marker(Model):
    """Where the user clicked the thing or the person to follow."""

    frame: int
    pixel: tuple[float, float]


class FloorPoint(Model):
    """One spot on the floor, in the upright full-size picture (x right, y down) and on the plan.

    `frame` is where it was clicked, which matters if the camera moves.
    """

    pixel: tuple[float, float]
    plan_m: tuple[float, float]
    frame: int | None = None


class Camera(Model):
    """`track` counts the file's video tracks from 0; None takes the main one. `region_px` bounds the walker.

    `walker` is a click on the person to follow, where there are several. `floor` is the building's floor on which
    the floor points lie. `fingerprint` is that of the file which was synced.
    """

    id: str
    path: str
    track: int | None = None
    sync: Sync = Sync()
    floor_points: tuple[FloorPoint, ...] = ()
    region_px: Region | None = None
    marker: Marker | None = None
    walker: Marker | None = None
    floor: int | None = None
    fingerprint: dict[str, str] = {}
