"""One person's predicted motion and appearance, which tell the walker from somebody who crosses."""

from collections import deque

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.video.body.network import Detection, Roi, appearance_distance
from pdrstudio.video.floor import apply_homography

MAX_HIDDEN_S = 1.2
_MEMORY_S = 0.8
_RECENT_S = 0.15  # the latest detections may be somebody else's already, so the prediction ignores them
_MAX_PREDICTION_ERROR = np.array([0.14, 0.3])  # sideways and up, in sides of the ROI, which is about 2.3 m
_MAX_APPEARANCE_DISTANCE = 16.0


class Tracklet:
    """Times rise in the direction of tracking, which may be backwards. Pixels are those of the present frame."""

    def __init__(self, time_s: float, first: Detection) -> None:
        self._times_s, self._centres_px = np.array([time_s]), first.roi.centre_px[None]
        self._sides_px = deque([first.roi.side_px], maxlen=5)
        self._tilt_rad, self._appearance = first.roi.tilt_rad, first.appearance
        self.is_hidden = False

    def hidden_s(self, time_s: float) -> float:
        return time_s - float(self._times_s[-1])

    def move_camera(self, step: Floats) -> None:
        self._centres_px = apply_homography(step, self._centres_px)

    def roi_at(self, time_s: float, ahead: Floats) -> Roi:
        """The predicted ROI. `ahead` is how the camera moves from the present frame to that time."""
        predicted_px, speed_px_per_s = self._predicted(time_s)
        centre_px = predicted_px if self.is_hidden else self._centres_px[-1] + speed_px_per_s * self.hidden_s(time_s)
        return Roi(apply_homography(ahead, centre_px), float(np.median(self._sides_px)), self._tilt_rad)

    def update(self, time_s: float, found: Detection) -> bool:
        """Adds the detection if it is the same person, and returns whether it is."""
        side_px, slack = float(np.median(self._sides_px)), 1 + self.hidden_s(time_s)
        error = np.abs(found.roi.centre_px - self._predicted(time_s)[0]) / side_px
        self.is_hidden = not (
            found.presence > 0.5
            and (error < slack * _MAX_PREDICTION_ERROR).all()
            and abs(np.log(found.roi.side_px / side_px)) < 0.3 * slack
            and appearance_distance(found.appearance, self._appearance) < _MAX_APPEARANCE_DISTANCE
        )
        if self.is_hidden:
            return False
        # Kept by count too, so that the velocity from before an occlusion survives it.
        kept = slice(-max(int(np.sum(self._times_s > self._times_s[-1] - _MEMORY_S)), 12), None)
        self._times_s = np.append(self._times_s[kept], time_s)
        self._centres_px = np.vstack([self._centres_px[kept], found.roi.centre_px])
        self._sides_px.append(found.roi.side_px)
        self._tilt_rad += 0.5 * (found.roi.tilt_rad - self._tilt_rad)
        self._appearance = self._appearance + 0.1 * (found.appearance - self._appearance)
        return True

    def _predicted(self, time_s: float) -> tuple[Floats, Floats]:
        """The position at that time and the velocity, by a constant-velocity fit."""
        trusted = self._times_s <= self._times_s[-1] - _RECENT_S
        if trusted.sum() < 5:
            trusted[:] = True
        if trusted.sum() < 3:
            return self._centres_px[-1], np.zeros(2)
        speed_px_per_s, at_px = np.polyfit(self._times_s[trusted] - time_s, self._centres_px[trusted], 1)
        return at_px, speed_px_per_s
