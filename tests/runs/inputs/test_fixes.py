"""Position fixes on their way to the tracker, and a log's GNSS as truth."""

import shutil

import numpy as np
import pytest

import pdrstudio
from pdrstudio.common.bundled import bundled_folder
from pdrstudio.common.errors import InputError
from pdrstudio.floorplan.settings import GeoAnchor, PlanSettings
from pdrstudio.runs.inputs.fix_files import looks_like_fixes, read_fixes
from pdrstudio.runs.inputs.walk import WalkSpec, load_walk, spec_of_path
from pdrstudio.runs.packs.archive import unpack
from pdrstudio.runs.results.kept import stale_reason
from pdrstudio.session.storage import read_session
from tests.recording import exports
from tests.recording.formats.test_gnss_and_scans import WITH_GNSS
from tests.runs.made_up import read_rows, write_rows

SAMPLE = bundled_folder("sample_sessions") / "office_labelled"
LOG, PLAN = SAMPLE / "log.csv.gz", SAMPLE / "office.dxf"
TRUE = np.loadtxt(SAMPLE / "true_positions.csv", delimiter=",", skiprows=1)[::4, :3]
NOISY = TRUE + np.random.default_rng(0).normal(0, 1, TRUE.shape) * (0, 1, 1)
DEGREES = np.column_stack([TRUE[:, 0], 48 + TRUE[:, 2] / 111_190, 11 + TRUE[:, 1] / 74_625])


@pytest.fixture
def fixes(tmp_path):
    return lambda rows=NOISY, header="t,x,y": write_rows(tmp_path / "fixes.csv", header, np.asarray(rows).tolist())


@pytest.fixture
def gnss_log(tmp_path):
    return exports.save(tmp_path / "export", WITH_GNSS["Sensor Logger"]())


def of_fixes(findings):
    return [(each.code, each.severity) for each in findings if each.code.startswith("fixes-")]


@pytest.mark.parametrize(
    "text",
    [
        "t,x,y,sd_m,floor\n1.5,2,3,,\n2.5,4,5,1.5,2\n",
        "My fixes\n\nFloor;Y (m);X (m);Time (s);SD m;Note\n2;5;4;2,5;1,5;é\n;3;2;1,5;;\n;3;2;1,5;;\n",
        "time_s\tx_m\ty_m\taccuracy\tfloor\n1.5\t2\t3\t\t\n2.5\t4\t5\t2.265\t2\n",
    ],
)
def test_a_table_is_read_however_it_is_spelled(tmp_path, text):
    (tmp_path / "f.csv").write_bytes(text.encode("cp1252"))
    read, is_degrees, findings = read_fixes(tmp_path / "f.csv")
    rows = np.column_stack([read.time_s, read.xy_m, read.sd_m, read.floor])
    np.testing.assert_allclose(rows, [[1.5, 2, 3, np.nan, np.nan], [2.5, 4, 5, 1.5, 2]])
    assert not is_degrees and not findings


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("t,east,north\n1,2,3\n", "t,lat,lon"),
        ("t,x (cm),y (cm)\n1,2,3\n", "seconds and metres"),
        ("t,x,y\n1,,3\n", "no row gives"),
        ("t,x,y,sd_m\n1,2,3,1\n2,2,3,0\n", "line 3"),
        ("t,lat,lon\n1,120.1,30.3\n", "no place on Earth"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / "f.csv").write_text(text)
    with pytest.raises(InputError, match=f"f.csv.*{cause}"):
        read_fixes(tmp_path / "f.csv")


@pytest.mark.parametrize(
    ("name", "header", "is_fixes"),
    [
        ("a.csv", "t,x,y", False),
        ("a.fixes.csv", "t,x,y", True),
        ("a.csv", "t,x,y,sd_m", True),
        ("a.csv", "time,latitude,longitude", True),
        ("truth.csv", "t,lat,lon", False),
        ("a.csv", "t,ax,ay,az,lat,lon", False),
    ],
)
def test_fixes_are_told_from_truth_and_from_logs(tmp_path, name, header, is_fixes):
    assert looks_like_fixes(tmp_path / name, f"{header}\n{'1,' * header.count(',')}1\n") == is_fixes


