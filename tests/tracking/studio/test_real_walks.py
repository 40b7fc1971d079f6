"""A sample of each set of real walks, as a guard against regressions. `benchmarks/accuracy.py` measures them all."""

import dataclasses
import runpy

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import pdrstudio
from pdrstudio.recording.model import Recording
from pdrstudio.runs.batches.batch import run_batch
from pdrstudio.runs.batches.sweeps import plan_variants
from pdrstudio.runs.inputs.manifest import read_manifest
from pdrstudio.tracking.catalogue import choose_method
from pdrstudio.tracking.heading.cues import direction_cues
from pdrstudio.tracking.pipeline import Walk, analyse_gait, track_walk
from pdrstudio.tracking.strides import strides_of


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


@pytest.fixture
def real_walk(shared):
    def load(set_name, name):
        spec = next(spec for spec in read_manifest(shared / "walks" / set_name / "walks.csv") if spec.name == name)
        return pdrstudio.load(spec.log).walk

    return load


@pytest.mark.parametrize(
    "name", ["site1-F2-6b573bd-522f", "site1-F4-6b575f5-6f0c", "site2-F4-6b76daf-abef", "site2-F5-6f56531-29f8"]
)
def test_the_top_leads_on_a_flat_phone_whose_forward_acceleration_says_otherwise(real_walk, name):
    gait = analyse_gait(real_walk("ilc", name), choose_method("studio"))
    strides = strides_of(gait.motion, gait.steps)
    assert np.all((direction_cues(strides).grip.pointing * strides.phone_axes[:, 1].conj()).real > 0)


@pytest.mark.parametrize(("name", "is_panned"), [("p1-body1", False), ("p3-body2", False), ("p1-handheld2", True)])
def test_an_upright_phone_leaves_the_heading_unsure_in_the_hand_and_not_on_the_chest(real_walk, name, is_panned):
    track = track_walk(dataclasses.replace(real_walk("ridi", name), start_heading_deg=0.0), choose_method("studio"))
    assert ("heading-unsure" in {finding.code for finding in track.findings}) == is_panned


def test_a_walk_with_stairs_that_is_slowed_further_keeps_its_count(real_walk):
    recording = real_walk("yuda", "exp3").recording
    gravity_mps2 = gaussian_filter1d(recording.acceleration_mps2, 50, axis=0)
    slowed = Recording(
        recording.time_s * 1.3,
        gravity_mps2 + (recording.acceleration_mps2 - gravity_mps2) / 1.3,
        recording.gyroscope_radps / 1.3,
    )
    assert len(analyse_gait(Walk(slowed), choose_method("studio")).steps.time_s) == pytest.approx(131, rel=0.1)
