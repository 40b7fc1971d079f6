"""Measures the motion of the legs, from any direction of view.

The main signal is how far the left foot is ahead of the right. From the side, that is their distance across the
picture. From the front or behind, the further foot is higher in the picture, as is the lifted foot. The network's depth
adds a little. One least-squares fit weights the three by how well the view shows each.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.ndimage import binary_closing, gaussian_filter1d
from scipy.sparse.linalg import spsolve

from pdrstudio.common.arrays import Floats, Ints, interpolate_columns, runs_of
from pdrstudio.video.body.landmarks import ANKLES, HEELS, HIPS, KNEES, MIRRORED, NOSE, SHOULDERS, TOES, WRISTS, Body
from pdrstudio.video.body.sides import clear_rows, median_over, swapped_rows
from pdrstudio.video.floor import apply_homography

RATE_HZ = 60.0
LEG_JOINTS = np.array([HIPS, KNEES, TOES, HEELS, ANKLES])
_MAX_GAP_S = 0.25  # shorter gaps are interpolated
_MIN_DURATION_S = 0.4
_USUAL_SPEED_MPS, _FOOT_M, _SHOULDERS_M = 1.2, 0.17, 0.33  # the last two between the network's landmarks
_LIFT_S = 0.037  # a foot's lift, divided by its speed relative to the other foot
_LIFT_LEAD_S = 0.085  # the lift peaks this long before the speed
_PITCH_SINES = (0.0, 0.15, 0.25, 0.35, 0.5)  # sines of the camera's downward pitch to try
_CHANCE_MATCH = 0.3
_ERROR_M = np.array([0.03, 0.025, 0.2])  # of the gap between the feet: across, down and in depth
_USUAL_GAP_M, _USUAL_ACCELERATION_MPS2 = 0.6, 60.0


@dataclass(frozen=True, eq=False)
class Legs:
    """One interval in which the feet are in view, sampled at `RATE_HZ`. Axis 1 of the feet is left and right.

    Attributes:
        pixels: The `LEG_JOINTS` in the picture, by time, joint and side.
        feet_m: Each foot from the hips, across and down the upright body, in the plane of the picture.
        toes_up_m: How far each toe is above its heel and ankle.
        thighs_m, arms_m: Each knee from its hip and each wrist from its shoulder, across the body.
        head_dip_m: How far the head and shoulders dip with each step.
        hips_down_m: The hips' cumulative downward displacement in the scene.
        forward: The walking direction in the picture, across and down.
        ahead_m: How far the left foot is ahead of the right, high-pass filtered.
        quality: From 0 to 1, how well the feet were seen.
        agreement: From -1 to 1, whether the network names the legs as they are named here.
    """

    time_s: Floats
    pixels: Floats
    feet_m: Floats
    toes_up_m: Floats
    thighs_m: Floats
    arms_m: Floats
    head_dip_m: Floats
    hips_down_m: Floats
    forward: Floats
    ahead_m: Floats
    quality: Floats
    agreement: Floats


@lru_cache(maxsize=2)
def leg_motions(body: Body) -> Sequence[Legs]:
    in_view = body.feet_in_view
    if in_view.sum() < 3:
        return []
    reach = round(_MAX_GAP_S / body.interval_s) + 1
    bridged = binary_closing(np.pad(in_view, reach), np.ones(reach))[reach:-reach]
    runs = [first + np.flatnonzero(in_view[first:end]) for first, end in runs_of(bridged)]
    runs = [
        rows[clear_rows(np.diff(body.pixels[rows][:, LEG_JOINTS[1:]], axis=2)[:, :, 0], body.interval_s)]
        for rows in runs
    ]
    return [_legs(body, rows) for rows in runs if len(rows) > 3 and np.ptp(body.time_s[rows]) >= _MIN_DURATION_S]


def lanes_of(body: Body) -> dict[str, Floats]:
    """Signals to draw beside the log's, in metres, by row."""
    lanes = np.full((len(body.frames), 3), np.nan)
    for legs in leg_motions(body):
        both_m = legs.feet_m[..., 0].mean(axis=1) * legs.forward[:, 0]
        height_m = _low_pass(legs.hips_down_m, 0.5) - _low_pass(legs.hips_down_m, 0.04)
        rows = (body.time_s >= legs.time_s[0]) & (body.time_s <= legs.time_s[-1])
        values = np.column_stack([both_m + legs.ahead_m / 2, both_m - legs.ahead_m / 2, height_m])
        lanes[rows] = interpolate_columns(body.time_s[rows], legs.time_s, values)
    return dict(zip(("Left heel ahead", "Right heel ahead", "Hips' height"), lanes.T, strict=True))


