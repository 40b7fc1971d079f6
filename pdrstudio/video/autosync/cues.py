"""The pairs of signals that should look alike once the video is in sync."""

from dataclasses import dataclass

import numpy as np

from pdrstudio.common.arrays import Bools, runs_of
from pdrstudio.recording.signals import GAP_S
from pdrstudio.video.autosync.sensors import Sensors
from pdrstudio.video.autosync.traces import Trace, without_spikes
from pdrstudio.video.marker import MarkerTrack
from pdrstudio.video.motion import VideoMotion

ROUGH = np.inf
_SMOOTHING_S = 0.025
_STANDING_S = 1.5
_STILL_MPS = 0.03


@dataclass(frozen=True, eq=False)
class Cue:
    """One way to line up a video with a log.

    Attributes:
        name: What the user reads.
        min_match: The correlation below which the two are not believed to show the same motion. `ROUGH` for a cue
            that can only give a guess.
        jumps_s: Log times of jumps that the cue would show. One of them is enough to sync on.
        resolution_s: The error of its offset when it has found the right step.
    """

    name: str
    video: Trace
    log: Trace
    min_match: float
    jumps_s: tuple[float, ...] = ()
    resolution_s: float = 0.02

    @property
    def is_signed(self) -> bool:
        """Single channels must correlate positively. Several may mix in any way, as the camera's axes are unknown."""
        return self.video.values.shape[1] == self.log.values.shape[1] == 1


def own_camera_cue(motion: VideoMotion, sensors: Sensors) -> Cue | None:
    """The picture's optical flow against the gyroscope, and against the phone's velocity, which causes parallax."""
    if not motion.camera_moves:
        return None
    log, turn_rate = sensors.sway, sensors.turn_rate
    if turn_rate is not None:
        log = log.with_values(np.hstack([turn_rate.values, log.values]))
    video = Trace.sampled(motion.time_s, motion.camera_per_s)
    video, log = (trace.smoothed(_SMOOTHING_S).detrended(0.35).trimmed(0.24) for trace in (video, log))
    return Cue("the camera's own motion", video, log, ROUGH if turn_rate is None else 0.98)


def turns_cue(motion: VideoMotion, sensors: Sensors) -> Cue | None:
    """The low-frequency part of `own_camera_cue`. Image stabilisation keeps turns, though it may delay them."""
    if not motion.camera_moves or sensors.turn_rate is None:
        return None
    traces = Trace.sampled(motion.time_s, motion.camera_per_s), sensors.turn_rate
    video, log = (trace.smoothed(0.15).trimmed(0.3) for trace in traces)
    return Cue("the camera's turns", video, log, ROUGH, resolution_s=0.2)


def walker_cue(motion: VideoMotion, sensors: Sensors) -> Cue:
    up_speed = np.where(_standing(motion), 0.0, without_spikes(-motion.walker_per_s[:, 1]))
    return _vertical_cue("the walker's vertical motion", Trace.sampled(motion.time_s, up_speed), motion, sensors)


def marker_cue(track: MarkerTrack, longest_px: int, motion: VideoMotion, sensors: Sensors) -> Cue:
    time_s = (track.video_time_s[1:] + track.video_time_s[:-1]) / 2
    up_speed = -np.diff(track.xy_px[:, 1]) / np.maximum(np.diff(track.video_time_s), 0.002) / longest_px
    if motion.camera_moves:
        up_speed += np.interp(time_s, motion.time_s, np.nan_to_num(motion.camera_per_s[:, 1]))
    return _vertical_cue(
        "the marker's vertical motion", Trace.sampled(time_s, without_spikes(up_speed)), motion, sensors
    )


def activity_cues(motion: VideoMotion, sensors: Sensors) -> list[Cue]:
    """Cues from the amount of motion in any direction. They suit any video, but are too coarse to be confident."""
    speed = np.nan_to_num(np.linalg.norm(motion.camera_per_s, axis=1))
    video = Trace.sampled(motion.time_s, motion.changed_share + speed)
    log = sensors.acceleration_size

    def starts_and_stops(trace: Trace) -> Trace:
        envelope = trace.smoothed(0.25)
        return envelope.with_values(np.tanh(envelope.values / np.sqrt(envelope.usual_power(0.25)))).detrended(3.0)

    def high_passed(trace: Trace) -> Trace:
        sudden = trace.smoothed(0.05).detrended(0.6)
        return sudden.with_values(sudden.values / (np.abs(sudden.values).max() or 1.0))

    return [
        Cue("starts and stops", starts_and_stops(video), starts_and_stops(log), ROUGH, resolution_s=0.5),
        Cue("sudden movements", high_passed(video), high_passed(log), ROUGH, resolution_s=0.15),
    ]


def _vertical_cue(name: str, up_speed: Trace, motion: VideoMotion, sensors: Sensors) -> Cue:
    """Compares upward speed in the video and the log, which covers both steps and jumps."""

    def vertical(trace: Trace) -> Trace:
        return trace.smoothed(_SMOOTHING_S).detrended(0.2).detrended(0.2)

    video, shake = vertical(up_speed), vertical(Trace.sampled(motion.time_s, motion.camera_per_s[:, 1]))
    # If the camera moves up and down too, parallax shifts the phase of the walker's apparent motion.
    is_shaken = motion.camera_moves and np.median(shake.local_power(1.0)) > 0.5 * video.usual_power(1.0)
    log = vertical(sensors.upward_speed).normalised(_STILL_MPS**2)
    is_imprecise = is_shaken or sensors.carried_on == "thigh"  # a thigh does not rise in time with the trunk
    min_match = ROUGH if is_shaken else 0.8
    return Cue(name, video.normalised(), log, min_match, sensors.flights_s, 0.1 if is_imprecise else 0.02)


def _standing(motion: VideoMotion) -> Bools:
    """Marks the frames without motion, just after the walker slows down or just before setting off.

    A walker who vanishes at full speed has left the picture or is occluded, and may still be walking.
    """
    time_s, speed = motion.time_s, np.linalg.norm(motion.walker_per_s, axis=1)
    standing = np.zeros(len(speed), bool)
    for first, end in runs_of(np.isnan(speed)):
        if time_s[end - 1] - time_s[first] < GAP_S:
            continue
        for edge, away in ((first - 1, -1), (end, 1)):
            if 0 <= edge < len(speed):
                since_s = away * (time_s - time_s[edge])
                at_edge, nearby = (speed[(since_s >= 0) & (since_s < span_s)] for span_s in (0.08, 1.5))
                if np.nanmedian(at_edge) < 0.6 * np.nanpercentile(nearby, 75):
                    standing[first:end] |= since_s[first:end] > -_STANDING_S
    return standing
