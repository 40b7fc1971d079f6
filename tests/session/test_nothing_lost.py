import errno
import json
import os
import shutil
import tempfile
import threading
from pathlib import Path

import pytest

from benchmarks.kills import kill_editors
from pdrstudio.common.errors import InputError
from pdrstudio.session import editor as editor_module
from pdrstudio.session import edits, saving
from pdrstudio.session.backups import BACKUPS_KEPT, backups, read_backup
from pdrstudio.session.copying import save_copy
from pdrstudio.session.document import LogSource, Session
from pdrstudio.session.editor import SessionEditor
from pdrstudio.session.labels import StepLabel
from pdrstudio.session.paths import resolve
from pdrstudio.session.saving import SessionInUse
from pdrstudio.session.storage import create_session, read_session, write_session

NOBODY = 65534


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(editor_module, "AUTOSAVE_DELAY_S", 0.01)
    monkeypatch.setattr(editor_module, "RETRY_DELAY_S", 0.01)
    (tmp_path / "log.csv").write_text("the log")
    create_session(tmp_path / "Bühne 1", Session(name="Walk", log=LogSource(path="../log.csv")))
    return tmp_path / "Bühne 1"


def add(editor, time_s, merge_key=None):
    editor.apply(f"Add {time_s}", edits.with_labels(editor.session, [StepLabel(time_s=time_s)]), merge_key)


def times_in(session):
    return [step.time_s for step in session.labels.steps]


def wait_for(editor, condition):
    reached = threading.Event()
    editor.on_save_state = lambda: condition() and reached.set()
    assert condition() or reached.wait(60)


def test_undo_and_redo_take_a_drag_as_one_edit(folder):
    with SessionEditor.open(folder) as editor:
        add(editor, 1)
        drag = object()
        add(editor, 2, drag)
        add(editor, 3, drag)
        assert editor.undo() and times_in(editor.session) == [1]
        assert (editor.undo_description, editor.redo_description) == ("Add 1", "Add 2")
        assert editor.redo() and times_in(editor.session) == [1, 2, 3]
        assert editor.undo() and editor.undo() and not editor.undo()
        add(editor, 4)
        assert not editor.redo()
    assert times_in(read_session(folder)) == [4]


def test_edits_are_saved_without_being_asked(folder):
    with SessionEditor.open(folder) as editor:
        add(editor, 1)
        wait_for(editor, lambda: not editor.has_unsaved_work)
        assert times_in(read_session(folder)) == [1]


def test_a_second_editor_is_refused_until_the_first_closes(folder):
    with SessionEditor.open(folder) as first:
        add(first, 1)
        with pytest.raises(SessionInUse, match="open in another window"):
            SessionEditor.open(folder / "session.json")
    with SessionEditor.open(folder) as second:
        assert times_in(second.session) == [1]


def test_a_file_changed_behind_the_editors_back_is_kept(folder):
    with SessionEditor.open(folder) as editor:
        write_session(folder, editor.session.replace(name="Edited by a script"))
        add(editor, 1)
    (kept,) = (folder / "backups").glob("replaced-*.json")
    assert read_backup(folder, kept).name == "Edited by a script"


