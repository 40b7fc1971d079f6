"""Heel strikes from a video's picture alone, with their findings."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding, sentences_of, worst_first
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.video import checks
from pdrstudio.video.camera import Marker, Region
from pdrstudio.video.clock import Sync

if TYPE_CHECKING:
    from pdrstudio.video.body.landmarks import Body
    from pdrstudio.video.reader import VideoReader

Foot = Literal["left", "right", "unknown"]

LOW_CONFIDENCE = 0.6  # a strike with less confidence should be reviewed
_MOTION_CONFIDENCE = 0.5  # of every strike found without the pose model


@dataclass(frozen=True)
class Strike:
    """`confidence` runs from 0 to 1. It ranks strikes for review, and is not a probability."""

    frame: int
    video_time_s: float
    foot: Foot
    confidence: float


@dataclass(frozen=True)
class Strikes:
    """All times are on the video's clock, those of the findings too.

    Attributes:
        strikes: In order.
        unseen_s: The start and end of each stretch in which no walker's feet are in view.
    """

    strikes: tuple[Strike, ...]
    unseen_s: tuple[tuple[float, float], ...] = ()
    findings: tuple[Finding, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        return sentences_of(self.findings)

    def findings_on(self, sync: Sync) -> tuple[Finding, ...]:
        """The findings, with their times converted to the log's clock."""
        return tuple(
            each
            if each.start_s is None or each.end_s is None
            else each.replace(start_s=round(sync.to_log_s(each.start_s), 3), end_s=round(sync.to_log_s(each.end_s), 3))
            for each in self.findings
        )


def find_strikes(
    video: str | Path,
    *,
    person: tuple[int, float, float] | None = None,
    download: bool = False,
    track: int | None = None,
    capture_rate_hz: float | None = None,
    progress: Progress = no_progress,
) -> Strikes:
    """The heel strikes of the walker in a video.

    Args:
        person: A frame, and the x and y of a pixel on the walker in it. Needed only with several people in view.
        download: Allows the one-time download of the pose model. Without the model the strikes come from motion
            alone, which needs a side view and does not tell the foot.
        track: The video track, from 0, if not the main one.
        capture_rate_hz: The frames a second at which slow motion was filmed, if the file does not say.
    """
    from pdrstudio.video.body.follow import follow_body
    from pdrstudio.video.body.weights import download_weights, find_weights
    from pdrstudio.video.reader import VideoReader

    walker = None if person is None else _click_of(person)
    with VideoReader(video, track, progress=progress) as reader:
        reader.slowdown = reader.slowdown_at(capture_rate_hz) if capture_rate_hz else reader.slowdown
        if download:
            download_weights(progress)
        if walker is None and find_weights() is None:
            found = strikes_from_motion(reader, None, progress)
        else:
            body = follow_body(reader, walker, progress=progress)
            if not body.seen.any():
                way_out = "film the whole walker from outside, or name a pixel on the walker with --person"
                raise InputError(reader.path, "no walker was found in it", way_out)
            found = strikes_of_body(body, reader.times_s)
        return Strikes(found.strikes, found.unseen_s, worst_first([*reader.findings, *found.findings]))


def strikes_from_motion(
    reader: "VideoReader", region: Region | None = None, progress: Progress = no_progress
) -> Strikes:
    """The heel strikes from optical flow, for when there is no pose model."""
    from pdrstudio.video.flow_strikes import find_heel_strikes

    frames = find_heel_strikes(reader, region, progress)
    strikes = (Strike(frame, float(reader.times_s[frame]), "unknown", _MOTION_CONFIDENCE) for frame in frames)
    return Strikes(tuple(strikes), findings=(checks.NEEDS_SIDE_VIEW.found(),))


def strikes_of_body(body: "Body", frame_times_s: Floats) -> Strikes:
    """The heel strikes from pose landmarks, each on the nearest frame of the video."""
    from pdrstudio.video.body.gait import initial_contacts

    strikes = []
    for contact in initial_contacts(body):
        frame = round(float(np.interp(contact.time_s * body.slowdown, frame_times_s, np.arange(len(frame_times_s)))))
        strikes.append(Strike(frame, float(frame_times_s[frame]), contact.foot, round(contact.confidence, 2)))
    unseen_s = tuple((first_s * body.slowdown, last_s * body.slowdown) for first_s, last_s in body.unseen_s)
    findings = [
        checks.WALKER_UNSEEN.found(
            f"No walker's feet are in view from {first_s:.1f} to {last_s:.1f} s of the video, so no heel strikes were "
            "found there.",
            span_s=(first_s, last_s),
        )
        for first_s, last_s in unseen_s
    ]
    if body.others and not body.was_chosen:
        row = np.flatnonzero(body.seen)[np.count_nonzero(body.seen) // 2]
        x, y = np.median(body.pixels[row], axis=0)
        message = f"Several people are in view. The one at {x:.0f},{y:.0f} in frame {body.frames[row]} was followed."
        findings.append(checks.SEVERAL_PEOPLE.found(message))
    if unsure := sum(strike.confidence < LOW_CONFIDENCE for strike in strikes):
        message = (
            f"The confidence is under {LOW_CONFIDENCE} for {unsure} of {len(strikes)} heel strikes from the video."
        )
        findings.append(
            checks.LOW_CONFIDENCE_STRIKES.found(message, severity="doubt" if 3 * unsure > len(strikes) else None)
        )
    return Strikes(tuple(strikes), unseen_s, worst_first(findings))


def _click_of(person: tuple[int, float, float]) -> Marker:
    try:
        frame, x, y = person
        return Marker(frame=frame, pixel=(x, y))
    except (TypeError, ValueError) as error:
        raise InputError(
            "person", f"{person!r} is not a frame and a pixel", "give a whole frame number, x and y"
        ) from error
