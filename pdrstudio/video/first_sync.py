"""A first sync from timestamps and dates alone."""

from datetime import UTC, datetime
from typing import TYPE_CHECKING

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.video.clock import Anchor, Sync

if TYPE_CHECKING:
    from pdrstudio.recording.load import LoadedLog
    from pdrstudio.video.reader import VideoReader

_UNIX_CLOCK_FROM_S = 1e9  # the year 2001; earlier dates come from cameras whose clock was never set
_ZONE_S = 1800.0
_MAX_ZONES = 28
_SLACK_S = 60.0
_STAMP_TOLERANCE_S = 0.004
_MAX_MISSING_FRAMES = 8  # loggers stamp a few frames that the encoder has not finished when they stop


def first_sync(reader: "VideoReader", log: "LoadedLog | None") -> Sync:
    """From the logger's frame timestamps, else from the file's date, else with both starting together."""
    unset = Sync(offset_s=0.0 if log is None else log.recording.time_s[0], slowdown=reader.slowdown)
    return (log and (sync_from_timestamps(reader, log) or sync_from_dates(reader, log))) or unset


def sync_from_timestamps(reader: "VideoReader", log: "LoadedLog") -> Sync | None:
    """None unless the log carries the times of this video's frames."""
    stamps_s = log.frame_times_of(reader.path, reader.times_s)
    if stamps_s is None or abs(len(stamps_s) - len(reader)) > _MAX_MISSING_FRAMES:
        return None
    count = min(len(stamps_s), len(reader))
    if not count or np.any(np.diff(stamps_s[:count]) <= 0):
        return None
    return _through_stamps(reader.times_s[:count], stamps_s[:count])


def sync_from_dates(reader: "VideoReader", log: "LoadedLog") -> Sync | None:
    """Good to a second or two at best. None if either side has no date, or the two do not overlap."""
    if log.video_start_guess_s is not None and log.video_path and log.video_path.name == reader.path.name:
        return Sync(offset_s=log.video_start_guess_s, origin="metadata", slowdown=reader.slowdown)
    unix_s = _filmed_at_unix_s(reader)
    first_s, last_s = log.recording.time_s[[0, -1]]
    if unix_s is None:
        return None
    # Many cameras write local time and call it UTC.
    for zones in sorted(range(-_MAX_ZONES, _MAX_ZONES + 1), key=abs):
        shifted_s = unix_s + zones * _ZONE_S
        start_s = shifted_s if first_s > _UNIX_CLOCK_FROM_S else log.log_time_of(shifted_s)
        if (
            start_s is not None
            and first_s - reader.duration_s / reader.slowdown - _SLACK_S < start_s < last_s + _SLACK_S
        ):
            return Sync(offset_s=start_s, origin="metadata", slowdown=reader.slowdown)
    return None


def _through_stamps(video_s: Floats, log_s: Floats) -> Sync:
    """A constant offset if that fits every frame. Otherwise adds anchors at the largest error until they do."""
    sync = Sync(offset_s=float(np.median(log_s - video_s)))
    frames = {0, len(video_s) - 1}
    while (errors_s := np.abs(sync.to_log_s(video_s) - log_s)).max() > _STAMP_TOLERANCE_S:
        frames.add(int(np.argmax(errors_s)))
        anchors = tuple(Anchor(frame=n, video_time_s=video_s[n], log_time_s=log_s[n]) for n in sorted(frames))
        sync = Sync(offset_s=log_s[0], anchors=anchors, piecewise=True)
        if len(frames) >= 200:
            break
    return sync.replace(origin="timestamps")


def _filmed_at_unix_s(reader: "VideoReader") -> float | None:
    tags = {key.lower(): value for key, value in reader.metadata.items()}
    try:
        date = datetime.fromisoformat(tags.get("com.apple.quicktime.creationdate") or tags.get("creation_time", ""))
    except ValueError:
        return None
    unix_s = date.replace(tzinfo=date.tzinfo or UTC).timestamp()
    if "com.android.version" in tags:
        unix_s -= reader.duration_s / reader.slowdown  # Android dates a file when it is finished
    return unix_s if unix_s > _UNIX_CLOCK_FROM_S else None
