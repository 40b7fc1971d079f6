import gc
import subprocess
import sys
import threading
import weakref
from collections import Counter

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QObject, QPoint, Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication

from pdrstudio.gui.preferences import home_folder
from pdrstudio.gui.shell.action_search import actions_in
from pdrstudio.gui.shell.crash import CrashGuard
from pdrstudio.session.storage import read_session


def test_keys_and_the_timeline_move_the_playhead(qtbot, window, workspace, open_session, press):
    open_session()
    playhead, timeline = workspace.playhead, window.transport.timeline
    press("Shift+Right", "I", "Shift+Right", "Shift+Right", "O", "Right", "Ctrl+L", "=", "=")
    assert playhead.selection_s == (101, 103)
    assert playhead.time_s == pytest.approx(103 + 1 / 30)
    assert (playhead.looping, playhead.speed) == (True, 2)
    press("Shift+Space")
    assert (playhead.playing, playhead.backwards) == (True, True)
    press("Space")
    assert not playhead.playing
    qtbot.mouseClick(timeline, Qt.MouseButton.LeftButton, pos=QPoint(round(timeline.x_of(115)), 10))
    assert playhead.time_s == pytest.approx(115, abs=0.02)
    assert window.transport.clock.text() == f"{playhead.time_s - 100:.3f} s"  # from the start of the log


def test_no_key_is_taken_twice_and_the_sheet_lists_them(qtbot, window, open_session, press, answers):
    open_session()
    actions = {action for menu in window.menus.by_title.values() for action in actions_in(menu)}
    keyed = {action for action in window.findChildren(QAction) if action.shortcuts()}
    assert [action.text() for action in keyed - actions] == []
    keys = Counter(key.toString() for action in actions for key in action.shortcuts())
    assert [key for key, count in keys.items() if count > 1] == []
    found = []

    def search(sheet):
        qtbot.keyClicks(sheet.search, "worst")
        rows = sheet.tree.findItems("", Qt.MatchFlag.MatchContains | Qt.MatchFlag.MatchRecursive)
        found.extend(row.text(1) for row in rows if row.parent() and not row.isHidden())

    answers.give(search)
    press("F1")
    assert found == ["W", "Shift+W"]


def test_an_unexpected_error_keeps_the_work_and_is_logged(qtbot, window, workspace, open_session):
    folder = open_session()
    workspace.edit("Rename", workspace.session.replace(name="Kept"))
    with CrashGuard(window, workspace) as guard:
        QTimer.singleShot(0, lambda: 1 / 0)
        qtbot.waitUntil(lambda: guard.dialog is not None)
    assert guard.dialog.isVisible()
    assert "Your work is saved" in guard.dialog.text()
    assert read_session(folder).name == "Kept"
    assert "ZeroDivisionError" in (home_folder() / "errors.log").read_text(encoding="utf-8")
    guard.dialog.accept()


def test_fifty_sessions_leave_nothing_behind(window, workspace, settle, press, samples):
    window.files.open(samples / "office_to_label")
    folder = workspace.folder
    settle()
    press("F5")
    settle()
    held, censuses = [], []
    for _ in range(50):
        window.files.open(folder)
        settle()
        held += [weakref.ref(thing) for thing in (workspace.log.value, workspace.plan.value, workspace.runs.current)]
        window.files.close()
        settle()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        censuses.append((threading.active_count(), len(window.findChildren(QObject)), len(QApplication.allWidgets())))
    gc.collect()
    assert (np.max(censuses[-10:], axis=0) <= np.max(censuses[:10], axis=0)).all()
    assert [reference() for reference in held[:-3] if reference() is not None] == []


CLOSE_WHILE_BUSY = """
import sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from pdrstudio.cli.main import main
from pdrstudio.common import desktop
from pdrstudio.gui.shell.window import MainWindow

def close_once_playing():
    window = next(widget for widget in QApplication.topLevelWidgets() if isinstance(widget, MainWindow))
    if window.workspace.playhead.playing:
        window.build_panels().runner.run()
        print([run.name for run in window.workspace.runs.all], window.workspace.tasks.is_running("run"))
        timer.stop()
        window.close()

desktop.has_display = lambda: True
application = QApplication([])
timer = QTimer(interval=20)
timer.timeout.connect(close_once_playing)
timer.start()
sys.exit(main(["demo"]))
"""


def test_the_demo_starts_playing_and_closing_during_a_run_exits_cleanly():
    done = subprocess.run([sys.executable, "-c", CLOSE_WHILE_BUSY], capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout.strip()) == (0, "['studio'] True")
    assert "Traceback" not in done.stderr
    assert not (home_folder() / "errors.log").exists()
