"""Trajectories as other programs write them, and how they are scored."""

import numpy as np
import pytest

import pdrstudio
from pdrstudio.runs.results.trajectory_files import NeedsColumns


@pytest.fixture
def walk(manifest, tmp_path):
    return pdrstudio.load(tmp_path / "w0.csv", start_xy_m=(0, 0), truth_positions=tmp_path / "w0.positions.csv")


@pytest.fixture
def samples(walk):
    """Rows of t, x, y at 20 Hz, 0.2 m to the east of the truth."""
    true = walk.truth.positions
    time_s = np.union1d(np.arange(true[0, 0], true[-1, 0], 0.05).round(3), true[:, 0])
    return np.column_stack([time_s, np.interp(time_s, *true.T[:2]) + 0.2, np.interp(time_s, *true.T[::2])])


def imported(walk, path, rows, header="", separator=",", **how):
    np.savetxt(path, rows, "%.6f", separator, header=header, comments="")
    return pdrstudio.import_trajectory(path, walk, **how)


def codes(result):
    return {each.code for each in result.findings if each.is_serious}


@pytest.mark.parametrize(
    ("header", "separator", "ticks_per_s"),
    [
        ("timestamp,pos_x,pos_y", ",", 1),
        ("Time (ms);X [m];Y [m]", ";", 1e3),
        ("#timestamp [ns],p_RS_R_x [m],p_RS_R_y [m]", ",", 1e9),
        ("t_us\teast\tnorth", "\t", 1e6),
        ("%time,field.pose.position.x,field.pose.position.y", ",", 1e9),
        ("ts posX posY", " ", 1),
        ("# ground plane\n# timestamp x y", " ", 1),
        ("# run number one", "   ", 1),
        ("0,1,2", ",", 1),
        ("t,x,y\ns,m,m", ",", 1),
        ("", ",", 1),
        ("", " ", 1e3),
        ("# made by my program", "\t", 1),
    ],
)
def test_any_titles_or_none_in_any_unit(walk, samples, tmp_path, header, separator, ticks_per_s):
    result = imported(walk, tmp_path / "a.txt", samples * [ticks_per_s, 1, 1], header, separator)
    assert (result.metrics["position_mean_m"], codes(result)) == (pytest.approx(0.2, abs=1e-3), set())
    assert "steps" not in result.metrics and result.metrics["coverage_pct"] == 100


@pytest.mark.parametrize("form", ["rows", "columns", "records", "named", "one a sample"])
def test_numpy_files(walk, samples, tmp_path, form):
    path = tmp_path / ("a.npz" if form == "named" else "a.npy")
    each_sample = [np.interp(walk.walk.recording.time_s, samples[:, 0], axis) for axis in samples.T[1:]]
    arrays = {"rows": samples, "columns": samples.T, "one a sample": np.column_stack(each_sample)}
    if form == "named":
        np.savez(path, ts=samples[:, 0], pos=samples[:, 1:], gt=0 * samples[:, 1:], quat=np.ones((len(samples), 4)))
    else:
        np.save(path, arrays.get(form, np.rec.fromarrays(samples.T[::-1], names="y,x,t")))
    assert pdrstudio.import_trajectory(path, walk).metrics["position_mean_m"] == pytest.approx(0.2, abs=0.01)


def test_a_pickle_is_never_loaded(walk, tmp_path):
    np.save(tmp_path / "a.npy", np.array([{"t": 1}], dtype=object))
    with pytest.raises(pdrstudio.InputError, match="no Python objects"):
        pdrstudio.import_trajectory(tmp_path / "a.npy", walk)


@pytest.mark.parametrize(("header", "columns"), [("t,raw_x,raw_y,ekf_x,ekf_y", ("t", "EKF_x", "ekf_y")), ("", "145")])
def test_two_candidates_are_not_guessed_between(walk, samples, tmp_path, header, columns):
    rows = np.column_stack([np.add(samples, [0, 7, 7]), samples[:, 1:]])
    with pytest.raises(NeedsColumns, match="--trajectory-columns"):
        imported(walk, tmp_path / "a.csv", rows, header)
    result = imported(walk, tmp_path / "a.csv", rows, header, columns=columns)
    assert result.metrics["position_mean_m"] == pytest.approx(0.2, abs=1e-3)


def test_height_and_floor_are_kept(walk, samples, tmp_path):
    rows = np.column_stack([samples, samples[:, 0] / 2, samples[:, 0] > 5])
    track = imported(walk, tmp_path / "a.csv", rows, "t,x,y,z,floor").track
    assert (track.height_m, track.floor) == (pytest.approx(rows[:, 3], abs=1e-6), pytest.approx(rows[:, 4]))


@pytest.mark.parametrize("shift_m", [0, 40])
@pytest.mark.parametrize("align", ["start", "rigid"])
def test_a_frame_of_its_own_is_noticed_and_can_be_aligned(walk, samples, tmp_path, shift_m, align):
    time_s, x_m, y_m = samples.T
    result = imported(walk, tmp_path / "a.csv", np.column_stack([time_s, y_m + shift_m, -x_m]))
    assert result.metrics["position_mean_m"] > 5 and codes(result) == {"trajectory-own-frame"}
    assert pdrstudio.evaluate(result, align=align)["position_max_m"] == pytest.approx(0, abs=1e-3)


def test_alignment_by_the_start_leaves_later_drift_in(walk, samples, tmp_path):
    drifting = samples + np.outer(samples[:, 1] > 1, [0, 0, 3])
    assert pdrstudio.evaluate(imported(walk, tmp_path / "a.csv", drifting), align="start")[
        "position_final_m"
    ] == pytest.approx(3)


def test_a_track_that_stops_is_scored_on_what_it_covers(walk, samples, tmp_path):
    result = imported(walk, tmp_path / "a.csv", samples[: len(samples) // 3])
    assert result.metrics["position_max_m"] < 0.6 and 20 < result.metrics["coverage_pct"] < 45
    assert codes(result) == {"trajectory-partial"}
    pdrstudio.write_report(result, tmp_path / "a.html")
    assert f"covers {result.metrics['coverage_pct']:.0f}% of the true" in (tmp_path / "a.html").read_text("utf-8")
