"""Peaks that may be steps, and the features that tell walking from handling the phone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, minimum_filter1d
from scipy.signal import find_peaks

from pdrstudio.common.angles import angle_between_rad
from pdrstudio.common.arrays import Bools, Floats, Ints
from pdrstudio.tracking.filters import low_pass, moving_mean
from pdrstudio.tracking.stages import Motion
from pdrstudio.tracking.steps.cadence import filtered_at_cadence, follow_cadence_hz

FREE_FALL_MPS2 = 2.5
SLOW_HZ = 1.4
TURN_SPANS_S = np.array([[-2.5, 0, -0.55], [0, 2.5, 0.55]])
STRIDE_SHIFTS = np.array([-2.15, -2.0, -1.85, 1.85, 2.0, 2.15])  # in steps
ECHO_SHARE = 0.65  # of a peak's height; a true step swings the phone by more than this within 0.3 s


@dataclass(frozen=True, eq=False)
class Candidates:
    """`index` is each peak's sample; `filtered_mps2` and `cadence_hz` have a value for every sample.

    Attributes:
        is_echo: The filter rang here, from a neighbouring step, while the phone itself lay quiet.
        is_airborne: The phone was in free fall within a second.
        turned_rad: How far the phone tilted in the seconds before the peak, in those after it, and across it.
    """

    index: Ints
    time_s: Floats
    filtered_mps2: Floats
    cadence_hz: Floats
    is_echo: Bools
    is_airborne: Bools
    turned_rad: Floats

    @cached_property
    def height_mps2(self) -> Floats:
        return self.filtered_mps2[self.index]

    @property
    def rise_m(self) -> Floats:
        """From the bottom of each step to its top."""
        return 2 * self.height_mps2 / (2 * np.pi * self.cadence_hz[self.index]) ** 2

    @cached_property
    def relative_interval(self) -> Floats:
        """The interval after each peak but the last, in steps of the local cadence."""
        return np.diff(self.time_s) * (self.cadence_hz[self.index[:-1]] + self.cadence_hz[self.index[1:]]) / 2


def find_candidates(motion: Motion, min_peak_mps2: float, width_steps: float) -> Candidates:
    signals = motion.signals
    cadence_hz = follow_cadence_hz(motion)
    filtered = filtered_at_cadence(motion.vertical_mps2, cadence_hz, signals.rate_hz, width_steps)
    # The same rise and fall is a weaker acceleration in a slower step.
    least_mps2 = min_peak_mps2 * np.minimum(cadence_hz / SLOW_HZ, 1)
    index, _ = find_peaks(filtered, height=least_mps2, distance=signals.samples(0.26))
    before, top, after = filtered[index - 1], filtered[index], filtered[index + 1]
    between_samples = 0.5 * (before - after) / np.minimum(before - 2 * top + after, -1e-9)
    time_s = signals.time_s[index] + between_samples / signals.rate_hz
    smooth, span = low_pass(motion.vertical_mps2, 6.0, signals.rate_hz), signals.samples(0.3) | 1
    swing_mps2 = (maximum_filter1d(smooth, span) - minimum_filter1d(smooth, span))[index]
    is_falling = moving_mean(motion.magnitude_mps2, signals.samples(0.16)) < FREE_FALL_MPS2
    is_airborne = maximum_filter1d(is_falling, signals.samples(2.0))[index]
    moments = index + np.rint(TURN_SPANS_S[:, :, None] * signals.rate_hz).astype(int)
    turned_rad = angle_between_rad(*moving_mean(motion.up, signals.samples(1.1)).take(moments, axis=0, mode="clip"))
    return Candidates(index, time_s, filtered, cadence_hz, swing_mps2 < ECHO_SHARE * top, is_airborne, turned_rad)


def walking_features(motion: Motion, found: Candidates) -> Floats:
    """One row per candidate. None depends on the gyroscope or on which way round the phone is."""
    return np.column_stack([*_size_features(motion, found), *_rhythm_features(found), *_shape_features(motion, found)])


def _size_features(motion: Motion, found: Candidates) -> list[Floats]:
    signals, height = motion.signals, found.height_mps2
    strongest = [maximum_filter1d(found.filtered_mps2, signals.samples(span_s))[found.index] for span_s in (2, 5)]
    vertical = motion.vertical_mps2 - moving_mean(motion.vertical_mps2, signals.samples(2))
    shake = signals.acceleration_mps2 - moving_mean(signals.acceleration_mps2, signals.samples(1))
    powers = np.column_stack([found.filtered_mps2**2, vertical**2, np.einsum("ij,ij->i", shake, shake)]) + 1e-6
    shares = []
    for span_s in (0.6, 2.5):
        filtered_power, vertical_power, all_power = moving_mean(powers, signals.samples(span_s))[found.index].T
        shares += [filtered_power / vertical_power, filtered_power / all_power]
    return [
        height,
        height / median_filter(height, 25, mode="mirror"),
        *(height / top for top in strongest),
        *shares,
        moving_mean(found.rise_m, 5),
    ]


def _rhythm_features(found: Candidates) -> list[Floats]:
    off_beat = np.concatenate([[1.0], np.minimum(np.abs(np.log(found.relative_interval)), 1.0), [1.0]])
    before, after = off_beat[:-1], off_beat[1:]
    chain = np.cumsum(before > 0.3)
    chain_length = np.bincount(chain)[chain]
    from_start = np.arange(len(chain)) - np.searchsorted(chain, chain)
    from_end = np.minimum(from_start, chain_length - 1 - from_start)
    return [
        np.minimum(before, after),
        np.maximum(before, after),
        *(moving_mean((before + after) / 2, peaks) for peaks in (5, 11)),
        np.minimum(chain_length, 12).astype(float),
        np.minimum(from_end, 5).astype(float),
        found.cadence_hz[found.index],
    ]


def _shape_features(motion: Motion, found: Candidates) -> list[Floats]:
    from pdrstudio.tracking._strides import likeness

    signals = motion.signals
    smooth = low_pass(signals.acceleration_mps2, 4.0, signals.rate_hz)
    alike = likeness(smooth, found.index, signals.rate_hz / found.cadence_hz[found.index], STRIDE_SHIFTS)
    earlier, later = alike.reshape(len(alike), 2, -1).max(axis=2).T
    repeats = np.maximum(earlier, later)
    turned_before, turned_after, turned_here = found.turned_rad
    return [
        repeats,
        np.minimum(earlier, later),
        moving_mean(repeats, 5),
        maximum_filter1d(repeats, 7),
        turned_here,
        np.minimum(turned_before, turned_after),
        np.maximum(turned_before, turned_after),
    ]
