"""How far a recording has come, as the command and the window both say it."""

import numpy as np

from pdrstudio.common.numerals import counted
from pdrstudio.phone.recorder import Recorder
from pdrstudio.phone.waypoints import marked_and_planned


def progress_in_words(recorder: Recorder) -> str:
    minutes, seconds = divmod(int(recorder.length_s), 60)
    parts, followed, session = [f"{minutes}:{seconds:02}"], recorder.followed, recorder.session
    if followed is not None:
        parts += [counted(len(followed.track.time_s), "step"), f"{np.nansum(followed.track.length_m):.0f} m"]
    marked, planned = marked_and_planned(session)
    if planned:
        parts.append(f"{marked} of {counted(planned, 'waypoint')}")
    if followed is not None and len(errors_m := followed.errors_m(session.labels)):
        parts.append(f"mean error {errors_m.mean():.1f} m")
    return ", ".join(parts)
