"""Findings on labels that came from a video, such as the stretches that it does not show."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding, Severity
from pdrstudio.recording.model import Recording
from pdrstudio.session.body_labels import placed_strikes, steps_from
from pdrstudio.session.document import Session
from pdrstudio.session.labels import FrameMark, LabelSet, Moment, Stretch
from pdrstudio.session.paths import resolve
from pdrstudio.video import checks
from pdrstudio.video.body.cache import CACHE_FOLDER, cached_body
from pdrstudio.video.camera import Camera
from pdrstudio.video.strikes import Strikes, strikes_of_body

if TYPE_CHECKING:
    from pdrstudio.video.body.landmarks import Body

MIN_GAP_S = 0.3  # a shorter gap cannot hide a step
_STILL_RANGE_MPS2 = 1.0  # the gentlest step has a larger range


@dataclass(frozen=True, eq=False)
class AnalysedVideo:
    """A video and its heel strikes. `times_s` are its frame times. `body` is None without the pose model."""

    camera: Camera
    times_s: Floats
    strikes: Strikes
    body: "Body | None" = None

    def open_gaps(self, labels: LabelSet, recording: Recording | None) -> list[Stretch]:
        """The intervals in which the video shows no walker, unless they are left out or labelled already."""
        left_out = [(each.start_s, each.end_s) for each in labels.intervals if each.kind == "left_out"]

        def is_open(start_s: float, end_s: float) -> bool:
            covered_s = sum(max(0.0, min(end_s, to_s) - max(start_s, from_s)) for from_s, to_s in left_out)
            inside = (start_s + MIN_GAP_S < step.time_s < end_s - MIN_GAP_S for step in labels.steps)
            return end_s - start_s - covered_s >= MIN_GAP_S and not any(inside)

        return [(start, end) for start, end in self._gaps(recording) if is_open(start[0], end[0])]

    def findings(self, labels: LabelSet, recording: Recording | None) -> Iterator[Finding]:
        """Yields nothing unless some of the labels came from this video."""
        camera, own = self.camera, steps_from(labels, self.camera)
        if not own:
            return
        # These two are worked out from the present labels instead.
        settled = {checks.WALKER_UNSEEN.code, checks.LOW_CONFIDENCE_STRIKES.code}
        if not any(step.needs_review for step in own):
            settled.add(checks.NEEDS_SIDE_VIEW.code)
        found = [each for each in self.strikes.findings_on(camera.sync) if each.code not in settled]
        for (start_s, _), (end_s, _) in self.open_gaps(labels, recording):
            message = f"The video shows no walker for {end_s - start_s:.1f} s, so it gives no heel strikes there."
            severity: Severity = "note" if recording is not None and _is_still(recording, start_s, end_s) else "doubt"
            found.append(checks.WALKER_UNSEEN.found(message, severity=severity, span_s=(start_s, end_s)))
        try:
            placed = None if self.body is None else placed_strikes(labels, camera, self.body)
            found += () if placed is None else placed[1].findings
        except InputError as error:
            found.append(checks.FLOOR_MISFIT.found(str(error)))
        yield from (finding.replace(subject=camera.id) for finding in found)

    def _gaps(self, recording: Recording | None) -> list[Stretch]:
        """The intervals with no walker in view. With a sync, they include the log before and after the video."""
        spans_s, first_s, last_s = list(self.strikes.unseen_s), -math.inf, math.inf
        if recording is not None and self.camera.sync.is_set:
            first_s, last_s = recording.time_s[[0, -1]].tolist()
            spans_s += [(-math.inf, float(self.times_s[0])), (float(self.times_s[-1]), math.inf)]

        def moment_at(video_time_s: float) -> Moment:
            """Ties the time to a frame if possible, so that it follows the sync."""
            if math.isinf(video_time_s):
                return first_s if video_time_s < 0 else last_s, None
            frame = int(np.abs(self.times_s - video_time_s).argmin())
            mark = FrameMark(camera_id=self.camera.id, frame=frame, video_time_s=float(self.times_s[frame]))
            time_s = self.camera.sync.to_log_s(mark.video_time_s)
            return (time_s, mark) if first_s <= time_s <= last_s else (min(max(time_s, first_s), last_s), None)

        return [(moment_at(start_s), moment_at(end_s)) for start_s, end_s in _joined(spans_s)]


def video_findings(folder: Path, session: Session, recording: Recording | None) -> list[Finding]:
    """The findings of each video whose landmarks are in the session's cache. No video is decoded."""
    found: list[Finding] = []
    for camera in (camera for camera in session.cameras if steps_from(session.labels, camera)):
        path = resolve(folder, camera.path)
        choices = camera.track, camera.walker, camera.region_px, camera.sync.slowdown
        if (body := cached_body(folder / CACHE_FOLDER, path, *choices)) is not None:
            times_s = np.interp(np.arange(body.frames[-1] + 1), body.frames, body.video_time_s)
            video = AnalysedVideo(camera, times_s, strikes_of_body(body, times_s), body)
            found += video.findings(session.labels, recording)
    return found


def _joined(spans_s: list[tuple[float, float]]) -> list[tuple[float, float]]:
    joined: list[tuple[float, float]] = []
    for start_s, end_s in sorted(spans_s):
        if joined and start_s - joined[-1][1] < MIN_GAP_S:
            joined[-1] = joined[-1][0], max(end_s, joined[-1][1])
        else:
            joined.append((start_s, end_s))
    return joined


def _is_still(recording: Recording, start_s: float, end_s: float) -> bool:
    """Whether the phone was at rest, so that no step was missed."""
    samples = slice(*np.searchsorted(recording.time_s, [start_s, end_s]))
    size_mps2 = np.linalg.norm(recording.acceleration_mps2[samples], axis=1)
    return len(size_mps2) > 1 and bool(np.ptp(size_mps2) < _STILL_RANGE_MPS2)
