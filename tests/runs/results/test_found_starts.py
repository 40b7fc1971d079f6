"""Results whose start the tracker had to find."""

import dataclasses

import numpy as np
import pytest

import pdrstudio
from pdrstudio.runs.results.result_files import read_result, write_result
from pdrstudio.tracking.track import Cloud
from tests.runs.made_up import read_rows, result_off_by


def found(unplaced_steps=0):
    """Ten steps, 3 m east of the truth, of which the first have no position."""
    result = result_off_by(3.0)
    xy_m = result.track.live_xy_m.copy()
    xy_m[:unplaced_steps] = np.nan
    fixes = pdrstudio.Fixes(np.array([2.0, 5.0]), np.array([[4.0, 2.0], [40.0, 5.0]]), *np.full((2, 2), np.nan))
    cloud = Cloud(np.zeros((2, 2), np.float32), np.ones(2, np.float32), np.zeros(2, bool))
    track = dataclasses.replace(
        result.track,
        start_xy_m=(np.nan, np.nan) if unplaced_steps else (3.0, 0.0),
        raw_xy_m=xy_m,
        live_xy_m=xy_m,
        is_start_found=True,
        cloud_origin_m=(7.0, 8.0),
        clouds=(cloud,),
        fixes=fixes,
        fix_trust=np.array([0.9, 0.1]),
    )
    return dataclasses.replace(result, track=track)


def test_a_found_start_is_no_fault_and_is_scored_at_the_same_places_as_a_given_one():
    result = found()
    assert not [each.code for each in result.findings if each.code.startswith("start-")]
    assert (result.metrics["position_points"], result.metrics["position_mean_m"]) == (10, pytest.approx(3))
    assert result.metrics["unplaced_pct"] == 0 and "unplaced_pct" not in result_off_by(3.0).metrics


def test_what_is_unplaced_is_counted_and_not_scored():
    result = found(unplaced_steps=4)
    assert (result.metrics["position_points"], result.metrics["position_mean_m"]) == (6, pytest.approx(3))
    assert result.metrics["unplaced_pct"] == 40
    assert "track-partly-unplaced" in [each.code for each in result.findings]
    nowhere = found(unplaced_steps=10)
    assert nowhere.metrics["unplaced_pct"] == 100 and "position_mean_m" not in nowhere.metrics


@pytest.mark.parametrize("unplaced_steps", [0, 4, 10])
def test_it_is_stored_read_back_and_reported(tmp_path, unplaced_steps):
    result = found(unplaced_steps)
    write_result(tmp_path, result)
    assert [row["x"] for row in read_rows(tmp_path / "track.csv")] == [""] * unplaced_steps + ["3.0"] * (
        10 - unplaced_steps
    )
    read = read_result(tmp_path)
    assert (read.metrics, read.track.is_start_found, read.track.cloud_origin_m) == (result.metrics, True, (7, 8))
    np.testing.assert_equal(vars(read.track.fixes), vars(result.track.fixes))
    np.testing.assert_equal([read.track.fix_trust, read.track.start_xy_m], [[0.9, 0.1], result.track.start_xy_m])

    pdrstudio.write_report(read, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Position fixes were an input of: studio." in page and "1 taken for outliers" in page
    assert (f"gives no position for {unplaced_steps}0% of the steps" in page) == bool(unplaced_steps)
    assert ("looked for and not found" if unplaced_steps else "found by the tracker") in page
