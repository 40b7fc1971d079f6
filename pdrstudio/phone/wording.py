"""How far a recording has come, as the command and the window both say it."""

import numpy as np

from pdrstudio.common.numerals import counted
from pdrstudio.phone.recorder import Recorder
from pdrstudio.phone.waypoints import marked_and_planned


def progress_in_words(recorder: Recorder) -> str:
    minutes, seconds = divmod(int(recorder.length_s), 60)
    parts, live_track, session = [f"{minutes}:{seconds:02}"], recorder.live_track, recorder.session
    if live_track is not None:
        parts += [counted(len(live_track.track.time_s), "step"), f"{np.nansum(live_track.track.length_m):.0f} m"]
    marked, planned = marked_and_planned(session)
    if planned:
        parts.append(f"{marked} of {counted(planned, 'waypoint')}")
    if live_track is not None and len(errors_m := live_track.errors_m(session.labels)):
        parts.append(f"mean error {errors_m.mean():.1f} m")
    return ", ".join(parts)
