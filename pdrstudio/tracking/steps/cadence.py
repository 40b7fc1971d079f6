"""Following the step frequency through a walk, and the bounce at that frequency."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.tracking.stages import Motion

WINDOW_S = 4.0
HOP_S = 0.5
FREQUENCIES_HZ = np.geomspace(0.9, 3.3, 40)
USUAL_HZ = 1.8
SAMPLES_PER_STEP = 24


def follow_cadence_hz(motion: Motion) -> Floats:
    """The step frequency at each sample: the smoothest strong ridge in the spectrogram of the vertical bounce."""
    rate_hz = motion.signals.rate_hz
    width, hop = round(WINDOW_S * rate_hz), round(HOP_S * rate_hz)
    phase = 2 * np.pi * np.outer(np.arange(width) / rate_hz, FREQUENCIES_HZ)
    taper = np.hanning(width)[:, None] * 4 / width
    vertical = _centred_windows(motion.vertical_mps2, width, hop)
    amplitude_mps2 = np.hypot(vertical @ (taper * np.cos(phase)), vertical @ (taper * np.sin(phase)))
    likely = np.exp(-0.5 * (np.log(FREQUENCIES_HZ / USUAL_HZ) / 0.55) ** 2) / FREQUENCIES_HZ**0.5
    # On a thigh the stride's third harmonic can outweigh the steps, but only the true stride repeats on all axes.
    repeats = _stride_correlation(_centred_windows(motion.signals.acceleration_mps2, width, hop), rate_hz)
    strength = amplitude_mps2 * likely * (0.2 + np.maximum(repeats, 0))
    ridge = _best_path(strength / (strength.max(axis=1, keepdims=True) + 0.05))
    return np.interp(np.arange(len(motion.vertical_mps2)), np.arange(len(ridge)) * hop, FREQUENCIES_HZ[ridge])


def bounce_mps2(vertical_mps2: Floats, cadence_hz: Floats, rate_hz: float, width_steps: float) -> Floats:
    """The vertical acceleration through a band-pass filter that moves with the cadence."""
    steps_taken = np.cumsum(cadence_hz) / rate_hz
    even_steps = np.arange(0, steps_taken[-1] + 1 / SAMPLES_PER_STEP, 1 / SAMPLES_PER_STEP)
    reach = round(4 * width_steps * SAMPLES_PER_STEP)
    offsets = np.arange(-reach, reach + 1) / SAMPLES_PER_STEP
    envelope, wave = np.exp(-0.5 * (offsets / width_steps) ** 2), np.cos(2 * np.pi * offsets)
    kernel = envelope * (wave - np.average(wave, weights=envelope))
    on_even_steps = np.pad(np.interp(even_steps, steps_taken, vertical_mps2), reach, mode="median", stat_length=reach)
    return np.interp(steps_taken, even_steps, np.convolve(on_even_steps, kernel / (kernel @ wave), "valid"))


def _centred_windows(values: Floats, width: int, hop: int) -> Floats:
    padding = [(width // 2 + 1, width // 2 + 1)] + [(0, 0)] * (values.ndim - 1)
    windows = sliding_window_view(np.pad(values, padding, mode="mean", stat_length=width), width, axis=0)[::hop]
    return windows - windows.mean(axis=-1, keepdims=True)


def _stride_correlation(windows: Floats, rate_hz: float) -> Floats:
    width = windows.shape[-1]
    spectrum = fft.rfft(windows.astype(np.float32), 2 * width)
    correlation = fft.irfft((spectrum.real**2 + spectrum.imag**2).sum(axis=1))[:, :width] / (width - np.arange(width))
    lags = np.rint(2 * rate_hz / FREQUENCIES_HZ).astype(int)
    near_lag = np.max([correlation[:, lags + shift] for shift in (-1, 0, 1)], axis=0)
    return np.minimum(near_lag / (correlation[:, :1] + 1e-9), 1.0)


def _best_path(reward: Floats) -> Ints:
    change = np.abs(np.log(FREQUENCIES_HZ[:, None] / FREQUENCIES_HZ))
    cost = change + 6 * change**2
    totals = reward.copy()
    for row in range(1, len(reward)):
        totals[row] += (totals[row - 1] - cost).max(axis=1)
    path = np.full(len(reward), totals[-1].argmax())
    for row in range(len(reward) - 2, -1, -1):
        path[row] = (totals[row] - cost[path[row + 1]]).argmax()
    return path
