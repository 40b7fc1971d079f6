"""The mapping between a video's clock and the log's."""

from typing import TypeVar

from pdrstudio.common.arrays import Floats
from pdrstudio.common.model import Model

Time = TypeVar("Time", float, Floats)


class Sync(Model):
    """Log time is `offset_s` plus video time, stretched by `drift` (seconds gained per second)."""

    offset_s: float = 0.0
    drift: float = 0.0

    def to_log_s(self, video_time_s: Time) -> Time:
        return self.offset_s + video_time_s * (1 + self.drift)

    def to_video_s(self, log_time_s: Time) -> Time:
        return (log_time_s - self.offset_s) / (1 + self.drift)
