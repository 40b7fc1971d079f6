import shutil

import pytest

from pdrstudio.common.bundled import bundled_folder
from pdrstudio.common.errors import InputError
from pdrstudio.runs.inputs.discovery import discover, find_walks, kind_of_folder
from pdrstudio.runs.results.collect import collect_results
from pdrstudio.session.document import LogSource, Session
from pdrstudio.session.storage import create_session
from tests.runs.studies.made_up import START_M, write_floor

ROWS = "".join(f"{number / 50},0.1,0.2,9.8\n" for number in range(60))


def write_files(folder, **headers):
    for name, header in headers.items():
        path = folder / f"{name.replace('__', '/')}.csv"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{header}\n{ROWS}")


def test_the_competitions_folders_need_no_manifest(tmp_path, command):
    write_floor(tmp_path / "data" / "site1" / "F1", (0, 0))
    for _ in range(2):  # the results lie among the walks, and are not taken for any
        printed = command("batch", tmp_path / "data", "--out", tmp_path / "data" / "out", "--jobs", 1)
        assert "2 of 2 walks" in printed.out and not printed.err
    for result in collect_results([tmp_path / "data" / "out"]).results:
        assert result.track.start_xy_m == pytest.approx(START_M, abs=0.01)
        assert "geojson_map.json" in [file.name for file in result.provenance.inputs if file.role == "plan"]
        assert result.metrics["position_mean_m"] < 2
        assert result.columns == {"group": "site1/F1"}


def test_a_folder_of_sensors_is_one_walk_and_a_folder_of_logs_is_many(tmp_path):
    log, sensor = "t,ax,ay,az", "time,x,y,z"
    write_files(tmp_path, one=log, two=log, truth="t,x,y,floor", ann__one=log, bob__imu=log)
    write_files(
        tmp_path / "export", Accelerometer=sensor, Gravity=sensor, Gyroscope=sensor, WristMotion=log, converted=log
    )
    write_files(tmp_path / "pair", walk7_acc=sensor, walk7_gyro=sensor)
    shutil.copytree(bundled_folder("sample_sessions") / "office_pocket", tmp_path / "sessions" / "pocket")
    create_session(tmp_path / "sessions" / "of two", Session(name="imu", log=LogSource(path="../../two.csv")))
    write_files(tmp_path / "bob", path="t,x,y,z")
    (tmp_path / "broken.csv").write_text("")
    found = discover(tmp_path)
    assert {spec.name: spec.log.relative_to(tmp_path).as_posix() for spec in found.specs} == {
        "one": "one.csv",
        "of two": "two.csv",
        "ann/one": "ann/one.csv",
        "bob": "bob/imu.csv",
        "export": "export",
        "pair": "pair",
        "pocket": "sessions/pocket/log.csv.gz",
    }
    assert "broken.csv" in found.findings[0].message
    kinds = [kind_of_folder(tmp_path / name) for name in (".", "sessions", "export", "bob")]
    assert kinds == ["walks", "walks", "at most a log", "at most a log"]


def test_a_manifest_speaks_for_its_folder(manifest, tmp_path):
    manifest.write_text("".join(manifest.read_text().splitlines(keepends=True)[:3]))
    assert [(spec.name, spec.start_xy_m) for spec in find_walks(tmp_path)] == [("w0", (0, 0)), ("w1", (0, 0))]
    shutil.copy(manifest.rename(tmp_path / "a.csv"), tmp_path / "b.csv")
    with pytest.raises(InputError, match="several manifests"):
        find_walks(tmp_path)


def test_a_table_of_details_adds_to_the_walks_that_were_found(tmp_path):
    write_files(tmp_path, fast__a="t,ax,ay,az", fast__b="t,ax,ay,az")
    (tmp_path / "study.csv").write_text("name;subject;group;height_m;start_x;start_y\na;Ann;;1,62;3;4\ngone;Bob\n")
    a, b = find_walks(tmp_path)
    assert (a.columns, a.height_m, a.start_xy_m) == ({"subject": "Ann", "group": "fast"}, 1.62, (3, 4))
    assert (a.start_at_truth, b.start_at_truth, b.height_m) == (False, True, None)


def test_a_folder_with_no_walk_says_so(tmp_path):
    with pytest.raises(InputError, match="holds no session, log or manifest"):
        find_walks(tmp_path)
