"""Where the walker's joints are. Each heel comes down at exactly the time that the truth gives."""

import numpy as np

from pdrstudio.common.angles import direction_of
from pdrstudio.common.arrays import Floats
from pdrstudio.simulation.body import HIP_HEIGHT_M, Body
from pdrstudio.simulation.walk import SimulatedWalk

UP = np.array([0.0, 0.0, 1.0])
SIDES = {"right": 1, "left": -1}
FOOT_M, LEG_BONE_M, ARM_BONE_M = 0.22, 0.425, 0.31
STANCE_HALF_WIDTH_M = 0.085
SWING_SHARE = 0.78  # of a step's duration; both feet are down for the rest
MODES_IN_HAND = ("texting", "calling", "swinging")


def joints_at(walk: SimulatedWalk, time_s: Floats) -> dict[str, Floats]:
    """World positions by name, one row for each time on the body's clock."""
    body = walk.body
    hips_m, heading_rad = body.at(time_s, body.hips_m), body.at(time_s, body.heading_rad)
    forward, right = _level(heading_rad), _level(heading_rad + np.pi / 2)
    swing = (body.at(time_s, body.walking) * np.cos(np.pi * body.at(time_s, body.phase)))[:, None]
    crouch_m = np.maximum(0.0, HIP_HEIGHT_M - 0.06 - hips_m[:, 2:])
    airborne_m = np.maximum(0.0, hips_m[:, 2:] - HIP_HEIGHT_M - 0.01)
    chest_m = hips_m + 0.42 * UP + (0.02 + 0.6 * crouch_m) * forward
    phone_m = body.at(time_s, walk.phone_m)
    joints = {
        "hips": hips_m,
        "belt": hips_m + 0.08 * UP,
        "chest": chest_m,
        "head": chest_m + 0.25 * UP + 0.015 * forward,
        "face": chest_m + 0.235 * UP + 0.035 * forward,
        "crown": chest_m + 0.28 * UP,
        "marker": chest_m + 0.41 * UP,
        "phone_top": phone_m + 0.05 * forward + 0.035 * UP,
        "phone_bottom": phone_m - 0.02 * forward + 0.02 * UP,
    }
    in_hand = np.zeros(len(time_s))
    for span in walk.truth.modes:
        in_hand[time_s + walk.start_time_s >= span.start_s] = span.value in MODES_IN_HAND
    for name, side in SIDES.items():
        heel_m, toe_m = (point_m + airborne_m * UP for point_m in _foot(body, side, time_s))
        hip_m = hips_m + 0.085 * side * right - 0.02 * UP
        ankle_m = 0.85 * heel_m + 0.15 * toe_m + 0.08 * UP
        shoulder_m = chest_m + 0.19 * side * right + 0.02 * UP - 0.02 * side * swing * forward
        hand_m = shoulder_m + 0.05 * side * right - 0.58 * UP + (0.06 - 0.19 * side * swing) * forward
        if name == "right":
            hand_m = np.where(in_hand[:, None], phone_m, hand_m)
        limbs = {
            "hip": hip_m,
            "knee": _bend(hip_m, ankle_m, LEG_BONE_M, forward),
            "ankle": ankle_m,
            "heel": heel_m + 0.04 * UP,
            "toe": toe_m + 0.035 * UP,
            "breast": chest_m + 0.07 * side * right - 0.04 * UP,
            "waist": hips_m + 0.045 * side * right + 0.1 * UP,
            "shoulder": shoulder_m,
            "elbow": _bend(shoulder_m, hand_m, ARM_BONE_M, 0.3 * side * right - forward - 0.5 * UP),
            "hand": hand_m,
        }
        joints |= {f"{name}_{joint}": point_m for joint, point_m in limbs.items()}
    return joints


def _level(heading_rad: Floats) -> Floats:
    return np.column_stack([direction_of(heading_rad), np.zeros(len(heading_rad))])


def _bend(root_m: Floats, end_m: Floats, bone_m: float, towards: Floats) -> Floats:
    """The knee or elbow between two bones of equal length."""
    half_m = (end_m - root_m) / 2
    half_squared = np.sum(half_m**2, axis=1, keepdims=True)
    out = towards - half_m * np.sum(towards * half_m, axis=1, keepdims=True) / half_squared
    out /= np.linalg.norm(out, axis=1, keepdims=True)
    return root_m + half_m + out * np.sqrt(np.maximum(bone_m**2 - half_squared, 0.0))


def _footprints(body: Body, side: int) -> tuple[Floats, Floats, Floats, Floats]:
    """One foot's heel positions and headings, from where it first stands, and the start and end of each swing."""
    heading_rad = body.at(np.append(0.0, body.step_time_s), body.heading_rad)
    lead_m = np.append(0.2 * (side < 0) - 0.15, 0.36 * body.step_length_m)
    lead_m[np.searchsorted(body.step_time_s, body.bouts_s[:, 1])] = 0.1  # a walker stops with the feet close together
    hips_xy_m = np.vstack([body.path_xy_m[0], body.step_end_xy_m])
    heel_m = np.column_stack([hips_xy_m, np.zeros(len(hips_xy_m))]) + lead_m[:, None] * _level(heading_rad)
    heel_m += side * STANCE_HALF_WIDTH_M * _level(heading_rad + np.pi / 2)
    bout_start_s = body.bouts_s[np.searchsorted(body.bouts_s[:, 0], body.step_time_s) - 1, 0]
    began_s = np.maximum(np.append(0.0, body.step_time_s[:-1]), bout_start_s)
    lift_off_s = body.step_time_s - SWING_SHARE * (body.step_time_s - began_s)
    own = np.arange(side < 0, len(body.step_time_s), 2)
    prints = np.append(0, own + 1)
    return heel_m[prints], heading_rad[prints], lift_off_s[own], body.step_time_s[own]


def _foot(body: Body, side: int, time_s: Floats) -> tuple[Floats, Floats]:
    """The heel and the toe on the sole. The foot rolls off its toe, and lands on its heel with the toe raised."""
    prints_m, headings_rad, lift_off_s, strike_s = _footprints(body, side)
    swings = np.arange(len(strike_s))
    knots_s = np.append(0.0, np.column_stack([lift_off_s, strike_s]))
    done, part = np.divmod(np.interp(time_s, knots_s, np.append(0.0, np.column_stack([swings, swings + 1]))), 1)
    # The foot is still moving as it lands, so that the frame of the strike stands out.
    travelled = done + 0.8 * part**2 * (3 - 2 * part) + 0.2 * part
    index = np.arange(len(prints_m))
    flat_m = np.column_stack([np.interp(travelled, index, column) for column in prints_m.T])
    flat_m[:, 2] = 0.055 * np.sin(np.pi * part)
    along = _level(np.interp(travelled, index, headings_rad))

    swing_s = (strike_s - lift_off_s)[:, None]
    roll_s = np.append(0.0, lift_off_s[:, None] + swing_s * [-0.55, -0.2, 0.0, 0.2, 0.7, 1.0, 1.25])
    roll_deg = np.append(0.0, np.tile([0.0, -16.0, -42.0, -45.0, 3.0, 22.0, 0.0], len(swings)))
    pitch_rad = np.radians(np.interp(time_s, roll_s, roll_deg))[:, None]
    sole_m = FOOT_M * (np.cos(pitch_rad) * along + np.sin(pitch_rad) * UP)
    heel_m = np.where(pitch_rad >= 0, flat_m, flat_m + FOOT_M * along - sole_m)
    return heel_m, heel_m + sole_m
