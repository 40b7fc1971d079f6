"""Corrects swaps of the left and right leg. The network labels each frame on its own, and sometimes wrongly."""

from itertools import pairwise

import numpy as np
from scipy.ndimage import median_filter
from scipy.signal import find_peaks

from pdrstudio.common.arrays import Bools, Floats

_JITTER_M, _ACCELERATION_MPS2 = 0.012, 15.0
_SWAP_COST = 0.35  # the cost of a swap in one frame, in units of the landmarks' jitter
_WIDE_STRIDE_M = 0.25  # further apart across the picture than the feet stand side by side
_MAX_STEP_S = 1.0
_SAME_FOOT_COST_S = 0.47  # the cost of one foot leading twice, in seconds of the network's labels


def clear_rows(left_less_right: Floats, interval_s: float) -> Bools:
    """False where the legs suddenly coincide, as when the network puts both on the one that it sees best."""
    width = np.linalg.norm(left_less_right, axis=2).mean(axis=1)
    return width >= 0.65 * median_over(width, 0.3, interval_s)


def median_over(values: Floats, span_s: float, interval_s: float) -> Floats:
    """A running median along the rows. At a low frame rate its window may hold only one."""
    rows = 2 * int(span_s / interval_s / 2 + 0.1) + 1
    return median_filter(values, rows, mode="nearest", axes=0)


def swapped_rows(time_s: Floats, left_less_right_m: Floats) -> Bools:
    """Where left and right must change places. The second argument is by row, joint and axis of the picture."""
    swapped = _for_steady_motion(time_s, left_less_right_m)
    across_m = np.where(swapped, -1, 1) * left_less_right_m[:, -1, 0]
    return swapped ^ _for_alternate_steps(time_s, across_m, swapped)


def _for_steady_motion(time_s: Floats, apart_m: Floats) -> Bools:
    """Chooses the swaps that minimise the legs' acceleration. A state is the choice for two successive rows."""
    if len(apart_m) < 3:
        return np.zeros(len(apart_m), bool)
    costs = np.full((len(apart_m) - 1, 4, 4), np.inf)
    costs[0] = _SWAP_COST * np.array([0, 1, 1, 2])
    share = (np.diff(time_s)[:-1] / (time_s[2:] - time_s[:-2]))[:, None, None]
    usual_m = _JITTER_M + _ACCELERATION_MPS2 / 2 * np.diff(time_s)[:-1] * np.diff(time_s)[1:]
    for first, second, third in np.ndindex(2, 2, 2):
        between_m = (1 - share) * (-1) ** first * apart_m[:-2] + share * (-1) ** third * apart_m[2:]
        unsteadiness = np.linalg.norm((-1) ** second * apart_m[1:-1] - between_m, axis=2).mean(axis=1) / usual_m
        costs[1:, 2 * first + second, 2 * second + third] = unsteadiness + _SWAP_COST * third
    states = _viterbi(costs)
    return np.append(states[0] // 2, states % 2).astype(bool)


def _for_alternate_steps(time_s: Floats, across_m: Floats, swapped: Bools) -> Bools:
    """Chooses the swaps that make the leading foot alternate, since from the side the legs occlude each other."""
    interval_s = float(np.median(np.diff(time_s)))
    width_m = median_over(np.abs(across_m), 0.1, interval_s)
    strides, _ = find_peaks(np.pad(width_m, 1), prominence=0.1)
    strides -= 1
    if len(strides) < 2:
        return np.zeros(len(time_s), bool)
    passes = [first + int(np.argmin(width_m[first:last])) for first, last in pairwise(strides)]
    stride_of = np.searchsorted(passes, np.arange(len(time_s)), "right")
    weights = np.minimum(width_m / _WIDE_STRIDE_M, 1.0)
    votes = np.bincount(stride_of, np.where(swapped, -1, 1) * weights * interval_s)
    leads = np.sign(np.bincount(stride_of, across_m * width_m))
    narrower_m = np.minimum(width_m[strides[1:]], width_m[strides[:-1]])
    do_pass = (
        (narrower_m > _WIDE_STRIDE_M) & (width_m[passes] < 0.6 * narrower_m) & (np.diff(time_s[strides]) < _MAX_STEP_S)
    )
    changes = 1 - np.eye(2)
    alternating = np.where((leads[1:] != leads[:-1])[:, None, None], changes, 1 - changes)
    costs = np.zeros((len(strides), 2, 2))
    costs[1:] = _SAME_FOOT_COST_S * np.where(do_pass[:, None, None], alternating, 3 * changes)
    costs[:, :, 1] += votes[:, None]
    return _viterbi(costs).astype(bool)[stride_of]


def _viterbi(costs: Floats) -> np.ndarray:
    """The cheapest sequence of states. `costs[n, a, b]` is the cost of going from state a to b at step n."""
    totals, came_from = np.zeros(costs.shape[1]), np.zeros(costs.shape[:2], int)
    for at, cost in enumerate(costs):
        ways = totals[:, None] + cost
        came_from[at], totals = ways.argmin(axis=0), ways.min(axis=0)
    path = [int(totals.argmin())]
    for choices in came_from[:0:-1]:
        path.append(choices[path[-1]])
    return np.array(path[::-1])
