"""How still gravity and the magnetic field stand once a gyroscope's turning is taken out of them.

A misfit is an angle in radians, with a floor for what even a perfect gyroscope leaves. Mostly their ratios count.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.recording.model import GRAVITY_MPS2
from pdrstudio.recording.physics.excerpt import Excerpt, lengths

_STRIDE_WINDOW_S = 1.8  # a Hann window this long averages a walker's own acceleration away
_FIELD_LAG_S = 0.4  # short, since a building bends the field from one step to the next
MOST_GRAVITY_MISFIT_RAD = 0.1  # a misfit that few real walks reach
_GRAVITY_FLOOR_RAD = 0.025
_FIELD_FLOOR_RAD = 0.015
_USUAL_FIELD_UT = 50.0
CALIBRATED_FIELD_UT = (18.0, 75.0)
_OFFSET_PRICE_RAD = {True: 0.05, False: 0.01}  # of an offset as large as the field, by whether it looks calibrated


@dataclass(frozen=True, eq=False)
class Turning:
    """The phone's attitude through each stretch, for each of several readings of a gyroscope.

    `rotations` has the shape (3, 3, readings, stretches, samples), and leads into the stretch's first frame.
    """

    excerpt: Excerpt
    rotations: Floats

    @classmethod
    def of(cls, excerpt: Excerpt, rates_radps: Floats) -> "Turning":
        """`rates_radps` has the shape (3, readings, stretches, samples)."""
        halves = rates_radps * (excerpt.interval_s / 4)
        halves[..., 1:] += rates_radps[..., :-1] * (excerpt.interval_s[:, 1:] / 4)
        halves = halves.astype(np.float32)  # twice as fast, and exact to a thousandth of a degree
        angles = lengths(halves) + 1e-12
        x, y, z = halves * (np.sin(angles) / angles)
        # A quaternion is two complex numbers. Doubling the reach multiplies all of them up in a few passes.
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
    def none(cls, excerpt: Excerpt) -> "Turning":
        """The baseline: a phone that is taken never to turn."""
        return cls(excerpt, np.broadcast_to(np.eye(3)[:, :, None, None, None], (3, 3, 1, *excerpt.interval_s.shape)))

    def gravity_misfit(self, acceleration_mps2: Floats) -> Floats:
        """For each reading: how far a stride's mean acceleration is from 1 g, and from the last stride's."""
        steadied = np.einsum("ij...,j...->i...", self.rotations, acceleration_mps2[:, None])
        means_g = steadied @ stride_windows(self.excerpt)
        swings = ((means_g[..., 1:] - means_g[..., :-1]) ** 2).sum(axis=0).mean(axis=(1, 2))
        return np.sqrt(swings + ((lengths(means_g) - 1) ** 2).mean(axis=(1, 2)) + _GRAVITY_FLOOR_RAD**2)

    def field_misfit(self, field_ut: Floats) -> Floats:
        """For each reading: how far the field moves in a moment, allowing for an uncalibrated sensor's offset.

        Several fields, shaped like the readings of a gyroscope, may be tried against one turning.
        """
        field_ut = (field_ut if field_ut.ndim == 4 else field_ut[:, None])[..., :: field_step(self.excerpt)]
        rotations = self.rotations[..., :: field_step(self.excerpt)]
        steadied = np.einsum("ij...,j...->i...", rotations, field_ut)
        moves, turns = steadied[..., 2:] - steadied[..., :-2], rotations[..., 2:] - rotations[..., :-2]
        count = moves[0, 0].size
        size_ut = float(lengths(field_ut).mean()) + 1e-9
        is_calibrated = CALIBRATED_FIELD_UT[0] < size_ut < CALIBRATED_FIELD_UT[1]
        moves = moves.transpose(1, 0, 2, 3).reshape(-1, 3 * count, 1)
        turns = turns.transpose(2, 1, 0, 3, 4).reshape(-1, 3, 3 * count)
        normal, pull = turns @ turns.swapaxes(1, 2), turns @ moves
        # A free offset would explain small turns of any gyroscope, so it is penalised.
        earth_ut = size_ut if is_calibrated else _USUAL_FIELD_UT
        price = count * (_OFFSET_PRICE_RAD[is_calibrated] * earth_ut / size_ut) ** 2
        offsets = np.linalg.solve(normal + price * np.eye(3), pull)
        left = ((moves * moves).sum(axis=(1, 2)) - (offsets * pull).sum(axis=(1, 2))).clip(min=0) / count
        return np.sqrt(left / earth_ut**2 + _FIELD_FLOOR_RAD**2)


def field_step(excerpt: Excerpt) -> int:
    """The field is compared with itself two of these later."""
    return max(1, round(excerpt.rate_hz * _FIELD_LAG_S / 2))


def stride_windows(excerpt: Excerpt) -> Floats:
    """Columns that average overlapping windows of a stretch, and turn m/s² into g."""
    return _windows(excerpt.interval_s.shape[1], round(excerpt.rate_hz * _STRIDE_WINDOW_S))


@lru_cache(maxsize=16)
def _windows(samples: int, length: int) -> Floats:
    length = min(length, samples * 2 // 3)
    starts = np.linspace(0, samples - length, max(2, round(1.6 * (samples - length) / length) + 1)).astype(int)
    windows, hann = np.zeros((samples, len(starts))), np.hanning(length + 2)[1:-1]
    for column, start in enumerate(starts):
        windows[start : start + length, column] = hann / hann.sum() / GRAVITY_MPS2
    return windows
