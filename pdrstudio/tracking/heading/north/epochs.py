"""The sensors averaged over epochs of about a second, which is enough to estimate slow drift."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.tracking.heading.north._loops import read_field
from pdrstudio.tracking.stages import Motion

MOST_ROWS = 300
INTERVALS_S = (1.0, 2.0)
USUAL_STEP_M = 0.7
STALE_S = 0.3  # some magnetometers stall, and repeat their last reading for seconds
UNCALIBRATED_UT = 60.0  # over the usual size, as in the first seconds before a phone calibrates itself


@dataclass(frozen=True, eq=False)
class Epochs:
    """Means over each epoch, a row each.

    Attributes:
        rotation: From the phone's axes to the level frame.
        field_ut: In the level frame. It means nothing where `has_field` is false.
        bias_radps: What the attitude filter took off the gyroscope.
        spin_radps: The root mean square of the rate of turn.
    """

    time_s: Floats
    duration_s: Floats
    walked_m: Floats
    rotation: Floats
    field_ut: Floats
    has_field: Bools
    bias_radps: Floats
    spin_radps: Floats

    def part(self, rows: slice) -> "Epochs":
        return Epochs(*(getattr(self, column.name)[rows] for column in fields(self)))

    @cached_property
    def moved_rad(self) -> Floats:
        """About how far the phone has turned since the row before, around any axis."""
        change = since_row_before(self.rotation)
        return np.sqrt(np.einsum("nij,nij->n", change, change) / 2)


def since_row_before(values: Floats) -> Floats:
    """Zero in the first row."""
    return values - np.concatenate([values[:1], values[:-1]])


def epochs_of(motion: Motion, step_times_s: Floats) -> Epochs:
    signals, rotation = motion.signals, motion.to_world_matrix
    assert rotation is not None
    count = len(signals.time_s)
    interval_s = min(max(count / signals.rate_hz / MOST_ROWS, INTERVALS_S[0]), INTERVALS_S[1])
    interval = signals.samples(interval_s)
    first = np.arange(0, count, interval)
    sizes = np.minimum(interval, count - first)

    def mean(values: Floats) -> Floats:
        return (np.add.reduceat(values, first, axis=0).T / sizes).T

    read = np.zeros((len(first), 4))
    if (field_ut := signals.magnetic_ut) is not None:
        most_ut = np.sqrt(np.sort(_squares(field_ut[first]))[len(first) // 2]) + UNCALIBRATED_UT
        field_ut = np.ascontiguousarray(field_ut)
        read = read_field(field_ut, rotation, interval, signals.samples(STALE_S), most_ut)
        if read[:, 3].sum() < count / 4:  # slow or free of noise, rather than stalled
            read = read_field(field_ut, rotation, interval, count, most_ut)
    time_s, gyroscope, bias_radps = mean(signals.time_s), signals.gyroscope_radps, motion.attitude.bias_radps
    return Epochs(
        time_s=time_s,
        duration_s=sizes / signals.rate_hz,
        walked_m=USUAL_STEP_M * np.interp(time_s, step_times_s, np.arange(len(step_times_s))),
        rotation=np.ascontiguousarray(mean(rotation)),
        field_ut=read[:, :3].copy(),
        has_field=read[:, 3] > sizes / 4,
        bias_radps=np.zeros((len(first), 3)) if bias_radps is None else bias_radps[first],
        spin_radps=np.zeros(len(first)) if gyroscope is None else np.sqrt(mean(_squares(gyroscope))),
    )


def _squares(vectors: Floats) -> Floats:
    return np.einsum("ij,ij->i", vectors, vectors)
