"""Whether a log's clock runs at the right speed, going by the gait and the gyroscope."""

import numpy as np

from pdrstudio.recording.model import Recording
from pdrstudio.recording.physics.agreement import Motion
from pdrstudio.recording.physics.attitudes import Attitudes
from pdrstudio.recording.physics.excerpt import Excerpt, lengths

_CADENCE_HZ = (1.35, 2.4)
_USUAL_CADENCE_HZ = 1.8
_SCALES = np.geomspace(0.6, 2.7, 27)  # the dominant frequency may be that of steps or of strides
_MIN_ERROR = 1.3
_CLEAR_RATIO = 1.15
_WALKING_MPS2 = 0.5


def clock_error(recording: Recording) -> float | None:
    """Real seconds per second of the log. None unless cadence and gyroscope agree that the clock is wrong."""
    if recording.gyroscope_radps is None or (frequency_hz := _dominant_frequency_hz(recording)) is None:
        return None
    guess = frequency_hz / _USUAL_CADENCE_HZ
    if _CADENCE_HZ[0] < frequency_hz < _CADENCE_HZ[1] or (excerpt := Excerpt.of(recording.time_s * guess)) is None:
        return None
    field_ut = None if recording.magnetic_ut is None else excerpt.cut(recording.magnetic_ut)
    motion = Motion(excerpt, excerpt.cut(recording.acceleration_mps2), field_ut)
    scales = np.append(_SCALES, [1 / guess, 0.0])
    attitudes = Attitudes.of(excerpt, excerpt.cut(recording.gyroscope_radps)[:, None] * scales[:, None, None])
    *residuals, as_stamped, unturned = np.prod(motion.residuals(attitudes), axis=0)
    best = int(np.argmin(residuals))
    if not 0 < best < len(_SCALES) - 1 or min(as_stamped, unturned) < _CLEAR_RATIO * residuals[best]:
        return None
    error = float(guess * _SCALES[best])
    return error if max(error, 1 / error) > _MIN_ERROR else None


def _dominant_frequency_hz(recording: Recording) -> float | None:
    """The strongest frequency in the size of the acceleration, on the log's clock. None if nobody walks."""
    length = min(1024, len(recording.time_s) // 2)
    count = len(recording.time_s) // max(1, length)
    rows = length * np.arange(0, count, 1 + count // 12)[:, None] + np.arange(length)
    sizes_mps2 = lengths(recording.acceleration_mps2[rows].transpose(2, 0, 1))
    if length < 100 or sizes_mps2.std() < _WALKING_MPS2:
        return None
    powers = (np.abs(np.fft.rfft(sizes_mps2 - sizes_mps2.mean(axis=1, keepdims=True))) ** 2).sum(axis=0)
    cycles = int(np.argmax(np.convolve(powers, [1, 2, 1], "same")))
    return cycles / float(np.median(np.ptp(recording.time_s[rows], axis=1))) or None
