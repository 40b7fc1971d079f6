"""Constraints on the drift that no magnetic disturbance affects: right angles, and zero angular rate while standing."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, Ints, runs_of
from pdrstudio.tracking.heading.north._loops import square_odds
from pdrstudio.tracking.heading.north.epochs import Epochs, since_row_before

STRAIGHT_RAD = np.radians(10.0)  # over a stride
LEG_STEPS = 12
LEG_SD_RAD = np.radians(4.0)
SQUARE_BUILDINGS = 0.7
SQUARE_LEGS = 0.65  # the share that follow the walls, in a building that is square
BEARINGS = 30

STANDING_MPS = 0.25
STEADY_RAD, STEADY_RADPS = np.radians(6.0), np.radians(15.0)
STANDING_ROWS = 15
SWAY_PER_JITTER = 3.0


@dataclass(frozen=True, eq=False)
class RightAngles:
    """In most buildings, most straight legs are parallel or square to each other. The walk shows whether these are."""

    row: Ints
    heading_rad: Floats
    sd_rad: Floats

    @classmethod
    def of(cls, epochs: Epochs, step_times_s: Floats, direction_rad: Floats) -> "RightAngles | None":
        """`direction_rad` is each step's heading in the level frame, unwrapped."""
        stride_rad = (direction_rad[1:] + direction_rad[:-1]) / 2
        is_straight = np.abs(stride_rad[2:] - stride_rad[:-2]) < STRAIGHT_RAD
        first, end = _pieces(is_straight & (step_times_s[3:] - step_times_s[:-3] < 4.0), LEG_STEPS)
        if len(first) < 2:
            return None
        total_rad, steps = np.cumsum(stride_rad), end - first
        row = epochs.time_s[:-1].searchsorted(step_times_s[(first + end) // 2 + 1])
        return cls(row, (total_rad[end] - total_rad[first]) / steps, LEG_SD_RAD * np.sqrt(0.5 + 5 / steps))

    def log_likelihood(self, drifts_rad: Floats) -> Floats:
        return np.log(SQUARE_BUILDINGS / BEARINGS * self._odds(drifts_rad).sum(axis=1) + 1 - SQUARE_BUILDINGS)

    def equations(self, drift_rad: Floats, columns: Floats) -> Floats:
        odds = self._odds(drift_rad[None])[0]
        if SQUARE_BUILDINGS / BEARINGS * odds.sum() < 1 - SQUARE_BUILDINGS:
            return np.zeros((columns.shape[1],) * 2)
        quarter = np.pi / 2
        off_rad = (self.heading_rad - drift_rad[self.row] + quarter * (0.5 - odds.argmax() / BEARINGS)) % quarter
        off_rad -= quarter / 2
        follows = SQUARE_LEGS * quarter / np.sqrt(2 * np.pi) / self.sd_rad * np.exp(-0.5 * (off_rad / self.sd_rad) ** 2)
        weight = follows / (follows + 1 - SQUARE_LEGS) / self.sd_rad**2
        rows = columns[self.row]
        rows[:, -1] += off_rad
        rows -= weight @ rows / weight.sum()
        return rows.T @ (rows * weight[:, None])

    def _odds(self, drifts_rad: Floats) -> Floats:
        return square_odds(self.heading_rad - drifts_rad.take(self.row, axis=1), self.sd_rad, BEARINGS, SQUARE_LEGS)


@dataclass(frozen=True, eq=False)
class Standing:
    """Someone who stands and holds the phone steady does not turn, give or take as much as it trembles."""

    first: Ints
    last: Ints
    turned_rad: Floats
    variance: Floats

    @classmethod
    def of(cls, epochs: Epochs) -> "Standing | None":
        is_steady = (epochs.moved_rad < STEADY_RAD) & (epochs.spin_radps < STEADY_RADPS)
        is_steady &= since_row_before(epochs.walked_m) < STANDING_MPS * epochs.duration_s
        first, last = _pieces(is_steady[1:] & is_steady[:-1], STANDING_ROWS)
        if len(first) == 0:
            return None
        axes = epochs.rotation[:, 0] + 1j * epochs.rotation[:, 1]
        turn_rad = np.append(0.0, -np.angle((axes[1:] * axes[:-1].conj()).sum(axis=1)))
        total_rad, squares = np.cumsum(turn_rad), np.cumsum(turn_rad**2)
        turned_rad = total_rad[last] - total_rad[first]
        jitter = np.maximum(squares[last] - squares[first] - turned_rad**2 / (last - first), 0)
        return cls(first, last, turned_rad, (np.radians(0.2) + SWAY_PER_JITTER * np.sqrt(jitter)) ** 2)

    def log_likelihood(self, drifts_rad: Floats) -> Floats:
        """Student's t with four degrees of freedom, since people do turn slowly now and then."""
        return -2.5 * np.log1p(self._unexplained_rad(drifts_rad) ** 2 / (4 * self.variance)).sum(axis=1)

    def equations(self, drift_rad: Floats, columns: Floats) -> Floats:
        unexplained_rad = self._unexplained_rad(drift_rad)
        rows = columns[self.last] - columns[self.first]
        rows[:, -1] += unexplained_rad
        return rows.T @ (rows * (5 / (4 * self.variance + unexplained_rad**2))[:, None])

    def _unexplained_rad(self, drift_rad: Floats) -> Floats:
        return self.turned_rad - (drift_rad[..., self.last] - drift_rad[..., self.first])


def _pieces(mask: Bools, length: int) -> Ints:
    """The starts and the ends of the runs of three or more, each cut into even pieces of about `length`."""
    pieces: list[tuple[int, int]] = []
    for first, end in runs_of(mask).tolist():
        if end - first >= 3:
            count = max(1, round((end - first) / length))
            pieces += pairwise(first + (end - first) * cut // count for cut in range(count + 1))
    return np.array(pieces, dtype=np.int64).reshape(-1, 2).T
