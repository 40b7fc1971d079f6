"""Finds the swing phases, in which one foot passes the other."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, median_filter
from scipy.signal import find_peaks

from pdrstudio.common.arrays import Floats
from pdrstudio.video.body.legs import RATE_HZ, Legs

_MIN_SPEED_MPS, _MIN_MOVE_M = 0.35, 0.05
_MIN_SPEED_SHARE = 0.18  # of the fastest swing nearby
_MIN_STEP_S, _USUAL_STEP_S, _MAX_STEP_S = 0.22, 0.55, 1.2
_MIN_STRIDE_S = 0.55
_LANDED_SHARE = 0.3  # of the peak speed remains at the strike, since the other heel is rising by then


@dataclass(frozen=True)
class Swing:
    """One swing phase.

    Attributes:
        side: 0 for the left foot and 1 for the right.
        slowed_s: When it has lost most of its speed. None if the stretch ends first.
        step_s: From its middle to that of the other foot's next swing. None if the walk does not go on.
        usual_step_s: The same for the steps around it.
    """

    side: int
    speed_mps: float
    middle_s: float
    slowed_s: float | None
    step_s: float | None
    usual_step_s: float


def swings_of(legs: Legs) -> list[Swing]:
    speed_mps = gaussian_filter1d(np.gradient(legs.ahead_m) * RATE_HZ, 0.07 * RATE_HZ, mode="nearest")
    peaks = _fastest(speed_mps, np.full(len(speed_mps), _MIN_STRIDE_S), np.full(len(speed_mps), _MIN_STEP_S))
    usual_s = _usual_step_s(speed_mps, peaks)
    peaks = _fastest(speed_mps, np.maximum(1.3 * usual_s, _MIN_STRIDE_S), np.maximum(0.5 * usual_s, _MIN_STEP_S))
    peaks = [peak for peak in peaks if _feet_move(legs, peak)]
    middles_s = [_middle_s(legs, speed_mps, peak) for peak in peaks]
    swings = []
    for number, peak in enumerate(peaks):
        slow = np.flatnonzero(speed_mps[peak : peak + round(RATE_HZ)] / speed_mps[peak] < _LANDED_SHARE)
        slowed_s = float(legs.time_s[peak + slow[0]]) if len(slow) else None
        step_s = None
        if number + 1 < len(peaks) and speed_mps[peak] * speed_mps[peaks[number + 1]] < 0:
            step_s = middles_s[number + 1] - middles_s[number]
            step_s = step_s if 0 < step_s < 1.5 * usual_s[peak] else None
        swings.append(
            Swing(int(speed_mps[peak] < 0), abs(speed_mps[peak]), middles_s[number], slowed_s, step_s, usual_s[peak])
        )
    return swings


def _fastest(speed_mps: Floats, least_stride_s: Floats, least_step_s: Floats) -> list[int]:
    """The index of each swing's peak speed, after suppressing weaker peaks that are too near a stronger one."""
    strength = np.abs(speed_mps)
    least = np.maximum(_MIN_SPEED_SHARE * maximum_filter1d(strength, round(2 * RATE_HZ)), _MIN_SPEED_MPS)
    peaks = find_peaks(np.pad(strength, 1), height=np.pad(least, 1))[0] - 1
    is_free, taken = np.ones((2, len(strength)), bool), []
    for peak in sorted(peaks.tolist(), key=lambda peak: -strength[peak]):
        side = int(speed_mps[peak] < 0)
        if is_free[side, peak]:
            taken.append(peak)
            for which, reach_s in ((side, least_stride_s[peak]), (1 - side, least_step_s[peak])):
                is_free[which, max(peak - round(reach_s * RATE_HZ), 0) : peak + round(reach_s * RATE_HZ)] = False
    return sorted(taken)


def _usual_step_s(speed_mps: Floats, peaks: list[int]) -> Floats:
    """The median step time at each sample. Whole strides are preferred, since their two steps may differ."""
    sides, at = np.sign(speed_mps[peaks]), np.array(peaks)
    for apart in (2, 1):
        steps_s = (at[apart:] - at[:-apart]) / RATE_HZ / apart
        fits = (sides[apart:] * sides[:-apart] == (-1) ** apart) & (steps_s < _MAX_STEP_S)
        if fits.any():
            return np.interp(
                np.arange(len(speed_mps)), at[1:][: len(fits)][fits], median_filter(steps_s[fits], 7, mode="mirror")
            )
    return np.full(len(speed_mps), _USUAL_STEP_S)


def _feet_move(legs: Legs, peak: int) -> bool:
    """Whether the feet really move. Beside a first or last step, the fit can show a swing while both stand."""
    near = legs.feet_m[max(peak - round(0.25 * RATE_HZ), 0) : peak + round(0.2 * RATE_HZ)]
    gap_m = gaussian_filter1d(near[:, 0] - near[:, 1], 0.04 * RATE_HZ, axis=0, mode="nearest")
    return bool(np.hypot(*np.ptp(gap_m, axis=0)) > _MIN_MOVE_M)


def _middle_s(legs: Legs, speed_mps: Floats, peak: int) -> float:
    near = slice(max(peak - round(0.4 * RATE_HZ), 0), peak + round(0.4 * RATE_HZ) + 1)
    return float(np.average(legs.time_s[near], weights=np.maximum(speed_mps[near] / speed_mps[peak], 0) ** 2))
