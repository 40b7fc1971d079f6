"""Training the `qian2015` step length model from a video of the floor, with no labels and no measured distance."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pdrstudio.common.arrays import Floats, interpolate_columns
from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.tracking.catalogue import choose_method
from pdrstudio.tracking.length.qian2015 import STATES, coefficient_names, generic_coefficients, length_terms
from pdrstudio.tracking.pipeline import Walk, analyse_gait
from pdrstudio.tracking.stages import Gait
from pdrstudio.video.camera import Camera
from pdrstudio.video.floor_flow import FloorCamera, FloorMoves, measure_floor_moves
from pdrstudio.video.reader import VideoReader

LEAST_STEPS = 10
LEAST_TRACKED_SHARE = 0.7  # of a step's frames
PLAUSIBLE_STEP_M = (0.2, 1.3)
STEP_SD_M = 0.04
PRIOR_SD = (0.1, 0.01, 0.3)  # of α, of β, and of the length of the walker's usual step


@dataclass(frozen=True, eq=False)
class FloorTraining:
    """`coefficients` go into a profile's `models["qian2015"]`. The rest describes the steps that were measured."""

    coefficients: dict[str, float]
    start_s: Floats
    end_s: Floats
    length_m: Floats


def train_on_floor_video(
    walk: Walk, video: Path, camera: Camera, lens: FloorCamera, progress: Progress = no_progress
) -> FloorTraining:
    """Qian et al. (Sensors, 2015), eq. 4 and 5: the flow gives the length of each step, and those give α, β and γ.

    Departure: twenty steps at one pace cannot fix three coefficients, so the fit is drawn towards the generic ones.
    Only texting is trained, since no other mode points the camera at the floor.
    """
    if not camera.sync.is_set:
        raise InputError(
            video, "it is not synced to the log", "sync it in the window, or with 'pdrstudio sync --apply'"
        )
    gait = analyse_gait(walk, choose_method("qian2015"))
    steps, moves = gait.steps, _follow_floor(gait, video, camera, lens, progress)
    start_s = steps.time_s - steps.duration_s
    length_m = _distances_m(moves, camera.sync.to_video_s(start_s), camera.sync.to_video_s(steps.time_s))
    is_measured = (length_m > PLAUSIBLE_STEP_M[0]) & (length_m < PLAUSIBLE_STEP_M[1]) & (gait.context.mode == "texting")
    is_measured &= np.diff(steps.time_s, prepend=-np.inf) <= steps.duration_s  # a first step has no known start
    if is_measured.sum() < LEAST_STEPS:
        cause = f"the floor could be followed through {is_measured.sum()} steps, and {LEAST_STEPS} are needed"
        raise InputError(video, cause, "record a patterned, well-lit floor with the logging phone's back camera")
    terms = length_terms(gait.motion, steps)
    coefficients: dict[str, float] = {}
    turning = gait.context.activity == "turning"
    fitted = np.array([generic_coefficients()[name] for name in coefficient_names("texting", "walking")])
    for state, used in zip(STATES, (is_measured & ~turning, is_measured & turning), strict=True):
        if used.sum() >= LEAST_STEPS // 2:  # with fewer turning steps, turns keep the walking model
            fitted = regress(terms[used], length_m[used], fitted)
        coefficients |= dict(zip(coefficient_names("texting", state), fitted.round(5).tolist(), strict=True))
    return FloorTraining(coefficients, start_s[is_measured], steps.time_s[is_measured], length_m[is_measured])


def regress(terms: Floats, length_m: Floats, prior: Floats) -> Floats:
    """Least squares for α, β and γ, regularised towards `prior`."""
    usual = terms.mean(axis=0) * [1, 1, 0]
    rows = np.vstack([(terms - usual) / STEP_SD_M, np.diag(np.reciprocal(PRIOR_SD))])
    change = np.linalg.lstsq(rows, np.append((length_m - terms @ prior) / STEP_SD_M, np.zeros(3)))[0]
    return prior + change - [0.0, 0.0, usual @ change]


def _follow_floor(gait: Gait, video: Path, camera: Camera, lens: FloorCamera, progress: Progress) -> FloorMoves:
    signals, to_world = gait.motion.signals, gait.motion.attitude.to_world
    if to_world is None or signals.gyroscope_radps is None:
        raise InputError(video, "its log lacks gravity or a gyroscope", "record both, to tell the camera's tilt")

    def phone_to_level(video_time_s: Floats) -> Floats:
        entries = to_world.as_matrix().reshape(-1, 9)
        return interpolate_columns(camera.sync.to_log_s(video_time_s), signals.time_s, entries).reshape(-1, 3, 3)

    with VideoReader(video, camera.track) as reader:
        first, after = np.searchsorted(camera.sync.to_log_s(reader.times_s), signals.time_s[[0, -1]]).tolist()
        frames = range(first, after)
        if len(frames) < 2:
            raise InputError(video, "it does not overlap the log", "check its sync")
        return measure_floor_moves(reader, frames, lens, phone_to_level, progress)


def _distances_m(moves: FloorMoves, start_s: Floats, end_s: Floats) -> Floats:
    """How far the camera went between each pair of video times, or 0 where too few frames were tracked."""
    is_tracked = np.isfinite(moves.move_m[:, 0])
    increments = np.column_stack([np.nan_to_num(moves.move_m), is_tracked * np.diff(moves.video_time_s)])
    totals = np.vstack([np.zeros(3), np.cumsum(increments, axis=0)])
    within = interpolate_columns(end_s, moves.video_time_s, totals) - interpolate_columns(
        start_s, moves.video_time_s, totals
    )
    tracked_share = within[:, 2] / (end_s - start_s)
    distance_m = np.linalg.norm(within[:, :2], axis=1) / np.maximum(tracked_share, LEAST_TRACKED_SHARE)
    return np.where(tracked_share >= LEAST_TRACKED_SHARE, distance_m, 0.0)
