"""The lanes that come from the videos, on the log's clock."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pdrstudio.gui.signals.lanes import Lane, Line
from pdrstudio.gui.signals.series import Series
from pdrstudio.gui.theme import series_role
from pdrstudio.gui.video.clip import Clip
from pdrstudio.video.clock import Sync

if TYPE_CHECKING:
    from pdrstudio.video.body.landmarks import Body
    from pdrstudio.video.marker import MarkerTrack

MARKER_UP, MARKER_RIGHT, HEELS, HIPS, SOUND = "Marker up", "Marker right", "Heels ahead of the hips", "Hips", "Sound"


def motion_lanes(clip: Clip, sync: Sync) -> list[Lane]:
    """The motion of the clip's marker and of its walker."""
    if clip.reader is None:
        return []

    def on_log_clock(line: Line) -> Line:
        return replace(line, series=Series(sync.to_log_s(line.series.time_s), line.series.values))

    lanes = _on_video_clock(clip.marker_track, clip.body, clip.reader.size_px[1])
    return [replace(lane, lines=tuple(map(on_log_clock, lane.lines))) for lane in lanes]


def sound_lane(clip: Clip, sync: Sync, place: int) -> Lane:
    """Empty for a silent video. Those of several cameras merge, so that a clap in each can be lined up."""
    if (sound := clip.waveform) is None:
        return Lane(SOUND)
    envelope = Series(np.repeat(sync.to_log_s(sound.video_time_s), 2), np.column_stack([sound.low, sound.high]).ravel())
    return Lane(SOUND, lines=(Line(Path(clip.camera.path).name, series_role(place), envelope),))


@lru_cache(maxsize=1)  # a drag of the sync asks many times a second
def _on_video_clock(track: "MarkerTrack | None", body: "Body | None", height_px: int) -> list[Lane]:
    lanes = []
    if track is not None:
        right_px, down_px = track.xy_px.T
        for number, (title, values) in enumerate(((MARKER_UP, height_px - down_px), (MARKER_RIGHT, right_px))):
            line = Line("from the video", series_role(number), Series(track.video_time_s, values))
            lanes.append(Lane(title, "px", (line,)))
    if body is not None:
        from pdrstudio.video.body.legs import lanes_of  # scipy is slow to import

        left, right, hips = (Series(body.video_time_s, values) for values in lanes_of(body).values())
        lanes.append(Lane(HEELS, "m", (Line("left", "left", left), Line("right", "right", right))))
        lanes.append(Lane(HIPS, "m", (Line("height", "run2", hips),)))
    return lanes
