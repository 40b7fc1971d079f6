"""A video as a session remembers it."""

from pdrstudio.common.model import Model
from pdrstudio.video.clock import Sync


class FloorPoint(Model):
    """One spot on the floor, in the upright full-size picture (x right, y down) and on the plan."""

    pixel: tuple[float, float]
    plan_m: tuple[float, float]


class Camera(Model):
    """`track` counts the file's video tracks from 0; None takes the main one."""

    id: str
    path: str
    track: int | None = None
    sync: Sync = Sync()
    floor_points: tuple[FloorPoint, ...] = ()
