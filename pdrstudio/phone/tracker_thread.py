"""The live tracker on a thread of its own, so that neither its cost nor its failure touches the recording."""

import threading
from dataclasses import dataclass

import numpy as np

from pdrstudio.common.arrays import Floats, interpolate_columns
from pdrstudio.common.errors import InputError
from pdrstudio.evaluation.positions import timed_path
from pdrstudio.recording.model import Recording
from pdrstudio.session.labels import LabelSet
from pdrstudio.tracking.live.tracker import LOOK_AHEAD_S, LiveTracker
from pdrstudio.tracking.track import Track


@dataclass(frozen=True, eq=False)
class LiveTrack:
    """The track, from the samples up to `until_s`, which is infinite once the walk has ended."""

    track: Track
    until_s: float

    def errors_m(self, labels: LabelSet) -> Floats:
        """At each waypoint after the start that the track has reached."""
        path = timed_path(self.track, "live")
        true = np.array([(each.time_s, each.x_m, each.y_m) for each in labels.positions[1:]]).reshape(-1, 3)
        true = true[true[:, 0] <= max(path[-1, 0], self.until_s - LOOK_AHEAD_S)]
        if not len(true) or len(path) < 2:
            return np.empty(0)
        return np.hypot(*(interpolate_columns(true[:, 0], path[:, 0], path[:, 1:3]) - true[:, 1:]).T)


class TrackerThread:
    def __init__(self, tracker: LiveTracker) -> None:
        self.live_track: LiveTrack | None = None
        self.problem = ""
        self._tracker = tracker
        self._recording: Recording | None = None
        self._has_ended, self._has_grown = False, threading.Event()
        self._thread = threading.Thread(target=self._follow, name="live tracker", daemon=True)
        self._thread.start()

    def offer(self, recording: Recording | None) -> None:
        if recording is not self._recording:
            self._recording = recording
            self._has_grown.set()

    def finish(self) -> None:
        """Returns when the last steps are in."""
        self._has_ended = True
        self._has_grown.set()
        self._thread.join()

    def _follow(self) -> None:
        has_ended = False
        try:
            while not has_ended:
                self._has_grown.wait()
                self._has_grown.clear()
                has_ended, recording = self._has_ended, self._recording
                if recording is not None:
                    (self._tracker.finish if has_ended else self._tracker.feed)(recording)
                    self.live_track = LiveTrack(self._tracker.track(), np.inf if has_ended else recording.time_s[-1])
        except Exception as error:  # a plug-in's, most likely
            cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            self.problem = f"Tracking has stopped, and the recording carries on. {cause}"
