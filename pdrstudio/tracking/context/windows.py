"""What the published classifiers share: fixed windows of a signal, and their stored forests."""

from functools import cache

import numpy as np

from pdrstudio.common.arrays import Floats, Words
from pdrstudio.common.bundled import trained_model
from pdrstudio.recording.signals import Signals
from pdrstudio.tracking.context.forest import Forest
from pdrstudio.tracking.filters import moving_mean

WINDOW_RATE_HZ = 25.0


def windows_at(signals: Signals, values: Floats, time_s: Floats, span_s: float) -> Floats:
    """The values around each time, one row each, at `WINDOW_RATE_HZ` whatever the signals' own rate.

    A window that would pass an end of the log is moved inside it.
    """
    offsets = np.arange(round(span_s * WINDOW_RATE_HZ)) * signals.rate_hz / WINDOW_RATE_HZ
    first = np.clip(signals.index_at(time_s) - offsets[-1] / 2, 0, max(0, len(values) - 1 - offsets[-1]))
    smooth = moving_mean(values, signals.samples(1 / WINDOW_RATE_HZ))
    return np.interp(first[:, None] + offsets, np.arange(len(values)), smooth)


@cache
def stored_forest(model: str, name: str) -> Forest:
    return Forest.from_plain(trained_model(model)[name])


def vote(forest: Forest, features: Floats, neighbours: int) -> Words:
    """The likeliest class of each row, once it is averaged with the rows around it."""
    if len(features) == 0:
        return forest.classes[:0]
    return forest.classes[moving_mean(forest.probabilities(features), neighbours).argmax(axis=1)]
