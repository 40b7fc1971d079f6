"""Detects slow motion from how well the video's motion fits the log at each common speed."""

from dataclasses import replace

from pdrstudio.recording.model import Recording
from pdrstudio.video.autosync.correlation import CrossCorrelation
from pdrstudio.video.autosync.cues import own_camera_cue, walker_cue
from pdrstudio.video.autosync.sensors import Sensors
from pdrstudio.video.clock import USUAL_SLOWDOWNS
from pdrstudio.video.motion import VideoMotion

_MIN_EVIDENCE = 1.5  # a few steps fit somewhere in any walk
_CLEARLY = 1.5


def likelier_slowdown(motion: VideoMotion, slowdown: float, recording: Recording) -> float | None:
    """The common slowdown at which the motion fits the log clearly better than at the present one, or None."""
    sensors = Sensors(recording)

    def evidence_at(other: float) -> float:
        factor = other / slowdown
        scaled = replace(
            motion,
            time_s=motion.time_s / factor,
            camera_per_s=motion.camera_per_s * factor,
            walker_per_s=motion.walker_per_s * factor,
        )
        cues = filter(None, (walker_cue(scaled, sensors), own_camera_cue(scaled, sensors)))
        return max(float(CrossCorrelation(cue).curve().evidence.max(initial=0)) for cue in cues)

    evidence = {other: evidence_at(other) for other in USUAL_SLOWDOWNS if abs(other / slowdown - 1) > 0.05}
    best = max(evidence, key=evidence.__getitem__)
    return best if evidence[best] > max(_MIN_EVIDENCE, _CLEARLY * evidence_at(slowdown)) else None
