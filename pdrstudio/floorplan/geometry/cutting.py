"""Cutting many doorways through many lines at once."""

from collections import defaultdict

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, Ints
from pdrstudio.floorplan.geometry.clipping import between
from pdrstudio.floorplan.geometry.search import near_pairs
from pdrstudio.floorplan.segments import cross, directions_of, dot, left_of, lengths_of, vectors_of

_JAMB_SHARE = 0.04
_MOST_SKEW = 0.25


def with_doorways_cut(segments: Floats, doorways: Floats, reaches: Floats) -> tuple[Floats, Ints, Bools]:
    """Cuts the lines that run along each doorway, as far as `reaches` go to its left and right.

    Gives what is left, in the same order, the row that each part came from, and which doorways had lines across.
    """
    widths, along = lengths_of(doorways), directions_of(doorways)
    leftwards = np.tile(left_of(along), 2)
    strips = np.hstack([doorways + leftwards * reaches[:, :1], doorways - leftwards * reaches[:, 1:]])
    door, row = near_pairs(
        np.hstack([strips.reshape(-1, 4, 2).min(axis=1), strips.reshape(-1, 4, 2).max(axis=1)]), segments
    )
    offsets, vectors = segments[row, :2] - doorways[door, :2], vectors_of(segments[row])
    enter, leave = np.zeros(len(row)), np.ones(len(row))
    for start, rate, low, high in (
        (
            dot(along[door], offsets),
            dot(along[door], vectors),
            _JAMB_SHARE * widths[door],
            (1 - _JAMB_SHARE) * widths[door],
        ),
        (cross(along[door], offsets), cross(along[door], vectors), -reaches[door, 1], reaches[door, 0]),
    ):
        shares = (np.array([low, high]) - start) / np.where(rate == 0, 1e-30, rate)
        enter, leave = np.maximum(enter, shares.min(axis=0)), np.minimum(leave, shares.max(axis=0))
    lengths = lengths_of(segments[row])
    is_parallel = np.abs(cross(along[door], vectors)) < _MOST_SKEW * lengths
    cut_lengths = (leave - enter).clip(min=0) * lengths
    was_shut = np.bincount(door, cut_lengths * is_parallel, len(doorways)) > 0.5 * widths
    # What fills a wall, such as hatching, goes with it. A wall that only meets the doorway stays.
    goes = was_shut[door] & (cut_lengths > 0) & (is_parallel | (lengths < reaches[door].sum(axis=1)))
    return *_without_spans(segments, row[goes], enter[goes], leave[goes]), was_shut


def _without_spans(segments: Floats, rows: Ints, enters: Floats, leaves: Floats) -> tuple[Floats, Ints]:
    spans = defaultdict(list)
    for row, enter, leave in zip(rows.tolist(), enters.tolist(), leaves.tolist(), strict=True):
        spans[row].append((enter, leave))
    kept = []
    for row, gone in spans.items():
        reached = 0.0
        for enter, leave in [*sorted(gone), (1.0, 1.0)]:
            if enter > reached + 1e-9:
                kept.append((row, reached, enter))
            reached = max(reached, leave)
    cut_rows, starts, ends = np.reshape(kept, (-1, 3)).T
    whole_rows = np.delete(np.arange(len(segments)), list(spans))
    all_rows = np.concatenate([whole_rows, cut_rows.astype(np.int64)])
    parts = np.vstack([segments[whole_rows], between(segments[cut_rows.astype(np.int64)], starts, ends)])
    order = np.argsort(all_rows, kind="stable")
    return parts[order], all_rows[order]
