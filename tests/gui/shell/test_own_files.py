"""The window keeps a session with its own files, runs the code that is on the disk, and packs for others."""

import shutil

import pdrstudio
from pdrstudio.session import edits
from pdrstudio.session.document import MethodChoice
from tests.gui.conftest import PATIENCE_MS
from tests.video.films import film_claps

PLUGIN = """
import pdrstudio

@pdrstudio.algorithm("length", "mine")
class Mine:
    def measure(self, gait):
        return pdrstudio.Lengths(0 * gait.steps.duration_s + 0.4)
"""


def test_a_replaced_video_shows_no_picture_until_it_is_relinked_and_then_needs_a_sync(
    window, workspace, drop, choose, answers, settle, samples, tmp_path
):
    folder = shutil.copytree(samples / "office_labelled", tmp_path / "walk")
    drop(folder)
    steps, video = workspace.session.labels.steps, window.build_panels().video.video
    film_claps(folder / "video.mp4", [], 3)
    choose("File", "Reload files")
    settle()
    assert video.reader is None and workspace.cameras.mark_at(steps[0].time_s) is None
    answers.give(folder / "video.mp4", "Use it anyway")
    choose("Video", "Relink video")
    settle()
    assert len(video.reader) == 30 and not workspace.session.cameras[0].sync.is_confirmed
    assert [step.time_s for step in workspace.session.labels.steps] == [step.time_s for step in steps]
    workspace.undo()
    settle()
    assert video.reader is None


def test_f5_runs_a_plugin_as_it_now_is(workspace, window, open_session, press, settle, tmp_path, forget_plugins):
    (plugin := tmp_path / "mine.py").write_text(PLUGIN)
    pdrstudio.load_plugin(plugin)
    open_session(method=MethodChoice(name="kang2015", settings={"length": "mine"}))
    for length_m in (0.4, 0.9):
        plugin.write_text(PLUGIN.replace("0.4", str(length_m)))
        press("F5")
        settle()
        assert workspace.runs.current.result.track.length_m.max() == length_m


def test_ctrl_z_leaves_a_locked_set_locked(workspace, window, open_session, press):
    open_session()
    workspace.edit("Rename", workspace.session.replace(name="Other"))
    workspace.edit("Lock", edits.with_active_set(workspace.session, locked=True))
    press("Ctrl+Z", "Ctrl+Z")
    assert (workspace.session.name, workspace.session.labels.locked) == ("Walk", True)


def test_a_session_is_packed_from_the_menu_and_opens_by_a_drop(
    window, workspace, drop, choose, answers, settle, samples, tmp_path
):
    drop(samples / "office_labelled")
    before, folder = workspace.session, workspace.folder
    answers.give("Without the video", tmp_path / "sent.zip")
    choose("File", "Pack for another machine")
    settle()
    drop(tmp_path / "sent.zip")
    assert workspace.folder != folder and workspace.session == before
    assert workspace.log.value is not None and not list(workspace.folder.rglob("*.mp4"))


def test_a_study_is_packed_from_the_menu_and_opens_by_a_drop(qtbot, window, drop, choose, answers, settle, manifest):
    pdrstudio.run_batch(manifest, out := manifest.with_name("out"), "kang2015")
    drop(out)
    answers.give(manifest.with_name("sent.zip"))
    choose("File", "Pack for another machine")
    settle()
    drop(manifest.with_name("sent.zip"))
    model = window.build_study().model
    qtbot.waitUntil(lambda: model.study.recipe.folder != out, timeout=PATIENCE_MS)
    assert (len(model.study.walks), model.study.due_count) == (3, 0)
