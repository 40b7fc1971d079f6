"""Figures over many walks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.evaluation.evaluate import Evaluation
from pdrstudio.evaluation.metrics import METRICS, error_metrics, walk_metrics
from pdrstudio.evaluation.statistics import bootstrap_mean
from pdrstudio.tracking.track import Track

K = TypeVar("K")

_SUMMED = ("steps", "distance_m", "lost_events")


@dataclass(frozen=True)
class PooledMean:
    """A pooled mean, its 95% bootstrap interval over walks, and the number of walks in it."""

    value: float
    interval: tuple[float, float] | None
    walks: int


class Pool(Generic[K]):
    """The walks of one run, by any key. Errors are pooled point by point; other figures are averaged over walks."""

    def __init__(self, walks: Mapping[K, tuple[Track, Evaluation]]) -> None:
        self.evaluations = [evaluation for _, evaluation in walks.values()]
        self._sums = {key: _sums_of(*walk) for key, walk in walks.items()}

    @cached_property
    def metrics(self) -> dict[str, float]:
        found = error_metrics(self.evaluations)
        for metric in METRICS:
            pairs = [sums[metric] for sums in self._sums.values() if metric in sums]
            if pairs and metric not in found:
                total, count = np.sum(pairs, axis=0).tolist()
                found[metric] = total if metric in _SUMMED else total / count
        return found

    def walks_with(self, *metrics: str) -> list[K]:
        """The walks that were scored on any of these."""
        return [key for key, sums in self._sums.items() if any(metric in sums for metric in metrics)]

    def of_walk(self, metric: str, key: K) -> float | None:
        total, count = self._sums.get(key, {}).get(metric, (0, 0))
        return total / count if count else None

    def mean(self, metric: str, keys: Sequence[K] | None = None) -> PooledMean | None:
        """Over the walks with these keys, or over all. None for a figure that is no mean, or that none of them has."""
        chosen = self._sums.values() if keys is None else [self._sums.get(key, {}) for key in keys]
        return _pooled_mean([sums[metric] for sums in chosen if metric in sums])

    def minus(self, other: "Pool[K]", metric: str) -> PooledMean | None:
        """The paired difference: over the walks that both were scored on."""
        differences = []
        for key, sums in self._sums.items():
            own, others = sums.get(metric), other._sums.get(key, {}).get(metric)
            if own and others:
                differences.append((own[0] - own[1] * others[0] / others[1], own[1]))
        return _pooled_mean(differences)


def _sums_of(track: Track, evaluation: Evaluation) -> dict[str, tuple[float, float]]:
    """What a walk adds to each pooled mean: a sum, and how many values are in it."""
    sums: dict[str, tuple[float, float]] = {key: (value, 1) for key, value in walk_metrics(track, evaluation).items()}
    errors: dict[str, Floats] = {}
    if evaluation.position:
        errors |= {
            "position_mean_m": evaluation.position.error_m,
            "along_path_mean_m": evaluation.position.along_path_m,
        }
    if evaluation.heading:
        errors["heading_mean_deg"] = evaluation.heading.error_deg
    if evaluation.length:
        errors["length_mean_m"] = evaluation.length.error_m
    return sums | {key: (float(np.abs(values).sum()), len(values)) for key, values in errors.items()}


def _pooled_mean(pairs: list[tuple[float, float]]) -> PooledMean | None:
    if not pairs:
        return None
    totals, counts = zip(*pairs, strict=True)
    return PooledMean(sum(totals) / sum(counts), bootstrap_mean(totals, counts), len(pairs))
