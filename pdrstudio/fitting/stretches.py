"""Cutting a walk's truth into stretches whose length the steps should add up to."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pdrstudio.common.arrays import Complexes, Floats, distance_along
from pdrstudio.tracking.stages import Steps
from pdrstudio.truth import Span, Truth

SHORTEST_M = 2.0  # on anything shorter, the error of the truth itself dominates
LEGS_PER_STRETCH = (1, 3)


@dataclass(frozen=True, eq=False)
class Stretches:
    """`shares @ length_m` is the estimate of `true_m`. Both are north + i east, or plain distances where undirected."""

    shares: sparse.csr_array
    true_m: Complexes
    is_directed: bool


def stretches_of(steps: Steps, heading_rad: Floats, truth: Truth) -> Stretches | None:
    """None where the truth has neither positions nor a distance, or no step falls inside it."""
    if len(steps.time_s) == 0:
        return None
    if truth.positions is not None and len(truth.positions) > 1:
        found = _between_positions(steps, heading_rad, truth.positions, truth.left_out)
        if found is not None:
            return found
    if truth.distance_m:
        every_step = sparse.csr_array(np.ones((1, len(steps.time_s)), dtype=complex))
        return Stretches(every_step, np.array([truth.distance_m], dtype=complex), is_directed=False)
    return None


def _between_positions(
    steps: Steps, heading_rad: Floats, positions: Floats, left_out: tuple[Span, ...]
) -> Stretches | None:
    time_s, place_m = positions[:, 0], positions[:, 2] + 1j * positions[:, 1]
    walked_m = distance_along(positions[:, 1:])
    is_directed = bool(np.isfinite(heading_rad).all())
    direction = np.exp(1j * heading_rad) if is_directed else np.ones(len(heading_rad), dtype=complex)
    indices = np.unique(np.floor(walked_m / SHORTEST_M), return_index=True)[1]
    rows, columns, shares = [], [], []
    true_m: list[complex] = []
    for legs in LEGS_PER_STRETCH:
        for first, last in zip(indices[:-legs], indices[legs:], strict=True):
            start_s, end_s = time_s[first], time_s[last]
            inside = np.arange(*np.searchsorted(steps.time_s, [start_s, end_s + 1.25]))
            taken = np.clip(
                1 + (np.array([[start_s], [end_s]]) - steps.time_s[inside]) / steps.duration_s[inside], 0, 1
            )
            share = (taken[1] - taken[0]) * direction[inside]
            moved_m = place_m[last] - place_m[first] if is_directed else walked_m[last] - walked_m[first]
            is_left_out = any(span.start_s < end_s and span.end_s > start_s for span in left_out)
            if abs(moved_m) >= SHORTEST_M and abs(share.sum()) > 1 and not is_left_out:
                rows.append(np.full(len(inside), len(true_m)))
                columns.append(inside)
                shares.append(share)
                true_m.append(moved_m)
    if not true_m:
        return None
    places = (np.concatenate(rows), np.concatenate(columns))
    matrix = sparse.csr_array((np.concatenate(shares), places), shape=(len(true_m), len(steps.time_s)))
    return Stretches(matrix, np.array(true_m, dtype=complex), is_directed)
