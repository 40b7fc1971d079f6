"""Integrates a gyroscope, and measures how constant gravity and the magnetic field then are in the world frame.

A residual is an angle in radians, with a floor for what even a perfect gyroscope leaves.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.recording.model import GRAVITY_MPS2
from pdrstudio.recording.physics.excerpt import Excerpt, lengths

_STRIDE_WINDOW_S = 1.8  # a Hann window this long averages a walker's own acceleration away
_FIELD_LAG_S = 0.4  # short, since a building distorts the field from one step to the next
MAX_GRAVITY_RESIDUAL_RAD = 0.1  # few correct real walks reach this
_GRAVITY_FLOOR_RAD = 0.025
_FIELD_FLOOR_RAD = 0.015
_USUAL_FIELD_UT = 50.0
CALIBRATED_FIELD_UT = (18.0, 75.0)
_OFFSET_PENALTY_RAD = {True: 0.05, False: 0.01}  # ridge penalty, by whether the field looks calibrated


@dataclass(frozen=True, eq=False)
class Attitudes:
    """The phone's attitude through each window of an excerpt, for each of several readings of a gyroscope.

    `rotations` has the shape (3, 3, readings, windows, samples), and maps to the body frame at the window's start.
    """

    excerpt: Excerpt
    rotations: Floats

    @classmethod
    def of(cls, excerpt: Excerpt, rates_radps: Floats) -> "Attitudes":
        """`rates_radps` has the shape (3, readings, windows, samples)."""
        halves = rates_radps * (excerpt.interval_s / 4)
        halves[..., 1:] += rates_radps[..., :-1] * (excerpt.interval_s[:, 1:] / 4)
        halves = halves.astype(np.float32)  # twice as fast, and exact to a thousandth of a degree
        angles = lengths(halves) + 1e-12
        x, y, z = halves * (np.sin(angles) / angles)
        # A prefix scan multiplies the quaternions in log2(n) passes. Each is held as two complex numbers.
        first, second, reach = np.cos(angles) + 1j * x, y + 1j * z, 1
        while reach < first.shape[-1]:
            a, b, c, d = first[..., :-reach], second[..., :-reach], first[..., reach:], second[..., reach:]
            first[..., reach:], second[..., reach:] = a * c - b * d.conj(), a * d + b * c.conj()
            reach *= 2
        product, crossed = 2 * first * second, 2 * first.conj() * second
        total, difference = first * first + second * second, first * first - second * second
        matrix = [
            [2 * (first * first.conj()).real - 1, -crossed.imag, crossed.real],
            [product.imag, total.real, -difference.imag],
            [-product.real, total.imag, difference.real],
        ]
        return cls(excerpt, np.array(matrix, dtype=float))

    @classmethod
    def none(cls, excerpt: Excerpt) -> "Attitudes":
        """The baseline, which assumes no rotation."""
        return cls(excerpt, np.broadcast_to(np.eye(3)[:, :, None, None, None], (3, 3, 1, *excerpt.interval_s.shape)))

    def gravity_residual(self, acceleration_mps2: Floats) -> Floats:
        """For each reading: how far a stride's mean acceleration is from 1 g, and from the last stride's."""
        in_first_frame = np.einsum("ij...,j...->i...", self.rotations, acceleration_mps2[:, None])
        means_g = in_first_frame @ stride_windows(self.excerpt)
        swings = ((means_g[..., 1:] - means_g[..., :-1]) ** 2).sum(axis=0).mean(axis=(1, 2))
        return np.sqrt(swings + ((lengths(means_g) - 1) ** 2).mean(axis=(1, 2)) + _GRAVITY_FLOOR_RAD**2)

    def field_residual(self, field_ut: Floats) -> Floats:
        """For each reading: how far the field moves in `_FIELD_LAG_S`, after fitting a hard-iron offset.

        Several fields, shaped like the readings of a gyroscope, may be tested against one gyroscope.
        """
        field_ut = (field_ut if field_ut.ndim == 4 else field_ut[:, None])[..., :: field_step(self.excerpt)]
        rotations = self.rotations[..., :: field_step(self.excerpt)]
        in_first_frame = np.einsum("ij...,j...->i...", rotations, field_ut)
        moves, turns = in_first_frame[..., 2:] - in_first_frame[..., :-2], rotations[..., 2:] - rotations[..., :-2]
        count = moves[0, 0].size
        size_ut = float(lengths(field_ut).mean()) + 1e-9
        is_calibrated = CALIBRATED_FIELD_UT[0] < size_ut < CALIBRATED_FIELD_UT[1]
        moves = moves.transpose(1, 0, 2, 3).reshape(-1, 3 * count, 1)
        turns = turns.transpose(2, 1, 0, 3, 4).reshape(-1, 3, 3 * count)
        normal, pull = turns @ turns.swapaxes(1, 2), turns @ moves
        # A free offset would explain small turns of any gyroscope, so it is penalised.
        earth_ut = size_ut if is_calibrated else _USUAL_FIELD_UT
        penalty = count * (_OFFSET_PENALTY_RAD[is_calibrated] * earth_ut / size_ut) ** 2
        offsets = np.linalg.solve(normal + penalty * np.eye(3), pull)
        left = ((moves * moves).sum(axis=(1, 2)) - (offsets * pull).sum(axis=(1, 2))).clip(min=0) / count
        return np.sqrt(left / earth_ut**2 + _FIELD_FLOOR_RAD**2)


def field_step(excerpt: Excerpt) -> int:
    """Half of `_FIELD_LAG_S`, in samples."""
    return max(1, round(excerpt.rate_hz * _FIELD_LAG_S / 2))


def stride_windows(excerpt: Excerpt) -> Floats:
    """A matrix whose columns average overlapping Hann windows, and convert m/s² to g."""
    return _windows(excerpt.interval_s.shape[1], round(excerpt.rate_hz * _STRIDE_WINDOW_S))


@lru_cache(maxsize=16)
def _windows(samples: int, length: int) -> Floats:
    length = min(length, samples * 2 // 3)
    starts = np.linspace(0, samples - length, max(2, round(1.6 * (samples - length) / length) + 1)).astype(int)
    windows, hann = np.zeros((samples, len(starts))), np.hanning(length + 2)[1:-1]
    for column, start in enumerate(starts):
        windows[start : start + length, column] = hann / hann.sum() / GRAVITY_MPS2
    return windows
