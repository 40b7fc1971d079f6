import json

import ezdxf
import numpy as np
import pytest

from pdrstudio.report.formats.trajectories import write_trajectory
from pdrstudio.runs.results.result_files import write_result
from pdrstudio.truth import Truth
from tests.runs.made_up import result_off_by


def test_evo_reads_our_tum_and_finds_the_same_error(tmp_path, monkeypatch, command):
    for variable in ("HOME", "USERPROFILE"):  # evo writes its settings on import
        monkeypatch.setenv(variable, str(tmp_path))
    file_interface = pytest.importorskip("evo.tools.file_interface")
    metrics = pytest.importorskip("evo.core.metrics")
    write_result(tmp_path, result_off_by(0.75))
    command("export", tmp_path, tmp_path / "estimate.tum")
    command("export", tmp_path, tmp_path / "truth.tum", "--truth")

    estimate, truth = (
        file_interface.read_tum_trajectory_file(tmp_path / f"{name}.tum") for name in ("estimate", "truth")
    )
    assert estimate.check()[0] and truth.check()[0]
    assert estimate.timestamps.tolist() == list(range(11))
    assert estimate.poses_se3[5][:3, 0] == pytest.approx([0, 1, 0], abs=1e-6)  # its forward axis points north
    error = metrics.APE(metrics.PoseRelation.translation_part)
    error.process_data((truth, estimate))
    assert error.error == pytest.approx([0] + [0.75] * 10)


def test_evo_pairs_every_true_position_with_its_defaults(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    file_interface, sync = map(pytest.importorskip, ("evo.tools.file_interface", "evo.core.sync"))
    between_steps = Truth(positions=np.array([(time_s, 0, time_s) for time_s in (0, 2.37, 5.5, 9.21)]))
    for name in ("truth", "estimate"):
        write_trajectory(tmp_path / f"{name}.tum", result_off_by(0.75).rescored(between_steps), truth=name == "truth")
    read = (file_interface.read_tum_trajectory_file(tmp_path / f"{name}.tum") for name in ("truth", "estimate"))
    truth, estimate = sync.associate_trajectories(*read)
    assert np.linalg.norm(truth.positions_xyz - estimate.positions_xyz, axis=1) == pytest.approx([0, 0.75, 0.75, 0.75])


def test_geojson_and_dxf_hold_the_estimate_and_the_truth(tmp_path):
    result = result_off_by(0.5, "<b>x</b>\n散歩")
    write_trajectory(tmp_path / "a.geojson", result)
    write_trajectory(tmp_path / "a.DXF", result)
    estimate, truth = json.loads((tmp_path / "a.geojson").read_bytes())["features"]
    assert (estimate["geometry"]["coordinates"][-1], truth["geometry"]["coordinates"][-1]) == ([0.5, 10], [0, 10])
    assert estimate["properties"]["walk"] == result.name
    drawing = ezdxf.readfile(tmp_path / "a.DXF")
    lines = {line.dxf.layer: np.array(line.get_points("xy")).tolist() for line in drawing.modelspace()}
    assert lines == {"PDR-ESTIMATE": estimate["geometry"]["coordinates"], "PDR-TRUTH": truth["geometry"]["coordinates"]}
    assert drawing.units == ezdxf.units.M


def test_what_cannot_be_exported_is_refused(tmp_path, command):
    write_result(tmp_path, result_off_by(1).rescored(Truth()))
    assert "no true positions" in command("export", tmp_path, tmp_path / "a.tum", "--truth", status=1).err
    assert ".geojson" in command("export", tmp_path, tmp_path / "a.kml", status=1).err
