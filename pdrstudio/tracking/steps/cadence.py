"""Following the step frequency through a walk, and filtering the vertical acceleration around it."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from pdrstudio.common.arrays import Floats
from pdrstudio.tracking.stages import Motion

WINDOW_S = 4.0
HOP_S = 0.5
ANALYSIS_HZ = 25.0
WINDOWS_PER_BLOCK = 2000
SAMPLES_PER_STEP = 24
USUAL_HZ = 1.8
HIGHEST_RISE_M = 0.09  # a body rises no further in a step; the rest is an arm's swing
SCREEN_UP = 0.6  # only a hand holds the phone with this much of gravity on the screen
HAND_TILT_RAD, TRUNK_TILT_RAD = 0.25, 0.03  # a phone that tilts less in each stride moves with the body
LIMB_TILT_RAD = 0.27

# The spectrum is taken from half the slowest cadence to one and a half times the fastest.
PER_OCTAVE, PER_FIFTH = 20, 12
SPECTRUM_HZ = 0.35 * 2 ** (np.arange(78) / PER_OCTAVE)
AT_HALF, AT_CADENCE, AT_THREE_HALVES = (slice(first, first + 46) for first in (0, PER_OCTAVE, PER_OCTAVE + PER_FIFTH))
CADENCES_HZ = SPECTRUM_HZ[AT_CADENCE]

_CHANGE = np.abs(np.log(CADENCES_HZ[:, None] / CADENCES_HZ))
_CHANGE_COST = 1.3 * _CHANGE + 8 * _CHANGE**2
_LIKELY = np.exp(-0.5 * (np.log(CADENCES_HZ / USUAL_HZ) / 0.6) ** 2) / CADENCES_HZ**0.5
# A slow cadence is no overtone of a walk, and what lies at half of it is a wandering hand.
_OVERTONE_COST = 4 * np.minimum(CADENCES_HZ / 1.5, 1) ** 2
_LARGEST_AMPLITUDE_MPS2 = HIGHEST_RISE_M / 2 * (2 * np.pi * CADENCES_HZ) ** 2


def follow_cadence_hz(motion: Motion) -> Floats:
    """The step frequency at each sample: the smoothest strong ridge in the spectrogram of the vertical acceleration."""
    from pdrstudio.tracking._choices import best_path

    signals = motion.signals
    merged = max(1, int(signals.rate_hz / ANALYSIS_HZ))
    rate_hz = signals.rate_hz / merged
    width, hop = round(WINDOW_S * rate_hz), round(HOP_S * rate_hz)
    vertical = motion.vertical_mps2
    channels = np.vstack([vertical, np.abs(vertical), signals.acceleration_mps2.T, motion.up.T], dtype=np.float32)
    windows = sliding_window_view(_merged_and_padded(channels, merged, width // 2 + 1), width, axis=1)[:, ::hop]
    feels_tilt = signals.gyroscope_radps is not None and signals.has_gravity
    strength = np.vstack(
        [
            _strength(windows[:, first : first + WINDOWS_PER_BLOCK], rate_hz, feels_tilt)
            for first in range(0, windows.shape[1], WINDOWS_PER_BLOCK)
        ]
    )
    ridge = best_path(strength / (strength.max(axis=1, keepdims=True) + 0.05), _CHANGE_COST, np.ones(len(strength)))
    return np.interp(np.arange(len(signals.time_s)), np.arange(len(ridge)) * hop * merged, CADENCES_HZ[ridge])


def _strength(windows: Floats, rate_hz: float, feels_tilt: bool) -> Floats:
    """How well each cadence explains each window. The hard part is to tell it from its half and its double."""
    means = windows.mean(axis=-1, keepdims=True)
    vertical, vertical_size, acceleration, up = np.split(windows - means, (1, 2, 5))
    waves = _tapered_waves(windows.shape[-1], rate_hz)
    spectrum, jolts, is_screen_up = _powers(vertical, waves), _powers(vertical_size, waves), means[-1] > SCREEN_UP
    if feels_tilt:
        tilt = _powers(up, waves)
        steadiness = 1 / (1 + (tilt[:, AT_HALF] / np.where(is_screen_up, HAND_TILT_RAD, TRUNK_TILT_RAD) ** 2) ** 2)
        # A limb swings once a stride, so the strongest swing is never at the cadence.
        swing = (tilt[:, AT_CADENCE] / (LIMB_TILT_RAD**2 + 4 * tilt[:, AT_HALF])) ** 2
    else:
        steadiness, swing = is_screen_up, np.zeros(1)
    # The body rises alike on either foot. If a steady phone does not, every second "step" is an overtone.
    power = spectrum[:, AT_CADENCE]
    uneven = steadiness * (spectrum[:, AT_HALF] + spectrum[:, AT_THREE_HALVES] + jolts[:, AT_HALF]) / (power + 1e-6)
    amplitude_mps2 = np.sqrt(power / (1 + power / _LARGEST_AMPLITUDE_MPS2**2))
    # On a thigh the stride's third harmonic can outweigh the steps, but only the true stride repeats on all axes.
    repeats = np.maximum(_stride_correlation(acceleration, rate_hz), 0)
    return amplitude_mps2 * _LIKELY * (0.12 + repeats) / ((1 + _OVERTONE_COST * uneven) * (1 + swing))


def filtered_at_cadence(vertical_mps2: Floats, cadence_hz: Floats, rate_hz: float, width_steps: float) -> Floats:
    """The vertical acceleration through a band-pass filter that moves with the cadence."""
    steps_taken = np.cumsum(cadence_hz) / rate_hz
    even_steps = np.arange(0, steps_taken[-1] + 1 / SAMPLES_PER_STEP, 1 / SAMPLES_PER_STEP)
    reach = round(4 * width_steps * SAMPLES_PER_STEP)
    offsets = np.arange(-reach, reach + 1) / SAMPLES_PER_STEP
    envelope, wave = np.exp(-0.5 * (offsets / width_steps) ** 2), np.cos(2 * np.pi * offsets)
    kernel = envelope * (wave - np.average(wave, weights=envelope))
    on_even_steps = np.interp(even_steps, steps_taken, vertical_mps2)
    before, after = (
        np.full(reach, np.sort(end)[len(end) // 2]) for end in (on_even_steps[:reach], on_even_steps[-reach:])
    )
    on_even_steps = np.concatenate([before, on_even_steps, after])
    return np.interp(steps_taken, even_steps, np.convolve(on_even_steps, kernel / (kernel @ wave), "valid"))


def _merged_and_padded(channels: np.ndarray, merged: int, padding: int) -> Floats:
    """Each `merged` samples as their mean, with the mean of either end repeated beyond it."""
    count = channels.shape[1] // merged
    slow = channels
    if count:
        slow = np.asarray(sum(channels[:, first::merged][:, :count] for first in range(merged))) / merged
    before, after = (end.mean(axis=1, keepdims=True) for end in (slow[:, : 2 * padding], slow[:, -2 * padding :]))
    return np.hstack([before.repeat(padding, axis=1), slow, after.repeat(padding, axis=1)])


@lru_cache(maxsize=4)
def _tapered_waves(width: int, rate_hz: float) -> Floats:
    phase = 2 * np.pi * np.outer(np.arange(width) / rate_hz, SPECTRUM_HZ)
    return (np.hstack([np.cos(phase), np.sin(phase)]) * np.hanning(width)[:, None] * 4 / width).astype(np.float32)


def _powers(windows: Floats, waves: Floats) -> Floats:
    """Squared amplitudes as (window, frequency), summed over the channels."""
    squares = ((windows @ waves) ** 2).sum(axis=0)
    return squares[:, : len(SPECTRUM_HZ)] + squares[:, len(SPECTRUM_HZ) :]


def _stride_correlation(windows: Floats, rate_hz: float) -> Floats:
    width = windows.shape[-1]
    spectrum = fft.rfft(windows, 2 * width)
    correlation = fft.irfft((spectrum.real**2 + spectrum.imag**2).sum(axis=0))[:, :width] / (width - np.arange(width))
    lags = (2 * rate_hz / CADENCES_HZ).astype(int)
    return np.minimum(np.maximum(correlation[:, lags], correlation[:, lags + 1]) / (correlation[:, :1] + 1e-9), 1.0)
