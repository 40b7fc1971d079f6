"""The stride around each step as harmonics, which is what the default method's learned models read."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from pdrstudio.common.angles import angle_between_rad
from pdrstudio.common.arrays import Complexes, Floats
from pdrstudio.tracking.filters import moving_mean
from pdrstudio.tracking.stages import Motion, Steps

SAMPLES_PER_STRIDE = 48
HARMONICS = 9
POSTURE_TOLERANCE_RAD = np.radians(25)


@dataclass(frozen=True, eq=False)
class Strides:
    """Two steps centred on each step. Harmonic 0 is the mean, 1 has the stride's period and 2 the step's."""

    motion: Motion
    steps: Steps

    @cached_property
    def period_s(self) -> Floats:
        """The time of one step, averaged over the step before and the step after."""
        before_s = self.steps.duration_s
        after_s = np.where(np.diff(self.steps.time_s, append=np.inf) < 1.25, np.roll(before_s, -1), before_s)
        return (before_s + after_s) / 2

    @cached_property
    def _places(self) -> Floats:
        signals = self.motion.signals
        centre = np.interp(self.steps.time_s, signals.time_s, np.arange(len(signals.time_s)))
        offsets = np.linspace(-1, 1, SAMPLES_PER_STRIDE, endpoint=False)
        return np.clip(centre[:, None] + offsets * self.period_s[:, None] * signals.rate_hz, 0, len(signals.time_s) - 1)

    def cut(self, values: Floats) -> Floats:
        """Per-sample values as (step, sample in its stride, column)."""
        columns = values.reshape(len(values), -1)
        below = self._places.astype(np.int64)
        beyond = (self._places - below)[:, :, None]
        return columns[below] * (1 - beyond) + columns[np.minimum(below + 1, len(values) - 1)] * beyond

    def harmonics(self, values: Floats) -> Complexes:
        """Per-sample values as (step, harmonic, column), with phases counted from the step."""
        spectrum = np.fft.rfft(np.fft.ifftshift(self.cut(values), axes=1), axis=1)[:, :HARMONICS] / SAMPLES_PER_STRIDE
        spectrum[:, 1:] *= 2
        return spectrum

    @cached_property
    def acceleration_mps2(self) -> Complexes:
        """In the phone's axes."""
        return self.harmonics(self.motion.signals.acceleration_mps2)

    @cached_property
    def vertical_mps2(self) -> Complexes:
        return self.harmonics(self.motion.vertical_mps2)[:, :, 0]

    @cached_property
    def magnitude_mps2(self) -> Complexes:
        return self.harmonics(self.motion.magnitude_mps2)[:, :, 0]

    @cached_property
    def horizontal_mps2(self) -> Complexes:
        return self.harmonics(self.motion.horizontal_mps2)

    @cached_property
    def rotation_radps(self) -> Complexes:
        """About the level frame's axes; zero with no gyroscope."""
        measured = self.motion.signals.gyroscope_radps
        return self.harmonics(np.zeros_like(self.motion.up) if measured is None else self.motion.in_world(measured))

    @cached_property
    def posture(self) -> Floats:
        """The mean upward unit vector in the phone's axes."""
        up = self.cut(self.motion.up).mean(axis=1)
        return up / (np.linalg.norm(up, axis=1, keepdims=True) + 1e-9)

    @cached_property
    def phone_axes(self) -> Complexes:
        """Where the phone's x, y and z point on average, seen from above, each as x + iy of the level frame."""
        axes = [self.motion.in_world(np.tile(axis, (len(self.motion.up), 1))) for axis in np.eye(3)]
        return self.cut(np.hstack([axis[:, :2] for axis in axes])).mean(axis=1).view(np.complex128)

    @cached_property
    def turned_rad(self) -> Floats:
        """How far the phone has turned anticlockwise about the vertical since the step before, however it is held."""
        agreement = (self.phone_axes[1:] * self.phone_axes[:-1].conj()).sum(axis=1)
        return np.concatenate([[0.0], np.angle(agreement)])

    @cached_property
    def posture_change_rad(self) -> Floats:
        """How far the phone has tilted since the step before, once the sway of walking is smoothed out."""
        steady = moving_mean(self.posture, 2)
        return np.concatenate([[0.0], angle_between_rad(steady[1:], steady[:-1])])

    def smooth(self, values: NDArray[np.inexact], sd_steps: float) -> NDArray[np.inexact]:
        """A mean over neighbouring steps that does not reach across a change in how the phone is carried."""
        neighbours, weights = self._neighbours(sd_steps)
        return np.einsum("sn,sn...->s...", weights, values[neighbours])

    def _neighbours(self, sd_steps: float) -> tuple[NDArray[np.int64], Floats]:
        count = len(self.posture)
        reach = min(round(2.5 * sd_steps), count - 1)
        offsets = np.arange(-reach, reach + 1)
        wanted = np.arange(count)[:, None] + offsets
        neighbours = np.clip(wanted, 0, count - 1)
        apart = 2 - 2 * np.einsum("sj,snj->sn", self.posture, self.posture[neighbours])
        weights = (wanted == neighbours) * np.exp(-0.5 * ((offsets / sd_steps) ** 2 + apart / POSTURE_TOLERANCE_RAD**2))
        return neighbours, weights / weights.sum(axis=1, keepdims=True)


@lru_cache(maxsize=1)
def strides_of(motion: Motion, steps: Steps) -> Strides:
    """Three stages in a row ask for the same strides."""
    return Strides(motion, steps)
