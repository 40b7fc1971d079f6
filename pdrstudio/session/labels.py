"""What the user says happened."""

from typing import Literal

from pdrstudio.common.model import Model


class FrameMark(Model):
    """The frame on which a label was made. Such a label follows its camera's sync."""

    camera_id: str
    frame: int
    video_time_s: float


class StepLabel(Model):
    """A heel strike. `origin` is manual, simulated, video, import:<file> or detector:<algorithm>."""

    time_s: float
    foot: Literal["left", "right", "unknown"] = "unknown"
    mark: FrameMark | None = None
    origin: str = "manual"


class PositionLabel(Model):
    time_s: float
    x_m: float
    y_m: float
    mark: FrameMark | None = None
    origin: str = "manual"


class IntervalLabel(Model):
    kind: Literal["mode", "activity", "left_out"]
    start_s: float
    end_s: float
    value: str = ""
    origin: str = "manual"


class LabelSet(Model):
    """One person's labels, each kind in time order. Times are on the log's clock."""

    name: str
    steps: tuple[StepLabel, ...] = ()
    positions: tuple[PositionLabel, ...] = ()
    intervals: tuple[IntervalLabel, ...] = ()
