import shutil

import cv2
import numpy as np
import pytest
from PySide6.QtCore import Qt

from pdrstudio.common.errors import InputError
from pdrstudio.gui.library import recent_sessions, sessions_folder
from pdrstudio.gui.shell.file_kinds import FileKind, kind_of
from pdrstudio.session.editor import SessionEditor
from pdrstudio.session.saving import Saver
from pdrstudio.session.storage import read_session


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("office_labelled/log.csv.gz", FileKind.LOG),
        ("office_labelled/video.mp4", FileKind.VIDEO),
        ("office_labelled/office.dxf", FileKind.PLAN),
        ("walks.csv", FileKind.STUDY),
    ],
)
def test_a_file_is_known_by_its_content(samples, tmp_path, name, kind):
    assert kind_of(shutil.copyfile(samples / name, tmp_path / "nameless.bin")) == kind


def test_a_motion_photo_is_a_video_and_another_jpeg_a_plan(samples, tmp_path):
    picture = cv2.imencode(".jpg", np.zeros((40, 40), np.uint8))[1].tobytes()
    (tmp_path / "plan.jpg").write_bytes(picture)
    (tmp_path / "motion.jpg").write_bytes(picture + (samples / "office_to_label/video.mp4").read_bytes())
    assert (kind_of(tmp_path / "plan.jpg"), kind_of(tmp_path / "motion.jpg")) == (FileKind.PLAN, FileKind.VIDEO)


def test_a_wrong_file_gets_a_message_and_makes_no_session(window, workspace, drop, tmp_path):
    (tmp_path / "empty.csv").touch()
    (tmp_path / "noise.bin").write_bytes(bytes(range(256)) * 9)
    for name in ("missing.csv", "empty.csv", "noise.bin"):
        drop(tmp_path / name)
        assert name in window.banner.label.text().splitlines()[-1]
    assert window.banner.isVisible()
    assert not workspace.is_open
    assert not sessions_folder().exists()


def test_a_log_opened_again_returns_to_its_session(window, workspace, drop, press, answers, samples):
    drop(samples / "office_pocket/log.csv.gz")
    first = workspace.folder
    answers.give("A new session")
    drop(samples / "office_to_label/log.csv.gz")
    second = workspace.folder
    press("Ctrl+W")
    assert window.start_screen.isVisible()
    assert recent_sessions() == [second, first]
    drop(samples / "office_pocket/log.csv.gz")
    assert workspace.folder == first


def test_a_sample_opens_as_a_copy_and_an_edited_copy_is_left_alone(qtbot, window, workspace, press, samples):
    def click_sample():
        listed = window.start_screen.samples
        qtbot.mouseClick(
            listed.viewport(), Qt.MouseButton.LeftButton, pos=listed.visualItemRect(listed.item(1)).center()
        )
        return workspace.folder

    first = click_sample()
    assert first.parent == sessions_folder()
    assert workspace.session == read_session(samples / "office_pocket")
    press("Ctrl+W")
    assert click_sample() == first
    workspace.edit("Rename", workspace.session.replace(name="Mine"))
    press("Ctrl+W")
    assert click_sample() != first
    assert read_session(first).name == "Mine"


def test_a_session_in_use_opens_as_a_copy(window, workspace, open_session, drop, answers):
    folder = open_session()
    workspace.close()
    with SessionEditor.open(folder):
        answers.give("Open a copy")
        drop(folder)
    assert workspace.folder != folder
    assert len(workspace.log.value.recording.time_s) == 1001


def test_work_that_cannot_be_saved_keeps_the_window_open_until_it_is_put_elsewhere(
    window, workspace, open_session, answers, monkeypatch, tmp_path
):
    def refuse(self, session):
        raise InputError(self.folder, "the disk is full", "free some space")

    open_session()
    monkeypatch.setattr(Saver, "save", refuse)
    workspace.edit("Rename", workspace.session.replace(name="Precious"))
    answers.give(None)
    assert not window.close()
    assert workspace.session.name == "Precious"
    answers.give("Save elsewhere…", tmp_path / "rescued")
    assert window.close()
    assert read_session(tmp_path / "rescued").name == "Precious"


def test_save_as_moves_over_to_the_copy(window, workspace, open_session, press, settle, answers, tmp_path):
    open_session()
    answers.give(tmp_path / "Прогулка 1")
    press("Ctrl+Shift+S")
    settle()
    assert workspace.folder == tmp_path / "Прогулка 1"
    assert workspace.playhead.end_s == 120


def test_a_moved_log_is_relinked_by_dropping_it(window, workspace, open_session, drop, settle, tmp_path):
    open_session()
    moved = (tmp_path / "bounce.csv").rename(tmp_path / "moved.csv")
    workspace.reload()
    settle()
    assert "no such file" in str(workspace.log.error)
    drop(moved)
    assert workspace.session.log.path == "../moved.csv"
    assert workspace.log.error is None


def test_a_video_can_come_before_its_log(qtbot, window, workspace, drop, samples):
    drop(samples / "office_to_label/video.mp4")
    drop(samples / "office_to_label/log.csv.gz")
    assert (len(workspace.session.cameras), workspace.layout) == (1, "sync")
    assert workspace.playhead.end_s == workspace.log.value.recording.time_s[-1]
