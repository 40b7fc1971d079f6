"""Findings for a track that is shifted or rotated against the truth, which inflates every position error."""

from collections.abc import Iterator

import numpy as np

from pdrstudio.common.arrays import Floats, interpolate_columns
from pdrstudio.common.findings import Finding
from pdrstudio.evaluation import checks
from pdrstudio.evaluation.positions import Alignment, PositionErrors, timed_path
from pdrstudio.tracking.track import Estimate, Track

FAR_FROM_START_M = 2.0
OWN_FRAME_DEG = 25.0
TURNED_DEG, TURNED_M = 35.0, 4.0  # a compass indoors is seldom further off than this


def own_frame_findings(track: Track, true_positions: Floats, errors: PositionErrors) -> Iterator[Finding]:
    """A small rotation only corrects drift. A trajectory in another frame needs a large one, or a shifted start."""
    start_m = interpolate_columns(np.array([track.start_time_s]), true_positions[:, 0], true_positions[:, 1:])
    estimated_m, true_m = np.vstack([track.start_xy_m, errors.estimated_xy_m]), np.vstack([start_m, errors.true_xy_m])
    fit = Alignment.best(estimated_m, true_m)
    mean_m, aligned_m = errors.error_m.mean(), np.hypot(*(fit.apply(estimated_m) - true_m)[1:].T).mean()
    is_moved = abs(fit.turn_deg) > OWN_FRAME_DEG or np.hypot(*(estimated_m - true_m)[0]) > FAR_FROM_START_M
    if is_moved and aligned_m < mean_m / 2 and mean_m > FAR_FROM_START_M:
        yield checks.TRAJECTORY_OWN_FRAME.found(
            f"The trajectory seems to be in a frame of its own: its mean error is {mean_m:.1f} m as it stands, and "
            f"{aligned_m:.1f} m once it is turned by {fit.turn_deg:z.0f}° and shifted."
        )


def start_findings(track: Track, estimate: Estimate, first: Floats) -> Iterator[Finding]:
    """`first` is the first true t, x, y. Steps before it move the track away from it, just as a wrong start does."""
    path = timed_path(track, estimate)
    apart_m = np.hypot(*(first[1:] - interpolate_columns(first[:1], path[:, 0], path[:, 1:3])[0]))
    if apart_m > FAR_FROM_START_M:
        message = (
            f"The track starts {apart_m:.1f} m from the first true position ({first[1]:.2f},{first[2]:.2f}), "
            "and that offset is in every error."
        )
        yield checks.START_OFF_TRUTH.found(message, span_s=first[[0, 0]], xy_m=first[1:])


def north_findings(track: Track, true_positions: Floats, errors: PositionErrors) -> Iterator[Finding]:
    """Uses the dead-reckoned track, whose shape map matching has not changed."""
    reckoned_m = interpolate_columns(true_positions[:, 0], track.time_s, track.raw_xy_m)
    reckoned_m, true_m = (xy_m - xy_m.mean(axis=0) for xy_m in (reckoned_m, true_positions[:, 1:]))
    fit = Alignment.best(reckoned_m, true_m)
    as_is_m, turned_m = (np.hypot(*(xy_m - true_m).T).mean() for xy_m in (reckoned_m, fit.apply(reckoned_m)))
    if abs(fit.turn_deg) > TURNED_DEG and min(as_is_m, errors.error_m.mean()) > max(3 * turned_m, TURNED_M):
        message = f"The steps fit the true path once they are turned by {fit.turn_deg:+.0f}°, so north seems wrong."
        fix = f"Add {fit.turn_deg:+.0f}° to the plan's north, or to the start heading if you gave one."
        yield checks.TRACK_TURNED.found(message, fix)