def _legs(body: Body, rows: Ints) -> Legs:
    seen_s, pixels, shape_m = body.time_s[rows], body.pixels[rows].astype(float), body.shape_m[rows].astype(float)
    time_s = np.arange(seen_s[0], seen_s[-1], 1 / RATE_HZ)
    to_body = _to_body(pixels, shape_m, len(rows) / np.ptp(seen_s))

    def even(values: Floats) -> Floats:
        flat = median_over(values.reshape(len(rows), -1), 0.1, body.interval_s)
        return interpolate_columns(time_s, seen_s, flat).reshape(len(time_s), *values.shape[1:])

    def path_m(joints: list[int]) -> Floats:
        moves_m = np.einsum("nij,nj->ni", to_body, _own_moves_px(body, rows, pixels[:, joints].mean(axis=1)))
        return even(np.cumsum(moves_m, axis=0))

    joints_m = np.einsum("nij,nkj->nki", to_body, pixels - pixels[:, HIPS].mean(axis=1, keepdims=True))
    joints_m = np.dstack([joints_m, shape_m[..., 2]])
    travel_mps = _low_pass(np.gradient(path_m(ANKLES), axis=0) * RATE_HZ, 0.4)
    growth_per_s = _low_pass(np.gradient(even(-np.log(np.linalg.det(to_body)) / 2)) * RATE_HZ, 0.4)
    forward = _forward(even(joints_m), travel_mps, growth_per_s)

    # When the network mistakes the back for the chest, it swaps all left and right joints.
    is_turned = _chest(joints_m) * np.interp(seen_s, time_s, forward[:, 2]) > 0.15
    joints_m, pixels = (np.where(is_turned[:, None, None], each[:, MIRRORED], each) for each in (joints_m, pixels))
    legs_m, legs_px = joints_m[:, LEG_JOINTS], pixels[:, LEG_JOINTS]
    swapped = swapped_rows(seen_s, (legs_m[:, 1:, 0] - legs_m[:, 1:, 1])[..., :2])
    legs_m[swapped], legs_px[swapped] = legs_m[swapped, :, ::-1], legs_px[swapped, :, ::-1]

    hips_m, knees_m, toes_m, heels_m, ankles_m = np.moveaxis(even(legs_m), 1, 0)
    feet_m, head_dip_m = (heels_m + ankles_m) / 2, _head_dip_m(path_m([NOSE, *SHOULDERS])[:, 1])
    forward, ahead_m = _fit_camera_pitch(head_dip_m, feet_m[:, 0] - feet_m[:, 1], forward)
    is_inside = ((pixels >= 0) & (pixels <= body.size_px)).all(axis=2)
    was_seen = np.interp(time_s, body.time_s, np.isin(np.arange(len(body.frames)), rows))
    return Legs(
        time_s=time_s,
        pixels=even(legs_px),
        feet_m=feet_m[..., :2],
        toes_up_m=(feet_m - toes_m)[..., 1],
        thighs_m=(knees_m - hips_m)[..., 0],
        arms_m=even(joints_m[:, WRISTS, 0] - joints_m[:, SHOULDERS, 0]),
        head_dip_m=head_dip_m,
        hips_down_m=path_m(HIPS)[:, 1],
        forward=forward[:, :2],
        ahead_m=ahead_m,
        quality=even((body.visibility[rows] * is_inside)[:, HIPS + 2 * ANKLES].mean(axis=1).astype(float)) * was_seen,
        agreement=even(1.0 - 2 * swapped),
    )


def _own_moves_px(body: Body, rows: Ints, spot_px: Floats) -> Floats:
    """A point's displacement from each row to the next, with the camera's motion removed."""
    carried_px = np.vstack([spot_px[:1], spot_px[:-1]])
    for at, (row, next_row) in enumerate(pairwise(rows), 1):
        for step in body.camera_steps[row + 1 : next_row + 1]:
            carried_px[at] = apply_homography(step, carried_px[at])
    return spot_px - carried_px


def _to_body(pixels: Floats, shape_m: Floats, rate_hz: float) -> Floats:
    """For each row, the matrix from pixels to metres across and down the body, which a wide lens tilts."""
    joints = SHOULDERS + HIPS + KNEES + ANKLES
    spread_px, spread_m = (each[:, joints, :2].std(axis=1) for each in (pixels, shape_m))
    down_px = pixels[:, ANKLES].mean(axis=1) - pixels[:, SHOULDERS].mean(axis=1)
    m_per_px, x, y = (
        gaussian_filter1d(each, 0.4 * rate_hz, mode="nearest")
        for each in (np.hypot(*spread_m.T) / np.maximum(np.hypot(*spread_px.T), 1e-6), *down_px.T)
    )
    return np.moveaxis(np.array([[y, -x], [x, y]]) * m_per_px / np.maximum(np.hypot(x, y), 1e-6), 2, 0)


