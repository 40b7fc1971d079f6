"""Where the phone is on the body, and how it is turned. The body's axes are right, forward and up."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from pdrstudio.common.arrays import Floats
from pdrstudio.common.bundled import trained_model
from pdrstudio.simulation.body import HIP_HEIGHT_M, Body, smooth

MODE_CHANGE_SIGMA_S = 0.3


@dataclass(frozen=True)
class PhonePlacement:
    """The phone hangs from a joint, and rotates about it with the gait.

    Attributes:
        joint_m: From the hips.
        reach_m: From the joint to the phone.
        up, forward: The body's up and (roughly) forward in the phone's axes, typical of real walks.
        stride_rotation_deg, step_rotation_deg: About the body's three axes, once a stride and once a step.
        stride_lag: By how many steps the forward end of the swing follows the right heel strike.
        on_thigh: The phone follows the mean stride of real thighs, with its impacts, and not the hips.
    """

    joint_m: tuple[float, float, float]
    reach_m: tuple[float, float, float]
    up: tuple[float, float, float]
    forward: tuple[float, float, float]
    stride_rotation_deg: tuple[float, float, float]
    step_rotation_deg: tuple[float, float, float]
    stride_lag: float = 0.0
    on_thigh: bool = False


PLACEMENTS = {
    "texting": PhonePlacement(
        (0.06, 0.3, 0.25), (0, 0.04, 0), (-0.04, 0.3, 0.95), (0, 1, 0), (0.4, 1.2, 3), (1.5, 0.3, 0)
    ),
    "calling": PhonePlacement(
        (0, 0, 0.6), (0.09, 0.03, 0.05), (0.5, 0.82, -0.25), (1, -0.6, 0), (0.5, 1.5, 3), (1.2, 0.3, 0)
    ),
    "swinging": PhonePlacement(
        (0.22, 0, 0.45), (0, 0, -0.62), (-0.8, -0.55, 0.15), (-0.55, 0.8, 0), (15, 2, 7), (0, 0, 0), 0.6
    ),
    "pocket": PhonePlacement(
        (0.1, 0.08, -0.16), (0, 0, 0), (-0.15, 0.97, 0.08), (0.3, 0, -1), (0, 0, 0), (0, 0, 0), 0, True
    ),
    "bag": PhonePlacement(
        (0.18, -0.1, 0.4), (0, 0, -0.3), (0.05, 0.97, -0.22), (-0.6, 0, 0.8), (2, 2, 6), (1, 1, 0), 0.2
    ),
}


def carry_phone(body: Body, modes: Sequence[tuple[float, str]]) -> tuple[Floats, Rotation]:
    """The phone's position and its rotation into the world. `modes` lists when each mode begins, in order."""
    current = np.searchsorted([start_s for start_s, _ in modes[1:]], body.time_s)
    offset_m = np.zeros((len(body.time_s), 3))
    quaternions = np.zeros((len(body.time_s), 4))
    previous = None
    for index, (_, mode) in enumerate(modes):
        share = smooth((current == index).astype(float), MODE_CHANGE_SIGMA_S)[:, None]
        held_m, turned = _phone_pose(body, PLACEMENTS[mode])
        if previous is not None and turned[0] @ previous < 0:
            turned = -turned  # the same rotation, reached the short way round
        previous = turned[0]
        offset_m += share * held_m
        quaternions += share * turned
    facing = _facing(body)
    return body.hips_m + facing.apply(offset_m), facing * Rotation.from_quat(quaternions)


def _facing(body: Body) -> Rotation:
    return Rotation.from_rotvec(-body.heading_rad[:, None] * [0.0, 0.0, 1.0])


def _phone_pose(body: Body, placement: PhonePlacement) -> tuple[Floats, Floats]:
    stride = np.cos(np.pi * (body.phase - placement.stride_lag))[:, None]
    step = np.sin(2 * np.pi * body.phase)[:, None]
    rotation_deg = body.walking[:, None] * (stride * placement.stride_rotation_deg + step * placement.step_rotation_deg)
    joint_m = np.array(placement.joint_m, dtype=float)
    if placement.on_thigh:
        rotation_deg += np.degrees(_thigh("turn_radps", 1, body))
        gait_m = body.hips_m - np.column_stack([body.path_xy_m, HIP_HEIGHT_M + body.ground_m])
        hips_own_m = body.walking[:, None] * _facing(body).apply(gait_m, inverse=True)
        joint_m = joint_m + _thigh("shake_mps2", 2, body) - hips_own_m
    rotation = Rotation.from_rotvec(rotation_deg, degrees=True)
    at_rest, _ = Rotation.align_vectors([[0, 0, 1], [0, 1, 0]], [placement.up, placement.forward], weights=[np.inf, 1])
    return joint_m + rotation.apply(placement.reach_m), (rotation * at_rest).as_quat()


def _thigh(quantity: str, integrations: int, body: Body) -> Floats:
    """One stored waveform of a stride, integrated over time as a Fourier series, at each of the body's samples."""
    model = trained_model("simulated_thigh")
    parts = len(model[quantity][0])
    harmonics = np.arange(1, parts // 2)
    series = np.fft.rfft(model[quantity])[:, harmonics] * 2 / parts
    series /= (2j * np.pi * harmonics / model["stride_s"]) ** integrations
    return body.walking[:, None] * (np.exp(1j * np.pi * np.outer(body.phase, harmonics)) @ series.T).real
