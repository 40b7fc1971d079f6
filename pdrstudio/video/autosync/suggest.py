"""Measures a video's motion, and tries every cue against the log."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.recording.model import Recording
from pdrstudio.video.autosync.alignment import Candidate, CueResult, align
from pdrstudio.video.autosync.body_cues import body_cues, strikes_cue
from pdrstudio.video.autosync.claps import align_claps
from pdrstudio.video.autosync.combining import CHANGING_SPEED, Suggestion, combine
from pdrstudio.video.autosync.cues import activity_cues, marker_cue, own_camera_cue, turns_cue, walker_cue
from pdrstudio.video.autosync.jumps import align_jump
from pdrstudio.video.autosync.sensors import Sensors
from pdrstudio.video.autosync.slow_motion import likelier_slowdown
from pdrstudio.video.body.cache import cached_body
from pdrstudio.video.body.follow import follow_body
from pdrstudio.video.body.landmarks import Body
from pdrstudio.video.body.weights import find_weights
from pdrstudio.video.camera import Camera, Region
from pdrstudio.video.first_sync import first_sync, sync_from_timestamps
from pdrstudio.video.flow_strikes import find_heel_strikes
from pdrstudio.video.marker import MarkerTrack, track_marker
from pdrstudio.video.motion import VideoMotion, measure_motion
from pdrstudio.video.reader import VideoReader
from pdrstudio.video.sound import treble_loudness

if TYPE_CHECKING:
    from pdrstudio.recording.load import LoadedLog

ANALYSED_S = 180.0  # of the video, unless told otherwise
SEARCHED_S = 3600.0  # of the log, on either side of where the present sync puts the video
_MIN_SEEN_SHARE = 0.1


def suggest_sync(
    reader: VideoReader,
    log: "LoadedLog",
    camera: Camera,
    *,
    span_s: tuple[float, float] | None = None,
    track: MarkerTrack | None = None,
    cache: Path | None = None,
    progress: Progress = no_progress,
) -> Suggestion:
    """Suggests a sync from `span_s` of the video, using the camera's region, marker and walker.

    Pass the marker's `track` if you have it. The walker's body is read from the folder `cache`. If it is not there, it
    is followed only where motion alone is not confident, since that takes several times as long. The search starts at
    the reader's slowdown, and tries the usual ones if the motion suggests another.
    """
    if (stamped := sync_from_timestamps(reader, log)) is not None:
        exact = Candidate(stamped.offset_s, 1.0, 1.0, "frame timestamps")
        return Suggestion(stamped, True, "The logger recorded the time of every frame.", (exact,))

    first_s, last_s = span_s or (0.0, ANALYSED_S * reader.slowdown)
    if first_s >= min(last_s, reader.duration_s) or last_s <= 0:
        cause = f"it has no frames from {first_s:g} s to {last_s:g} s"
        raise InputError(reader.path, cause, f"choose a stretch between 0 and {reader.duration_s:.1f} s")
    frames = range(reader.frame_at(first_s), reader.frame_at(last_s) + 1)
    if track is None and camera.marker is not None:
        reach = range(min(frames.start, camera.marker.frame), max(frames.stop, camera.marker.frame + 1))
        track = track_marker(reader, camera.marker, reach, progress)
    recording = _around(log.recording, camera.sync.to_log_s(first_s))
    sound = treble_loudness(reader, (first_s, last_s), progress)

    def aligned(motion: VideoMotion, body: Body | None) -> list[CueResult]:
        progress(1.0, "Matching the video to the log")
        claps = None if sound is None else align_claps(sound[0] / reader.slowdown, sound[1], recording)
        seen = track and replace(track, video_time_s=reader.real_times_s[frames], xy_px=track.xy_px[frames])
        return [*align_motion(motion, recording, seen, max(reader.size_px), body), *filter(None, [claps])]

    def measured(body: Body | None) -> VideoMotion:
        return measure_motion(reader, frames, camera.region_px, progress, body)

    def stored_body() -> Body | None:
        choices = reader.track, camera.walker, camera.region_px, reader.slowdown
        return None if cache is None else cached_body(cache, reader.path, *choices)

    can_follow, body = find_weights() is not None, stored_body()
    if body is None and can_follow and camera.walker is not None:
        body = follow_body(reader, camera.walker, camera.region_px, cache=cache, frames=frames, progress=progress)
    results = aligned(motion := measured(_if_seen(body)), _if_seen(body))
    slowdown = likelier_slowdown(motion, reader.slowdown, recording)
    if slowdown and _is_sure(results):  # for example on a jump before the slow part
        why_unsure = f"the walk fits the log better at another speed. {CHANGING_SPEED[:-1]}"
        return combine(
            [replace(result, why_unsure=result.why_unsure or why_unsure) for result in results], reader.slowdown
        )
    if slowdown:
        reader.slowdown = slowdown
        body = stored_body()
        results = aligned(measured(_if_seen(body)), _if_seen(body))
    if body is None and can_follow and (camera.walker is not None or not _is_sure(results)):
        body = follow_body(reader, camera.walker, camera.region_px, cache=cache, frames=frames, progress=progress)
        results = aligned(measured(body), body) if _if_seen(body) else results
    if not _if_seen(body):
        results += align_flow_strikes(reader, frames, camera.region_px, recording, progress)
    if not results:
        reason = "Nothing moves in both the video and the log, so this is only a guess from their clocks."
        guess = first_sync(reader, log)
        return Suggestion(guess, False, reason, (Candidate(guess.offset_s, 0.0, 0.0, "clocks"),))
    return combine(results, reader.slowdown)


def _if_seen(body: Body | None) -> Body | None:
    return body if body is not None and body.feet_in_view.mean() > _MIN_SEEN_SHARE else None


def _is_sure(results: list[CueResult]) -> bool:
    return bool(results) and combine(results).confident


def align_motion(
    motion: VideoMotion,
    recording: Recording,
    track: MarkerTrack | None = None,
    longest_px: int = 1,
    body: Body | None = None,
) -> list[CueResult]:
    """The result of each cue that has something to compare, the most reliable kind first."""
    sensors = Sensors(recording)
    verticals = [] if track is None else [marker_cue(track, longest_px, motion, sensors)]
    verticals.append(walker_cue(motion, sensors))
    own, turns = own_camera_cue(motion, sensors), turns_cue(motion, sensors)
    limbs = [] if body is None else body_cues(body, motion.time_s, sensors)
    cues = [cue for cue in (*verticals, *limbs, turns, *activity_cues(motion, sensors)) if cue is not None]
    results = [None if own is None else align(own), align_jump(verticals[0]), *map(align, cues)]
    return [result for result in results if result is not None]


def align_flow_strikes(
    reader: VideoReader, frames: range, region: Region | None, recording: Recording, progress: Progress = no_progress
) -> list[CueResult]:
    """For a phone on the thigh with no pose landmarks, tries the heel strikes from optical flow."""
    sensors = Sensors(recording)
    if sensors.carried_on != "thigh":
        return []
    try:
        strikes = find_heel_strikes(reader, region, progress, frames)
    except InputError:
        return []
    cue = strikes_cue(reader.real_times_s[strikes], np.ones(len(strikes)), reader.real_times_s[frames], sensors)
    return [] if cue is None or (result := align(cue)) is None else [result]


def _around(recording: Recording, time_s: float) -> Recording:
    """The part of the log within `SEARCHED_S` of a time. A log of days would need too much memory."""
    middle = min(int(np.searchsorted(recording.time_s, time_s)), len(recording.time_s) - 1)
    kept = np.abs(recording.time_s - recording.time_s[middle]) <= SEARCHED_S
    gyroscope = None if recording.gyroscope_radps is None else recording.gyroscope_radps[kept]
    return Recording(
        recording.time_s[kept], recording.acceleration_mps2[kept], gyroscope, has_gravity=recording.has_gravity
    )
