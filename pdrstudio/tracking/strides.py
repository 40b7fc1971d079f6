"""The stride around each step as harmonics, which is what the default method's learned models read."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from pdrstudio.common.angles import angle_between_rad
from pdrstudio.common.arrays import Bools, Complexes, Floats, Ints
from pdrstudio.tracking.filters import by_columns, moving_mean
from pdrstudio.tracking.stages import Motion, Steps

Number = TypeVar("Number", np.float64, np.complex128)

SAMPLES_PER_STRIDE = 48
HARMONICS = 9
POSTURE_TOLERANCE_RAD = np.radians(25)
MOVED_RAD = 0.3
LONGEST_STEP_S = 1.8
LONE_STEP_S = 0.55
RUNNING_HZ = (2.3, 2.5)  # nobody walks faster than the second

_PHASES = np.pi * np.outer(np.linspace(-1, 1, SAMPLES_PER_STRIDE, endpoint=False), np.arange(HARMONICS))
_WAVES = (np.exp(-1j * _PHASES) * np.where(np.arange(HARMONICS), 2, 1) / SAMPLES_PER_STRIDE).view(float)
_MEAN = _WAVES[:, :1].copy()


@dataclass(frozen=True, eq=False)
class Strides:
    """Two steps centred on each step. Harmonic 0 is the mean, 1 has the stride's period and 2 the step's."""

    motion: Motion
    steps: Steps

    @cached_property
    def apart_s(self) -> Floats:
        """The time before each step, and after the last."""
        return np.diff(np.concatenate([[-np.inf], self.steps.time_s, [np.inf]]))

    @cached_property
    def is_pause(self) -> Bools:
        """For each of `apart_s`. A slow walker's steady cadence has none."""
        padded_s = np.concatenate([[np.inf], self.apart_s, [np.inf]])
        usual_s = np.minimum(padded_s[:-2], padded_s[2:])
        return self.apart_s > np.minimum(np.maximum(1.3 * usual_s, 1.25), LONGEST_STEP_S)

    @cached_property
    def period_s(self) -> Floats:
        """The time of one step, averaged over the step before and the step after."""
        apart_s = np.where(self.is_pause, 0.0, self.apart_s)
        known = 2 - self.is_pause[:-1].astype(int) - self.is_pause[1:]
        return np.where(known > 0, (apart_s[:-1] + apart_s[1:]) / np.maximum(known, 1), LONE_STEP_S)

    @cached_property
    def _centres(self) -> Floats:
        time_s = self.motion.signals.time_s
        return np.interp(self.steps.time_s, time_s, np.arange(len(time_s)))

    def _projected(self, values: Floats, basis: Floats) -> Floats:
        from pdrstudio.tracking._strides import projections

        columns = np.ascontiguousarray(values.reshape(len(values), -1), dtype=float)
        return projections(columns, self._centres, self.period_s * self.motion.signals.rate_hz, basis)

    def means(self, values: Floats) -> Floats:
        """Per-sample values as (step, column)."""
        return self._projected(values, _MEAN)[:, :, 0]

    def harmonics(self, values: Floats) -> Complexes:
        """Per-sample values as (step, harmonic, column), with phases counted from the step."""
        return self._projected(values, _WAVES).view(np.complex128).transpose(0, 2, 1)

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
        up = self.means(self.motion.up) if self.motion.to_world_matrix is None else self._mean_to_world[:, 6:]
        return up / (np.linalg.norm(up, axis=1, keepdims=True) + 1e-9)

    @cached_property
    def along_mps2(self) -> Complexes:
        """The part of `acceleration_mps2` along `posture`, which needs no gyroscope."""
        return np.einsum("shj,sj->sh", self.acceleration_mps2, self.posture)

    @cached_property
    def across_mps2(self) -> Complexes:
        """The rest of `acceleration_mps2`."""
        return self.acceleration_mps2 - self.along_mps2[:, :, None] * self.posture[:, None]

    @cached_property
    def phone_axes(self) -> Complexes:
        """Where the phone's x, y and z point on average, seen from above, each as x + iy of the level frame."""
        if self.motion.to_world_matrix is None:
            return np.tile([1, 1j, 0], (len(self.period_s), 1))
        return self._mean_to_world[:, :3] + 1j * self._mean_to_world[:, 3:6]

    @cached_property
    def _mean_to_world(self) -> Floats:
        assert self.motion.to_world_matrix is not None
        return self.means(self.motion.to_world_matrix)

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

    @property
    def is_moved(self) -> Bools:
        """The steps in which the phone is put in another posture."""
        return self.posture_change_rad > MOVED_RAD

    @cached_property
    def running_share(self) -> Floats:
        """From 0 for a walk to 1 for a run."""
        return np.interp(1 / self.smooth(self.period_s, 3), RUNNING_HZ, (0.0, 1.0))

    def likeliest_sequence(self, log_odds: Floats, change_cost: float) -> Ints:
        """A way of carrying the phone for each step. It changes cheaply where the phone tilts or the walker pauses."""
        from pdrstudio.tracking._choices import best_path

        could_be_moved = self.is_moved | (self.apart_s[:-1] > 2)
        return best_path(log_odds, 1 - np.eye(log_odds.shape[1]), np.where(could_be_moved, 0.1, 1.0) * change_cost)

    def smooth(self, values: NDArray[Number], sd_steps: float) -> NDArray[Number]:
        """A mean over neighbouring steps that does not reach across a change in how the phone is carried."""
        from pdrstudio.tracking._strides import means_in_like_posture

        return by_columns(means_in_like_posture, values, self.posture, float(sd_steps), POSTURE_TOLERANCE_RAD)


@lru_cache(maxsize=1)
def strides_of(motion: Motion, steps: Steps) -> Strides:
    """Three stages in a row ask for the same strides."""
    return Strides(motion, steps)
