"""Restores even timestamps for samples that were stamped in batches: on delivery, or by a coarse clock."""

import numpy as np

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.recording.raw import Stream
from pdrstudio.recording.signals import GAP_S

_MAX_BATCH_S = 10.0
_MAX_STAMPING_SHARE = 0.35  # the share of the time that stamping a batch may take
_FINE_CLOCK_S = 0.06  # batches that are closer than this count as the ticks of a coarse clock


def respace_batches(stream: Stream) -> Stream:
    """Takes a sorted stream, and returns that same object if its timestamps do not come in batches."""
    intervals_s = np.diff(stream.time_s).clip(max=_MAX_BATCH_S)
    if len(stream) < 20 or not intervals_s.any():
        return stream
    is_break = intervals_s > intervals_s.mean()
    if (
        is_break.sum() < 3
        or is_break.mean() > 0.4
        or intervals_s[~is_break].sum() > _MAX_STAMPING_SHARE * intervals_s.sum()
    ):
        return stream
    # A duty-cycled sensor has bursts too, but its values jump between them.
    changes = np.abs(np.diff(stream.values, axis=0)).sum(axis=1)
    if changes[is_break].mean() > 2 * changes[~is_break].mean():
        return stream
    firsts = np.append(0, np.flatnonzero(is_break) + 1)
    if not intervals_s[~is_break].any() and _is_coarse_clock(stream.time_s[firsts]):
        return spread_over_ticks(stream)
    return Stream(_before_delivery(stream.time_s[firsts], np.diff(firsts, append=len(stream))), stream.values)


def spread_over_ticks(stream: Stream) -> Stream:
    """Spreads samples that share a timestamp over the following tick, since a coarse clock rounds down."""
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
    """Spreads each batch over the time since the previous delivery, or at the median rate if it follows a gap."""
    spacings_s = np.diff(delivered_s) / counts[1:]
    usual_s = np.median(spacings_s)
    follows_gap = (spacings_s > 1.5 * usual_s) & ((spacings_s - usual_s) * counts[1:] > GAP_S)
    spacings_s = np.append(usual_s, np.where(follows_gap, usual_s, spacings_s))
    to_end = np.repeat(np.cumsum(counts), counts) - 1 - np.arange(counts.sum())
    return np.repeat(delivered_s, counts) - to_end * np.repeat(spacings_s, counts)
