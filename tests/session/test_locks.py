import os

import pytest
from filelock import FileLock

from pdrstudio.cli.main import main
from pdrstudio.common.errors import InputError
from pdrstudio.session import edits
from pdrstudio.session.document import Session
from pdrstudio.session.editor import SessionEditor
from pdrstudio.session.labels import FrameMark, LabelSet, StepLabel
from pdrstudio.session.saving import SessionInUse
from pdrstudio.session.storage import create_session, read_session
from pdrstudio.video.camera import Camera
from pdrstudio.video.clock import Sync

STEP = StepLabel(time_s=1, mark=FrameMark(camera_id="a", frame=30, video_time_s=1))
LOCKED = Session(
    name="Walk",
    cameras=(Camera(id="a", path="a.mp4"), Camera(id="b", path="b.mp4")),
    label_sets=(LabelSet(name="Final", steps=(STEP,), locked=True),),
)


@pytest.fixture
def folder(tmp_path):
    create_session(tmp_path / "walk", LOCKED)
    return tmp_path / "walk"


@pytest.mark.parametrize(
    "changed",
    [
        edits.with_labels(LOCKED, [StepLabel(time_s=2)]),
        edits.without_active_set(LOCKED),
        edits.with_sync(LOCKED, "a", Sync(offset_s=1)),
        edits.with_active_set(LOCKED, locked=False, steps=()),
    ],
)
def test_no_edit_changes_a_locked_set(folder, changed):
    with SessionEditor.open(folder) as editor, pytest.raises(InputError, match="“Final”: it is locked"):
        editor.apply("Edit", changed)
    assert read_session(folder) == LOCKED


def test_the_rest_of_the_session_stays_free(folder):
    with SessionEditor.open(folder) as editor:
        assert editor.apply("Sync", edits.with_sync(editor.session, "b", Sync(offset_s=1)))
        assert editor.apply("Add", edits.with_label_set(editor.session, LabelSet(name="Draft")))
        assert editor.apply("Label", edits.with_labels(editor.session, [STEP]))


def test_the_command_locks_and_unlocks(folder, capsys):
    for flag, locked in (("--unlock", False), ("--lock", True)):
        assert main(["labels", str(folder), flag]) == 0
        assert read_session(folder).labels.locked is locked
    main(["labels", str(folder)])
    assert "Final (active, locked)" in capsys.readouterr().out


@pytest.mark.skipif(os.name == "nt", reason="there the file's own permissions do not stop a lock")
def test_another_account_is_locked_out_only_while_the_session_is_open(folder, monkeypatch):
    def refused(*_):
        raise PermissionError

    with SessionEditor.open(folder):
        assert (folder / ".lock").stat().st_mode & 0o666 == 0o666
        monkeypatch.setattr(FileLock, "acquire", refused)  # as for a file that only its maker may write
        with pytest.raises(SessionInUse):
            SessionEditor.open(folder)
    (folder / ".lock").touch()
    with SessionEditor.open(folder), pytest.raises(SessionInUse):
        SessionEditor.open(folder)
    SessionEditor.open(folder).close()
