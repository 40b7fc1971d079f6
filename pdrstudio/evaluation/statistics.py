"""Statistics of errors."""

from collections.abc import Sequence

import numpy as np

from pdrstudio.common.arrays import Floats

BOOTSTRAP_DRAWS = 2000


def error_summary(errors: Floats) -> dict[str, float]:
    """The mean, rmse, p50, p75, p95 and max of at least one error."""
    p50, p75, p95, largest = np.percentile(errors, (50, 75, 95, 100)).tolist()
    rmse = float(np.sqrt(np.mean(np.square(errors))))
    return {"mean": float(errors.mean()), "rmse": rmse, "p50": p50, "p75": p75, "p95": p95, "max": largest}


def cdf(errors: Floats) -> tuple[Floats, Floats]:
    """The errors in rising order, and the share of them that is at most each."""
    return np.sort(errors), np.arange(1, len(errors) + 1) / max(1, len(errors))


def bootstrap_mean(totals: Sequence[float], counts: Sequence[float]) -> tuple[float, float] | None:
    """The 95% interval of a pooled mean, from each walk's sum and number of values.

    Whole walks are drawn, because the errors within one are far from independent. One walk gives no interval.
    """
    if len(totals) < 2:
        return None
    totals, counts = zip(*sorted(zip(totals, counts, strict=True)), strict=True)  # whatever order the walks came in
    drawn = np.random.default_rng(0).integers(len(totals), size=(BOOTSTRAP_DRAWS, len(totals)), dtype=np.int32)
    means = np.take(totals, drawn).sum(axis=1) / np.take(counts, drawn).sum(axis=1)
    low, high = np.percentile(means, (2.5, 97.5))
    return float(low), float(high)