def test_sound_fixes_reach_the_tracker_with_no_finding(fixes):
    loaded = pdrstudio.load(SAMPLE, fixes=fixes())
    assert isinstance(loaded.walk.fixes, pdrstudio.Fixes)
    assert loaded.walk.fixes.xy_m == pytest.approx(NOISY[:, 1:])
    assert of_fixes(loaded.findings) == [] and "fixes" in [file.role for file in loaded.inputs]


@pytest.mark.parametrize(
    ("rows", "header", "code", "words"),
    [
        (NOISY * (1000, 1, 1), "t,x,y", "fixes-other-clock", "milliseconds"),
        (np.add(NOISY, (1.7e9, 0, 0)), "t,x,y", "fixes-other-clock", "Unix time in seconds"),
        (np.add(NOISY, (1.7e9, 0, 0)) * (1000, 1, 1), "t,x,y", "fixes-other-clock", "Unix time in milliseconds"),
        (np.add(NOISY, (5000, 0, 0)), "t,x,y", "fixes-other-clock", "and the log from"),
        (DEGREES, "t,x,y", "fixes-other-frame", "lat and lon"),
        (DEGREES, "t,lat,lon", "fixes-other-frame", "georeference"),
        (np.add(NOISY, (0, 500, 0)), "t,x,y", "fixes-other-frame", "outside the plan"),
    ],
)
def test_fixes_on_another_clock_or_in_another_frame_are_named_and_not_used(fixes, rows, header, code, words):
    loaded = pdrstudio.load(LOG, plan=PLAN, fixes=fixes(rows, header))
    assert of_fixes(loaded.findings) == [(code, "wrong")] and loaded.walk.fixes is None
    assert words in loaded.findings[0].sentence and "48.0" not in loaded.findings[0].model_dump_json()


def test_the_start_shows_swapped_axes_and_another_frame(fixes):
    far = np.add(NOISY, (0, 500, 0))
    swapped = pdrstudio.load(LOG, start_xy_m=tuple(far[0, 1:]), fixes=fixes(far, "t,y,x"))
    assert of_fixes(swapped.findings) == [("fixes-other-frame", "wrong")] and "swapped" in swapped.findings[0].message
    assert of_fixes(pdrstudio.load(LOG, start_xy_m=(0, 0), fixes=fixes(far)).findings) == [
        ("fixes-other-frame", "doubt")
    ]


def test_unix_times_go_onto_the_clock_of_a_log_that_knows_the_real_time(fixes, gnss_log):
    loaded = pdrstudio.load(gnss_log, fixes=fixes([[(exports.UNIX_S + t) * 1000, t, 0] for t in (1, 3, 60)]))
    assert loaded.walk.fixes.time_s == pytest.approx([1, 3])
    assert of_fixes(loaded.findings) == []


def test_degrees_are_placed_by_the_plans_georeference(fixes):
    per_metre = 1 / pdrstudio.load(LOG, plan=PLAN).plan.metres_per_unit
    anchors = tuple(
        GeoAnchor(xy=(x_m * per_metre, 0), latitude_deg=48, longitude_deg=11 + x_m / 74_625) for x_m in (0, 30)
    )
    spec = WalkSpec("w", LOG, plan=PLAN, plan_settings=PlanSettings(anchors=anchors), fixes=fixes(DEGREES, "t,lat,lon"))
    assert load_walk(spec).walk.fixes.xy_m == pytest.approx(TRUE[:, 1:], abs=0.05)


def test_with_no_plan_degrees_share_the_frame_of_the_logs_waypoints(fixes, tmp_path):
    log = exports.save(tmp_path, exports.getsensordata())
    loaded = pdrstudio.load(log, fixes=fixes([[3.5, 60.0001, 10.0002]], "t,lat,lon"))
    assert loaded.walk.fixes.xy_m[0] == pytest.approx(loaded.truth.positions[1, 1:])


def test_the_logs_gnss_is_used_only_when_asked_for(gnss_log):
    unasked, asked = pdrstudio.load(gnss_log), pdrstudio.load(gnss_log, fixes="GNSS")
    assert unasked.walk.fixes is None and unasked.truth.positions is None
    assert asked.walk.fixes.sd_m == pytest.approx([2.0, 2.65, 3.3], abs=0.05)
    assert asked.walk.fixes.xy_m[-1] == pytest.approx([2.98, 2.22], abs=0.01)
    assert asked.spec.setup_sha256() != unasked.spec.setup_sha256()
    with pytest.raises(InputError, match=r"log\.csv\.gz.*no GNSS"):
        pdrstudio.load(LOG, fixes="gnss")


