"""Even times for samples that were stamped in batches: on delivery, or by a coarse clock."""

import numpy as np

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.recording.raw import Stream
from pdrstudio.recording.signals import GAP_S

_LONGEST_BATCH_S = 10.0
_MOST_BUSY = 0.35  # the share of the time that stamping a batch may take
_FINE_CLOCK_S = 0.06  # a batch this short is too brief to tell which of the two it was


def evened(stream: Stream) -> Stream:
    """For times that never fall. The stream itself if its stamps do not come in batches."""
    intervals_s = np.diff(stream.time_s).clip(max=_LONGEST_BATCH_S)
    if len(stream) < 20 or not intervals_s.any():
        return stream
    is_break = intervals_s > intervals_s.mean()
    if is_break.sum() < 3 or is_break.mean() > 0.4 or intervals_s[~is_break].sum() > _MOST_BUSY * intervals_s.sum():
        return stream
    # A sensor that is switched on and off has bursts too, but its values leap from one to the next.
    changes = np.abs(np.diff(stream.values, axis=0)).sum(axis=1)
    if changes[is_break].mean() > 2 * changes[~is_break].mean():
        return stream
    firsts = np.append(0, np.flatnonzero(is_break) + 1)
    if not intervals_s[~is_break].any() and _is_coarse_clock(stream.time_s[firsts]):
        return spread_over_ticks(stream)
    return Stream(_before_delivery(stream.time_s[firsts], np.diff(firsts, append=len(stream))), stream.values)


def spread_over_ticks(stream: Stream) -> Stream:
    """Samples that share a time follow it, since a coarse clock rounds down."""
    ticks_s, firsts, counts = np.unique(stream.time_s, return_index=True, return_counts=True)
    usual_s = np.median(np.diff(ticks_s))
    lengths_s = np.minimum(np.diff(ticks_s, append=ticks_s[-1] + usual_s), 2 * usual_s)
    places = np.arange(len(stream)) - np.repeat(firsts, counts)
    time_s = stream.time_s + places * np.repeat(lengths_s / counts, counts)
    return Stream(time_s, stream.values).select(np.diff(time_s, prepend=-np.inf) > 0)


def _is_coarse_clock(ticks_s: Floats) -> bool:
    usual_s = np.median(np.diff(ticks_s))
    rounds = ticks_s / 10 ** np.round(np.log10(usual_s))
    return bool(usual_s < _FINE_CLOCK_S or np.abs(rounds - rounds.round()).max() < 1e-3)


def _before_delivery(delivered_s: Floats, counts: Ints) -> Floats:
    """A batch ends when it is delivered, and reaches back to the one before unless samples are missing between."""
    spacings_s = np.diff(delivered_s) / counts[1:]
    usual_s = np.median(spacings_s)
    follows_gap = (spacings_s > 1.5 * usual_s) & ((spacings_s - usual_s) * counts[1:] > GAP_S)
    spacings_s = np.append(usual_s, np.where(follows_gap, usual_s, spacings_s))
    to_end = np.repeat(np.cumsum(counts), counts) - 1 - np.arange(counts.sum())
    return np.repeat(delivered_s, counts) - to_end * np.repeat(spacings_s, counts)
