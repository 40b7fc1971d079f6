"""A linearised form of `agreement`, which passes most correct logs in a fraction of the time."""

from itertools import permutations, product

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.recording.model import GRAVITY_MPS2
from pdrstudio.recording.physics.attitudes import MAX_GRAVITY_RESIDUAL_RAD, field_step, stride_windows
from pdrstudio.recording.physics.excerpt import Excerpt

_NEXT, _LAST = [1, 2, 0], [2, 0, 1]
_ARRANGEMENTS = np.array(
    [
        (np.eye(3)[list(order)] * signs).ravel()
        for order in permutations(range(3))
        for signs in product((1, -1), repeat=3)
    ]
)
_MIN_TURN_RAD = 0.002  # in one sample


def passes_linear_test(
    excerpt: Excerpt, acceleration_mps2: Floats, rates_radps: Floats, field_ut: Floats | None
) -> bool:
    """Tests dv/dt = -ω × v, which holds in the phone's frame for a vector v that is constant in the world."""
    turns_rad = rates_radps * excerpt.interval_s
    angles_rad, windows = np.cumsum(turns_rad, axis=2) - turns_rad / 2, stride_windows(excerpt)
    means_g, mean_angles_rad = acceleration_mps2 @ windows, angles_rad @ windows * GRAVITY_MPS2
    earlier_g, later_g = means_g[..., :-1], means_g[..., 1:]
    stride_turns_rad = mean_angles_rad[..., 1:] - mean_angles_rad[..., :-1]
    swings_rad = later_g - earlier_g + _cross(stride_turns_rad, (earlier_g + later_g) / 2)
    if 3 * _mean_square(swings_rad) > MAX_GRAVITY_RESIDUAL_RAD**2:
        return False
    if field_ut is None:
        return 3 * _mean_square(turns_rad) > _MIN_TURN_RAD**2
    step = field_step(excerpt)
    field_ut, angles_rad = field_ut[..., ::step], angles_rad[..., ::step]
    moves_ut, turns_rad = field_ut[..., 2:] - field_ut[..., :-2], angles_rad[..., 2:] - angles_rad[..., :-2]
    if _mean_square(moves_ut + _cross(turns_rad, field_ut[..., 1:-1])) > 0.8 * _mean_square(moves_ut):
        return False
    # The correlation of the gyroscope with the field's rotation, for each axis order and sign. The identity is first.
    agreements = (
        _ARRANGEMENTS @ (turns_rad.reshape(3, -1) @ _cross(moves_ut, field_ut[..., 1:-1]).reshape(3, -1).T).ravel()
    )
    return bool(agreements[0] > 0.88 * agreements.max())


def _cross(first: Floats, second: Floats) -> Floats:
    return first[_NEXT] * second[_LAST] - first[_LAST] * second[_NEXT]


def _mean_square(values: Floats) -> float:
    return float(np.vdot(values, values)) / values.size