def test_a_full_disk_keeps_the_old_file_and_the_work_until_there_is_room(folder, monkeypatch):
    def no_space(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    with SessionEditor.open(folder) as editor:
        with monkeypatch.context() as full:
            full.setattr(os, "fsync", no_space)
            add(editor, 1)
            wait_for(editor, lambda: editor.save_error is not None)
            assert "No space left" in str(editor.save_error)
            with pytest.raises(InputError, match="Free some space"):
                editor.close()
            assert (times_in(read_session(folder)), times_in(editor.session)) == ([], [1])
        wait_for(editor, lambda: editor.save_error is None)
        assert times_in(read_session(folder)) == [1]


@pytest.fixture
def unprivileged(folder):
    """A copy of the session, and a user whom permissions bind. Root is not, so it acts as nobody meanwhile."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(folder, Path(scratch, folder.name))
        if not hasattr(os, "geteuid"):
            pytest.skip("Windows has no read-only folders")
        user = os.geteuid()
        if user == 0:
            SessionEditor.open(folder).close()  # whatever this imports lies where nobody may not read
            for path in (Path(scratch), *Path(scratch).rglob("*")):
                os.chown(path, NOBODY, -1)
            os.seteuid(NOBODY)
        try:
            yield copy
        finally:
            os.seteuid(user)


def test_work_in_a_read_only_folder_can_be_saved_elsewhere(unprivileged):
    elsewhere = unprivileged.parent / "far" / "rescued"
    unprivileged.chmod(0o555)
    editor = SessionEditor.open(unprivileged)
    add(editor, 1)
    with pytest.raises(InputError, match=r"cannot be written.*Choose a folder that you may write to"):
        editor.close()
    save_copy(unprivileged, editor.session, elsewhere)
    editor.close(discard=True)
    rescued = read_session(elsewhere)
    assert (times_in(rescued), rescued.log.path) == ([1], "../../log.csv")


def test_a_value_that_could_not_be_read_back_never_reaches_the_disk(folder):
    with SessionEditor.open(folder) as editor:
        editor.apply("Start", edits.with_setup(editor.session, start_xy_m=(float("nan"), 0)))
        with pytest.raises(InputError, match="cannot be stored"):
            editor.save()
        assert read_session(folder).setup.start_xy_m is None
        editor.undo()


def test_backups_roll(folder, monkeypatch):
    monkeypatch.setattr(saving, "BACKUP_EVERY_S", 0)
    with SessionEditor.open(folder) as editor:
        for time_s in range(BACKUPS_KEPT + 5):
            add(editor, time_s)
            editor.save()
    counts = [len(read_backup(folder, path).labels.steps) for path in backups(folder)]
    assert counts == list(range(BACKUPS_KEPT + 5, 5, -1))


@pytest.mark.parametrize("damage", [b"", b'{"format": "pdrstudio session", "name"', b"\0" * 500])
def test_a_damaged_file_opens_from_its_backup_and_is_kept(folder, damage):
    with SessionEditor.open(folder) as editor:
        add(editor, 1)
    (folder / "session.json").write_bytes(damage)
    with pytest.raises(InputError, match="open the session in the window"):
        read_session(folder)
    with SessionEditor.open(folder) as editor:
        assert "is damaged" in editor.notices[0]
    assert times_in(read_session(folder)) == [1]
    assert [path.read_bytes() for path in (folder / "backups").glob("replaced-*")] == [damage]


def test_a_file_from_a_newer_release_is_left_alone(folder):
    with SessionEditor.open(folder) as editor:
        add(editor, 1)
    newer = json.dumps({"format": "pdrstudio session", "format_version": 99})
    (folder / "session.json").write_text(newer)
    with pytest.raises(InputError, match="Upgrade"):
        SessionEditor.open(folder)
    assert (folder / "session.json").read_text() == newer


def test_a_moved_folder_finds_a_log_that_stayed_behind(folder, tmp_path):
    moved = shutil.move(folder, tmp_path / "archive" / "2026" / "walk")
    with SessionEditor.open(moved) as editor:
        assert resolve(moved, editor.session.log.path).read_text() == "the log"
        add(editor, 1)
    again = shutil.move(moved, tmp_path / "archive" / "walk")
    assert resolve(again, read_session(again).log.path).read_text() == "the log"


def test_a_copy_of_an_open_session_opens_and_uses_the_log_that_came_with_it(folder, tmp_path_factory):
    with SessionEditor.open(folder):
        ignore = shutil.ignore_patterns(".lock") if os.name == "nt" else None  # Windows will not read a locked file
        copy = shutil.copytree(folder.parent, tmp_path_factory.mktemp("stick") / "copy", ignore=ignore)
        with SessionEditor.open(copy / folder.name) as editor:
            assert resolve(editor.folder, editor.session.log.path) == copy.resolve() / "log.csv"


def test_a_killed_editor_leaves_a_readable_session_and_no_lock(tmp_path):
    found = kill_editors(tmp_path, count=9, at_once=3, longest_life_s=0.8)
    assert [each.readable for each in found] == [True] * 9