def test_gnss_is_coarse_truth_on_request_and_a_finding_when_it_is_the_input_too(gnss_log, command, tmp_path):
    command("run", gnss_log, "--truth-positions", "gnss", "--out", tmp_path / "a")
    command("run", gnss_log, "--truth-positions", "gnss", "--fixes", "gnss", "--out", tmp_path / "b")
    command("new", tmp_path / "s", "--log", gnss_log, "--fixes", "gnss")
    command("labels", tmp_path / "s", "--import", "gnss")
    command("run", tmp_path / "s", "--out", tmp_path / "c")
    alone, *both = pdrstudio.read_results(*(tmp_path / name for name in "abc"))
    assert len(alone.truth.positions) == 3 and "GNSS" in alone.truth.origins[0] and not of_fixes(alone.findings)
    assert all(("fixes-are-truth", "doubt") in of_fixes(each.findings) for each in both)
    assert not any("48.1" in path.read_text() for path in tmp_path.glob("[abc]/*.[cj]s*"))


def test_fixes_that_copy_the_truth_or_lie_far_from_it_are_findings(fixes):
    def codes(rows):
        walk = pdrstudio.load(LOG, truth_positions=SAMPLE / "true_positions.csv", fixes=fixes(rows))
        return [code for code, _ in of_fixes(pdrstudio.track(walk).scoring_findings)]

    assert codes(TRUE.round(2)) == ["fixes-are-truth"]
    assert codes(np.add(NOISY, (0, 300, 0))) == ["fixes-other-frame"]
    assert codes(NOISY) == []


def test_a_batch_takes_fixes_from_its_manifest_and_notices_a_change(fixes, gnss_log, command, tmp_path):
    rows = [["file", LOG, fixes().name], ["own", gnss_log, "Gnss"], ["none", gnss_log, ""]]
    manifest = write_rows(tmp_path / "walks.csv", "name,log,Fixes", rows)
    command("batch", manifest, "--out", tmp_path / "out", "--jobs", 1)
    used = {each.name: each.track.fixes is not None for each in pdrstudio.read_results(tmp_path / "out")}
    assert used == {"file": True, "own": True, "none": False}
    fixes(NOISY[1:])
    assert "2 kept from before" in command("batch", manifest, "--out", tmp_path / "out", "--jobs", 1).out
    command("pack", manifest, tmp_path / "p.zip")
    packed = unpack(tmp_path / "p.zip", tmp_path / "far" / "away")
    assert [row["Fixes"] for row in read_rows(packed)] == ["fixes.csv", "Gnss", ""]
    assert (packed.parent / "fixes.csv").read_bytes() == fixes(NOISY[1:]).read_bytes()


def test_a_sessions_fixes_make_its_runs_stale_and_travel_with_it(fixes, command, tmp_path):
    folder, path = tmp_path / "s", fixes()
    command("new", folder, "--log", LOG, "--fixes", path)
    result, spec = pdrstudio.track(pdrstudio.load(folder)), spec_of_path(folder)
    assert stale_reason(result, spec) == ""
    assert stale_reason(result, WalkSpec("s", LOG)) == "The file of fixes was removed."
    assert spec.setup_sha256() == WalkSpec("s", LOG).setup_sha256()

    command("pack", folder, tmp_path / "p.zip")
    packed = unpack(tmp_path / "p.zip", tmp_path / "far" / "away")
    moved = shutil.copytree(folder, tmp_path / "elsewhere" / "s")
    assert stale_reason(result, spec_of_path(packed)) == stale_reason(result, spec_of_path(moved)) == ""

    fixes(NOISY[1:])
    assert stale_reason(result, spec) == "The file of fixes has changed."
    assert [each.subject for each in spec_of_path(folder).replaced] == ["fixes"]
    command("check", folder, "--accept-files")
    assert not spec_of_path(folder).replaced and read_session(folder).fixes.fingerprint
    path.unlink()
    assert [each.subject for each in pdrstudio.check(folder) if each.code == "source-unreadable"] == ["fixes"]
