"""The mapping between a video's clock and the log's."""

from collections.abc import Iterable
from typing import Literal, TypeVar

import numpy as np
from pydantic import Field

from pdrstudio.common.arrays import Floats
from pdrstudio.common.errors import InputError
from pdrstudio.common.model import Model
from pdrstudio.common.numerals import counted

Time = TypeVar("Time", float, Floats)
SyncOrigin = Literal["unset", "manual", "anchors", "timestamps", "metadata", "automatic", "simulated", "camera"]

MIN_DRIFT_SPAN_S = 2.0  # across less than this, one frame of error would pass for a large drift
USUAL_SLOWDOWNS = (1.0, 2.0, 4.0, 5.0, 8.0, 10.0, 16.0, 32.0)  # 60 to 960 frames a second, played at 24 to 60
_HOW_FOUND = {
    "unset": "The video was never synced, so that is only a placeholder.",
    "metadata": "It is a guess from the file's date, which is often a second off.",
    "manual": "It was set by hand.",
    "timestamps": "It comes from the logger's timestamp for each frame.",
    "simulated": "It is exact, because the video is simulated.",
}


class Anchor(Model):
    """A frame, and the moment in the log at which it was taken."""

    frame: int
    video_time_s: float
    log_time_s: float


class Sync(Model):
    """Log time is `offset_s` plus video time over `slowdown`, stretched by `drift` (seconds gained per second).

    With `piecewise`, it passes through every anchor instead, which suits clips that were joined or change speed.

    Attributes:
        slowdown: How many times slower the file plays than it was filmed. Video time is always the file's own.
        cue: What an `automatic` sync, or one taken from another `camera`, was based on.
        confident: Whether that search was sure. None if it is not known, as in sessions of the first release.
        reference: The id of that other camera.
    """

    offset_s: float = 0.0
    drift: float = Field(default=0.0, gt=-1)
    slowdown: float = Field(default=1.0, gt=0)
    origin: SyncOrigin = "unset"
    anchors: tuple[Anchor, ...] = ()
    piecewise: bool = False
    cue: str = ""
    confident: bool | None = None
    reference: str = ""

    @property
    def is_set(self) -> bool:
        """False while the offset is only a placeholder or a guess from the file's date."""
        return self.origin not in ("unset", "metadata")

    @property
    def is_confirmed(self) -> bool:
        """Whether a person, the logger or a search that was confident has confirmed the offset."""
        return bool(self.confident) if self.origin in ("automatic", "camera") else self.is_set

    def describe(self) -> str:
        """The offset, how it was found and how sure that was, in whole sentences."""
        drift = f", drifting by {self.drift * 1e6:.0f} ppm" if round(self.drift * 1e6) else ""
        slow = f" The video plays {self.slowdown:.3g} times slower than real time." if self.slowdown != 1 else ""
        return f"The offset is {self.offset_s:.3f} s{drift}. {self._how_found()}{slow}"

    def _how_found(self) -> str:
        if self.origin == "anchors":
            worst_ms = 1e3 * np.abs(self.residuals_s()).max(initial=0)
            fit = f", which agree within {worst_ms:.0f} ms" if len(self.anchors) > 2 and not self.piecewise else ""
            return f"It was set by hand from {counted(len(self.anchors), 'paired frame')}{fit}."
        if self.origin in ("automatic", "camera"):
            how = "found automatically" if self.origin == "automatic" else "taken from another camera"
            how_sure = {True: "is confident", False: "is not confident", None: "how sure that was is not recorded"}
            return f"It was {how}{f', from {self.cue}' if self.cue else ''}, and {how_sure[self.confident]}."
        return _HOW_FOUND[self.origin]

    def to_log_s(self, video_time_s: Time) -> Time:
        if self._is_piecewise:
            return _piecewise_linear(video_time_s, *self._anchor_times_s(), 1 / self.slowdown)
        return self.offset_s + video_time_s * (1 + self.drift) / self.slowdown

    def to_video_s(self, log_time_s: Time) -> Time:
        if self._is_piecewise:
            return _piecewise_linear(log_time_s, *self._anchor_times_s()[::-1], self.slowdown)
        return (log_time_s - self.offset_s) * self.slowdown / (1 + self.drift)

    def residuals_s(self) -> Floats:
        """How much later in the log each anchor lies than the sync puts its frame."""
        video_s, log_s = self._anchor_times_s()
        return log_s - self.to_log_s(video_s)

    def shifted(self, by_s: float) -> "Sync":
        """The video moved later on the log's clock.

        Anchors stay, so that their residuals show the move, unless the sync passes through them.
        """
        moved = tuple(anchor.replace(log_time_s=anchor.log_time_s + by_s) for anchor in self.anchors)
        anchors = moved if self.piecewise else self.anchors
        return self._by_hand(offset_s=self.offset_s + by_s, anchors=anchors)

    def with_anchors(self, anchors: Iterable[Anchor], *, piecewise: bool = False) -> "Sync":
        """Fits the least-squares line. A later anchor on the same frame replaces an earlier; none keeps the offset."""
        by_frame = {anchor.frame: anchor for anchor in anchors}
        ordered = tuple(by_frame[frame] for frame in sorted(by_frame))
        if not ordered:
            return self._by_hand(anchors=(), piecewise=False)
        sync = Sync(origin="anchors", anchors=ordered, piecewise=piecewise and len(ordered) > 2)
        video_s, log_s = sync._anchor_times_s()
        if np.any(np.diff(log_s) <= 0):
            cause = "a later frame is paired with an earlier moment in the log"
            raise InputError("Sync anchors", cause, "remove the wrong anchor, or choose another moment")
        slowdown, drift = self.slowdown, 0.0
        if np.ptp(video_s) >= MIN_DRIFT_SPAN_S * slowdown:
            speed = float(np.polyfit(video_s, log_s - log_s[0], 1)[0])
            if not sync.piecewise:
                slowdown = next(
                    (each for each in (slowdown, *USUAL_SLOWDOWNS) if abs(speed * each - 1) < 0.03), slowdown
                )
            drift = speed * slowdown - 1
        sync = sync.replace(slowdown=slowdown, drift=drift)
        offset_s = sync.to_log_s(0.0) if sync.piecewise else float(np.mean(log_s - sync.to_log_s(video_s)))
        return sync.replace(offset_s=offset_s)

    def with_slowdown(self, slowdown: float) -> "Sync":
        """Anchors stay valid. An offset that was found at another speed becomes a placeholder."""
        if self.anchors or slowdown == self.slowdown:
            changed = self.replace(slowdown=slowdown)
            return changed.with_anchors(self.anchors, piecewise=self.piecewise) if self.origin == "anchors" else changed
        return Sync(offset_s=self.offset_s, slowdown=slowdown)

    def _by_hand(self, **changes: object) -> "Sync":
        return self.replace(origin="manual", cue="", confident=None, reference="", **changes)

    @property
    def _is_piecewise(self) -> bool:
        return self.piecewise and len(self.anchors) > 1

    def _anchor_times_s(self) -> tuple[Floats, Floats]:
        return np.array([a.video_time_s for a in self.anchors]), np.array([a.log_time_s for a in self.anchors])


def _piecewise_linear(time_s: Time, from_s: Floats, to_s: Floats, speed: float) -> Time:
    """Linear between the pairs, and at `speed` beyond them."""
    mapped_s = np.interp(time_s, from_s, to_s) + speed * (time_s - np.clip(time_s, from_s[0], from_s[-1]))
    return mapped_s if isinstance(time_s, np.ndarray) else float(mapped_s)