def _chest(joints_m: Floats) -> Floats:
    """1 when the chest faces the camera, and -1 when the back does."""
    return (joints_m[:, SHOULDERS[0], 0] - joints_m[:, SHOULDERS[1], 0]) / _SHOULDERS_M


def _forward(joints_m: Floats, travel_mps: Floats, growth_per_s: Floats) -> Floats:
    """The walking direction: across, down and away. Feet and shoulders show it even on a treadmill."""
    toes = _low_pass((joints_m[:, TOES, 0] - joints_m[:, HEELS, 0]).mean(axis=1), 0.3) / _FOOT_M
    travel = travel_mps / _USUAL_SPEED_MPS
    # A walker who approaches both grows and moves down the picture. On stairs these disagree, and are ignored.
    sinks, grows = travel[:, 1] / 0.1, growth_per_s / 0.05
    nears = np.where(sinks * grows > 0, np.sign(sinks) * np.minimum(np.abs([sinks, grows]).min(axis=0), 1.5), 0.0)
    across, towards = toes + travel[:, 0], _low_pass(_chest(joints_m), 0.3) + nears
    across, towards = np.array([across, towards]) / np.maximum(np.hypot(across, towards), 1e-6)
    # For a camera that looks down, the feet are further away than the hips. The network overestimates this.
    looking_down = np.clip(0.6 * _low_pass(joints_m[:, ANKLES, 2].mean(axis=1), 1.0), 0.0, 0.3)
    down = np.sign(towards) * np.maximum(np.sign(towards) * travel[:, 1], looking_down * np.abs(towards))
    return np.column_stack([across, np.clip(down, -0.8, 0.8), -towards])


def _head_dip_m(down_m: Floats) -> Floats:
    head_dip_m = gaussian_filter1d(down_m, 0.06 * RATE_HZ, mode="nearest")
    for _ in range(2):
        head_dip_m = head_dip_m - gaussian_filter1d(head_dip_m, 0.2 * RATE_HZ, mode="nearest")
    return head_dip_m


def _fit_camera_pitch(head_dip_m: Floats, gap_m: Floats, forward: Floats) -> tuple[Floats, Floats]:
    """Returns `forward` with the best pitch of the camera, and the left foot's lead that goes with it.

    On a treadmill, or with a camera that follows, the walker's travel does not show the pitch. The right one puts the
    swings in phase with the head, which is highest as the feet pass.
    """
    end_on = np.abs(forward[:, 2])
    fits = []
    for least_down in _PITCH_SINES if np.mean(end_on > 0.85) > 0.5 else (0.0,):
        steeper = forward.copy()
        steeper[:, 1] = -np.sign(forward[:, 2]) * np.maximum(np.abs(forward[:, 1]), least_down * end_on)
        ahead_m = _left_ahead_m(gap_m, steeper)
        passing = _head_dip_m(np.abs(np.gradient(_low_pass(ahead_m, 0.05))))
        match = -(passing @ head_dip_m) / (np.linalg.norm(passing) * np.linalg.norm(head_dip_m) + 1e-12)
        fits.append((max(float(match), _CHANCE_MATCH) - 0.5 * least_down, steeper, ahead_m))
    return max(fits, key=lambda fit: fit[0])[1:]


def _left_ahead_m(gap_m: Floats, forward: Floats) -> Floats:
    count = len(gap_m)
    gap_m = gap_m - _low_pass(gap_m, 0.7)
    same = sparse.eye_array(count, format="csr")
    speed = (same[1:] - same[:-1]) * RATE_HZ
    later = np.minimum(np.arange(count) + round(_LIFT_LEAD_S * RATE_HZ), count - 2)
    across, down, away = (sparse.diags_array(each) for each in forward.T)
    views = [across, down - _LIFT_S * speed[later], 0.6 * away]
    shown = sparse.vstack([view / error_m for view, error_m in zip(views, _ERROR_M, strict=True)])
    smoothness = sparse.vstack([same / _USUAL_GAP_M, (speed[1:] - speed[:-1]) * RATE_HZ / _USUAL_ACCELERATION_MPS2])
    return spsolve((shown.T @ shown + smoothness.T @ smoothness).tocsc(), shown.T @ (gap_m / _ERROR_M).T.ravel())


def _low_pass(values: Floats, sigma_s: float) -> Floats:
    return gaussian_filter1d(values, sigma_s * RATE_HZ, axis=0, mode="reflect")
