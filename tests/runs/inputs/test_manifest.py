import numpy as np
import pytest

from pdrstudio.common.bundled import bundled_folder
from pdrstudio.common.errors import InputError
from pdrstudio.runs.inputs.manifest import read_manifest
from pdrstudio.runs.inputs.profiles import write_profile
from pdrstudio.runs.inputs.walk import load_walk
from pdrstudio.tracking.profile import Profile
from tests.runs.made_up import write_rows

TEXT = "name,log,start_x,start_y,height_m,truth_mode,Subject,Phone\nGaëlle,logs/a.csv,-1.5,2.25,1.7,pocket,p1,Pixel 8\n"


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode(),
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r\n").encode("cp1252"),
        ("My walks\n\n" + TEXT.replace("name,log", "Name, LOG").replace("pocket", "Pocket")).encode("utf-8-sig"),
        TEXT.replace(",", ";").replace(".5", ",5").replace(".25", ",25").replace("1.7", "1,7").encode(),
        TEXT.replace("logs/", "logs\\").encode(),
    ],
)
def test_a_manifest_reads_the_same_however_it_was_saved(tmp_path, content):
    (tmp_path / "walks.csv").write_bytes(content)
    (spec,) = read_manifest(tmp_path / "walks.csv")
    assert (spec.name, spec.log) == ("Gaëlle", tmp_path / "logs" / "a.csv")
    assert (spec.start_xy_m, spec.height_m, spec.truth.modes[0].value) == ((-1.5, 2.25), 1.7, "pocket")
    assert spec.columns == {"subject": "p1", "Phone": "Pixel 8"}


@pytest.mark.parametrize(
    ("column", "cell", "expected"),
    [
        ("start_t", "soon", "not a number"),
        ("start_x", "3", "only one of start_x and start_y"),
        ("height_m", "175", "Give metres"),
        ("truth_step_count", "7.5", "whole number"),
        ("start_floor", "1.5", "whole number"),
        ("fixed_in", "nowhere", "Put it back"),
        ("truth_mode", "hand", "Choose from texting"),
        ("session", "nowhere", "is not a session"),
    ],
)
def test_a_bad_cell_fails_its_own_row_alone(tmp_path, column, cell, expected):
    path = write_rows(tmp_path / "m.csv", f"name,log,{column}", [["a", "a.csv", ""], ["b", "b.csv", cell]])
    good, bad = read_manifest(path)
    assert good.problem is None
    with pytest.raises(InputError, match=f"m.csv: line 3: .*{expected}"):
        load_walk(bad)


def test_a_row_gives_its_start_floor_even_the_ground_floor(tmp_path):
    rows = [[name, "a.csv", floor] for name, floor in zip("abcd", (4, 0, -1, ""), strict=True)]
    specs = read_manifest(write_rows(tmp_path / "m.csv", "name,log,Start Floor", rows))
    assert [(spec.start_floor, spec.columns) for spec in specs] == [(4, {}), (0, {}), (-1, {}), (None, {})]


def test_a_rows_profile_outranks_the_common_one_and_its_cells_outrank_both(manifest, tmp_path):
    write_profile(tmp_path / "common.json", Profile(height_m=1.5, north_offset_deg=1))
    write_profile(tmp_path / "own.json", Profile(height_m=1.6, leg_length_m=0.8, north_offset_deg=2))
    write_rows(manifest, "name,log,profile,height_m", [["a", "w0.csv", "", ""], ["b", "w0.csv", "own.json", 1.9]])
    specs = (spec.with_default_profile(tmp_path / "common.json") for spec in read_manifest(manifest))
    common, own = (load_walk(spec).walk.profile for spec in specs)
    assert common == Profile(height_m=1.5, north_offset_deg=1)
    assert own == Profile(height_m=1.9, leg_length_m=0.8, north_offset_deg=2)


def test_a_row_may_name_a_session_and_change_its_start(tmp_path):
    session = bundled_folder("sample_sessions") / "office_labelled"
    (spec,) = read_manifest(write_rows(tmp_path / "m.csv", "name,session,start_x,start_y", [["a", session, 0, 0]]))
    assert (spec.name, spec.start_xy_m, spec.plan.name, spec.simulated) == ("a", (0, 0), "office.dxf", True)
    assert len(spec.truth.step_times_s) > 20


def test_simulated_walks_are_known_by_their_column_or_their_session(tmp_path):
    sample_log = bundled_folder("sample_sessions") / "office_labelled" / "log.csv.gz"
    rows = [["a", "a.csv", ""], ["b", "b.csv", "TRUE"], ["c", sample_log, ""]]
    specs = read_manifest(write_rows(tmp_path / "m.csv", "name,log,simulated", rows))
    assert [spec.simulated for spec in specs] == [False, True, True]


def test_truth_is_put_in_order_and_empty_rows_are_owned_up_to(manifest, tmp_path):
    (tmp_path / "w0.positions.csv").write_text("T;X;Y\n2,5;1;1\n3;;\n0,5;0;0\n")
    loaded = load_walk(read_manifest(manifest)[0])
    np.testing.assert_array_equal(loaded.truth.positions, [[0.5, 0, 0], [2.5, 1, 1]])
    assert "1 rows with an empty cell were left out, from line 3" in loaded.warnings[-1]
