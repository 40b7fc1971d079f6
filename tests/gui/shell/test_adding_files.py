"""Whatever the order in which a walk's files arrive, they end up on the log's clock."""

import ezdxf
import numpy as np
import pytest

from pdrstudio.gui.labels.file_actions import INTO_THIS_SET
from pdrstudio.gui.shell.file_kinds import FileKind, kind_of
from tests.video.clips import write_clip

LOG_START_S = 50_000.0
ELAN_FILE = """<ANNOTATION_DOCUMENT><HEADER TIME_UNITS="milliseconds"/><TIME_ORDER>
<TIME_SLOT TIME_SLOT_ID="a" TIME_VALUE="1000"/><TIME_SLOT TIME_SLOT_ID="b" TIME_VALUE="1040"/></TIME_ORDER>
<TIER TIER_ID="steps"><ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="1" TIME_SLOT_REF1="a" TIME_SLOT_REF2="b">
<ANNOTATION_VALUE>left</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION></TIER></ANNOTATION_DOCUMENT>"""


@pytest.fixture
def log(tmp_path):
    """From an accelerometer alone."""
    time_s = np.arange(501) / 50
    columns = [LOG_START_S + time_s, 0 * time_s, 0 * time_s, 9.81 + 2.5 * np.sin(4 * np.pi * time_s)]
    np.savetxt(tmp_path / "log.csv", np.column_stack(columns), "%.4f", ",", header="t,ax,ay,az", comments="")
    return tmp_path / "log.csv"


@pytest.fixture
def clip(tmp_path):
    write_clip(tmp_path / "clip.mp4", np.arange(50) / 25)
    return tmp_path / "clip.mp4"


@pytest.mark.parametrize("order", ["together", "log first", "video first"])
def test_the_video_starts_with_the_log(workspace, drop, log, clip, order):
    for paths in {"together": [(clip, log)], "log first": [(log,), (clip,)], "video first": [(clip,), (log,)]}[order]:
        drop(*paths)
    (camera,) = workspace.session.cameras
    assert camera.sync.offset_s == LOG_START_S
    assert not camera.sync.is_set
    assert workspace.playhead.time_s == LOG_START_S


@pytest.mark.parametrize("stays_open", [True, False])
def test_a_video_added_while_the_log_is_read_waits_for_it(window, workspace, drop, settle, log, clip, stays_open):
    drop(log)
    workspace.reload()
    window.build_panels().video.add_file(clip)
    if not stays_open:
        workspace.close()
    settle()
    assert [camera.sync.offset_s for camera in workspace.session.cameras] == [LOG_START_S] * stays_open


def test_labels_dropped_with_their_video_land_on_its_frames(workspace, drop, answers, log, clip, tmp_path):
    answers.give("Import")  # the file names no video, which the user is told first
    (tmp_path / "steps.eaf").write_text(ELAN_FILE)
    drop(tmp_path / "steps.eaf", clip, log)
    (step,) = workspace.session.labels.steps
    assert step.mark.frame == 25


def test_a_mars_folder_is_synced_by_its_timestamps(workspace, drop, shared):
    drop(shared / "video/mars-bundle")
    assert workspace.session.cameras[0].sync.origin == "timestamps"


def test_dropping_a_moved_video_relinks_it(window, workspace, drop, press, log, clip, tmp_path):
    drop(log, clip)
    folder = workspace.folder
    press("Ctrl+W")
    (tmp_path / "elsewhere").mkdir()
    moved = clip.rename(tmp_path / "elsewhere" / clip.name)
    drop(folder)
    find_button = window.build_panels().sync.search.state.button
    assert not find_button.isEnabled()
    drop(moved)
    assert [workspace.resolve(camera.path).resolve() for camera in workspace.session.cameras] == [moved.resolve()]
    assert find_button.isEnabled()


def test_a_run_with_no_heading_does_not_ask_for_true_positions(window, drop, press, settle, log):
    drop(log)
    press("F5")
    settle()
    assert "no positions" in window.workflow_bar.prompt.label.text() and not window.build_panels().cdf.isVisible()


def test_truth_dropped_with_its_log_arrives_and_gives_the_start(workspace, drop, answers, press, log, tmp_path):
    (tmp_path / "a_steps.csv").write_text(f"t,foot\n{LOG_START_S + 1},left\n{LOG_START_S + 2},right\n")
    rows = "".join(f"{LOG_START_S + 1 + n / 10},{3 + n / 9},4,1.2\n" for n in range(60))
    (tmp_path / "b_path.csv").write_text("t,x,y,z\n" + rows)
    answers.give(INTO_THIS_SET)
    drop(tmp_path / "a_steps.csv", tmp_path / "b_path.csv", log)
    session = workspace.session
    assert (workspace.resolve(session.log.path).name, len(session.labels.steps)) == ("log.csv", 2)
    assert (session.setup.start_xy_m, session.setup.start_time_s) == ((3, 4), LOG_START_S + 1)
    press("Ctrl+Z")
    assert workspace.session.setup.start_xy_m is None and len(workspace.session.labels.positions) == 60


def test_a_sensors_bare_axes_are_no_truth(tmp_path):
    values = np.random.default_rng(0).normal([0, 0, 9.8], 0.05, (200, 3))
    np.savetxt(tmp_path / "a.csv", np.c_[np.arange(200) / 50, values], "%.3f", ",", header="t,x,y,z", comments="")
    assert kind_of(tmp_path / "a.csv") == FileKind.LOG


def test_plans_dropped_together_become_a_building(workspace, drop, answers, qtbot, log, tmp_path):
    plans = [tmp_path / "floor 1.dxf", tmp_path / "floor 2.dxf"]
    for plan in plans:
        drawing = ezdxf.new(units=6)
        drawing.modelspace().add_lwpolyline(
            [(0, 0), (20, 0), (20, 9), (0, 9)], close=True, dxfattribs={"layer": "WALL"}
        )
        drawing.saveas(plan)

    def save(dialog):
        qtbot.waitUntil(dialog.save_button.isEnabled)
        dialog.save_button.click()

    answers.give(save, tmp_path / "house.building.json")
    drop(*plans, log)
    assert [floor.number for floor in workspace.plan.value.building.floors] == [1, 2]
