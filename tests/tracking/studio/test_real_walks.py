"""A sample of each set of real walks, as a guard against regressions. `benchmarks/accuracy.py` measures them all."""

import runpy

import numpy as np
import pytest

from pdrstudio.runs.batches.batch import run_batch
from pdrstudio.runs.batches.sweeps import plan_variants
from pdrstudio.runs.inputs.manifest import read_manifest


@pytest.mark.parametrize(
    ("walks", "every", "metric", "statistic", "low", "high"),
    [
        ("ilc", 30, "position_error_m", "mean", 0, 2.3),
        ("ipin", 3, "position_error_m", "mean", 0, 3.5),
        ("ipin_floors", 1, "position_error_m", "mean", 0, 4.1),
        ("ridi", 3, "ate_m", "mean", 0, 2.3),
        ("sfu", 1, "count_error_pct", "mean", 0, 8),
        ("asle", 2, "distance_error_pct", "mean", 0, 6),
        ("oxford", 8, "step_f1", "mean", 0.98, 1),
        ("ljubljana", 13, "distance_error_pct", "mean", 0, 9),
        ("tyrex", 7, "heading_error_deg", "p50", 0, 12),
        ("motionsense", 5, "activity_accuracy", "mean", 0.9, 1),
    ],
)
def test_the_default_method_keeps_its_accuracy(shared, tmp_path, walks, every, metric, statistic, low, high):
    scorer = runpy.run_path(str(shared / "walks" / "score.py"))
    manifest = shared / "walks" / walks / "walks.csv"
    run_batch(read_manifest(manifest)[::every], tmp_path, plan_variants(), jobs=1)
    rows, read = scorer["read"](manifest)[::every], scorer["read"]
    found = [scorer["measure"](row, read(tmp_path / row["name"] / "track.csv"), manifest.parent) for row in rows]
    values = np.concatenate([np.atleast_1d(walk[metric]) for walk in found if metric in walk])
    assert low <= (np.mean(values) if statistic == "mean" else np.median(values)) <= high
