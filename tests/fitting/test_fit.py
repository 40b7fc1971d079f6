import dataclasses

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import pdrstudio
from pdrstudio.cli.main import main
from pdrstudio.common.tables import write_csv
from pdrstudio.recording.plain import write_plain_log
from pdrstudio.runs.inputs.profiles import read_profile, write_profile
from pdrstudio.simulation import simulate_walk
from pdrstudio.tracking.catalogue import choose_method
from pdrstudio.tracking.pipeline import Walk, track_walk

STEP_M = {"texting": 0.52, "pocket": 0.84}


def straight(mode, length_m, cadence_hz, seed):
    step_m = STEP_M[mode] * (cadence_hz / 1.8) ** 0.5
    return simulate_walk(((0, 0), (0, length_m)), mode=mode, step_length_m=step_m, cadence_hz=cadence_hz, seed=seed)


def tracked(walk, profile):
    return track_walk(Walk(walk.recording, profile=profile), choose_method("studio", {"fusion": "none"}))


def fit(folder, header, rows):
    write_csv(folder / "walks.csv", header, rows)
    return main(["fit", str(folder / "walks.csv"), "--out", str(folder / "me.json")])


def test_three_short_walks_per_mode_give_the_length_of_a_long_one(tmp_path):
    rows = []
    for mode in STEP_M:
        for seed, cadence_hz in enumerate((1.6, 1.8, 2.0)):
            walk = straight(mode, 15, cadence_hz, seed)
            accelerometer = dataclasses.replace(walk.recording, gyroscope_radps=None, magnetic_ut=None)
            write_plain_log(tmp_path / f"{mode}{seed}.csv", accelerometer)
            rows.append([f"{mode}{seed}", f"{mode}{seed}.csv", walk.truth.distance_m])
    assert fit(tmp_path, ["name", "log", "truth_distance_m"], rows) == 0
    profile = read_profile(tmp_path / "me.json")
    for mode in STEP_M:
        assert tracked(straight(mode, 80, 1.9, 7), profile).length_m.sum() == pytest.approx(80, rel=0.04)
    assert tracked(straight("texting", 80, 1.9, 7), profile.replace(models={})).length_m.sum() > 86


def test_positions_on_a_turned_map_give_the_north_offset(tmp_path):
    walk = simulate_walk(((0, 0), (0, 20), (15, 20), (15, 0)))
    time_s, xy_m = walk.truth.positions[:, 0], walk.truth.positions[:, 1:]
    on_map_m = xy_m @ Rotation.from_euler("z", -40, degrees=True).as_matrix()[:2, :2].T
    write_plain_log(tmp_path / "log.csv", walk.recording)
    write_csv(tmp_path / "truth.csv", ["t", "x", "y"], np.column_stack([time_s, on_map_m]).tolist())
    assert fit(tmp_path, ["name", "log", "truth_positions"], [["walk", "log.csv", "truth.csv"]]) == 0
    profile = read_profile(tmp_path / "me.json")
    assert profile.north_offset_deg == pytest.approx(40, abs=6)
    assert np.hypot(*(tracked(walk, profile).raw_xy_m[-1] - on_map_m[-1])) < 2


def test_walks_without_truth_are_refused_and_no_profile_is_written(tmp_path, capsys):
    write_plain_log(tmp_path / "log.csv", simulate_walk().recording)
    assert fit(tmp_path, ["name", "log"], [["corridor", "log.csv"]]) == 1
    assert "corridor: no walk has both steps and a true distance or positions" in capsys.readouterr().err
    assert not (tmp_path / "me.json").exists()


@pytest.fixture(scope="module")
def texting(tmp_path_factory):
    """A folder with three short walks of a walker who takes short steps, and the profile that they give."""
    folder, rows = tmp_path_factory.mktemp("fit"), []
    for seed, cadence_hz in enumerate((1.6, 1.8, 2.0)):
        walk = straight("texting", 20, cadence_hz, seed)
        write_plain_log(folder / f"{seed}.csv", walk.recording)
        rows.append([f"w{seed}", f"{seed}.csv", walk.truth.distance_m])
    assert fit(folder, ["name", "log", "truth_distance_m"], rows) == 0
    write_plain_log(folder / "long.csv", straight("texting", 80, 1.9, 7).recording)
    return folder


@pytest.mark.parametrize("method", ["li2012", "roy2014", "qian2015", "kang2015"])
def test_each_published_method_gets_its_own_length_model(texting, method):
    generic, fitted = (
        pdrstudio.track(pdrstudio.load(texting / "long.csv", profile=profile), method, {"heading": "gyroscope"})
        for profile in (None, texting / "me.json")
    )
    assert abs(fitted.metrics["distance_m"] - 80) < min(0.05 * 80, abs(generic.metrics["distance_m"] - 80))
    assert not any(finding.code.startswith("profile") for finding in fitted.findings)


def test_a_profile_scored_on_its_own_walk_or_passed_over_says_so(texting, tmp_path):
    def found(log, method, profile):
        result = pdrstudio.track(pdrstudio.load(texting / log, profile=profile), method)
        return {each.code: each.severity for each in result.rescored(pdrstudio.Truth(distance_m=20)).findings}

    assert found("0.csv", "studio", texting / "me.json")["profile-fitted-on-walk"] == "doubt"
    assert "profile-unused" not in found("long.csv", "lan2013", texting / "me.json")  # it has no model to fit
    profile = read_profile(texting / "me.json")
    write_profile(tmp_path / "old.json", profile.replace(models={"studio": profile.models["studio"]}))
    assert found("long.csv", "kang2015", tmp_path / "old.json")["profile-unused"] == "doubt"
