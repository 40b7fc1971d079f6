import gc
import threading
from collections import deque

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QInputDialog, QMenu, QMessageBox

from pdrstudio.common.bundled import bundled_folder
from pdrstudio.gui import ask
from pdrstudio.gui.labels.labeller import Labeller
from pdrstudio.gui.shell.action_search import actions_in
from pdrstudio.gui.theme import theme
from pdrstudio.gui.video.analysis import Analyses
from pdrstudio.gui.video.model import VideoModel
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session.document import LogSource, Session
from pdrstudio.session.storage import create_session

PATIENCE_MS = 180_000  # the first run compiles


def delete_pending():
    QApplication.processEvents()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture(autouse=True)
def isolated_window(qapp, tmp_path, monkeypatch):
    """Keeps preferences out of the user's home, and fails a test that leaves a thread or a window behind."""
    monkeypatch.setenv("PDRSTUDIO_HOME", str(tmp_path / "home"))
    theme.apply("light")
    threads = set(threading.enumerate())
    gc.disable()  # as in the program: a collection on a worker thread would destroy widgets there
    yield
    delete_pending()
    gc.collect(0)
    gc.enable()
    windows = [widget for widget in QApplication.topLevelWidgets() if widget.isVisible()]
    for window in windows:
        window.close()
    assert not windows
    for thread in set(threading.enumerate()) - threads:
        thread.join(5)
        assert not thread.is_alive(), f"{thread.name} is still running"


class Answers:
    """Plays the user in modal dialogs. `asked` lists their titles."""

    def __init__(self):
        self.waiting = deque()
        self.asked = []

    def give(self, *answers):
        """Each is a path, a text, a number, a button's words, None to cancel, or a function that works the dialog."""
        self.waiting.extend(answers)

    def __call__(self, dialog):
        self.asked.append(dialog.windowTitle())
        assert self.waiting, f"no answer for the dialog {dialog.windowTitle()!r}"
        answer = self.waiting.popleft()
        if answer is None:
            dialog.reject()
        elif callable(answer):
            dialog.show()
            answer(dialog)
            dialog.hide()
        elif isinstance(dialog, QFileDialog):
            dialog.selectedFiles = lambda: [str(answer)]
            return True
        elif isinstance(dialog, QMessageBox):
            next(button for button in dialog.buttons() if button.text().replace("&", "") == answer).click()
        elif isinstance(dialog, QInputDialog):
            (dialog.setTextValue if isinstance(answer, str) else dialog.setDoubleValue)(answer)
            dialog.accept()
        else:
            dialog.accept()
        return dialog.result() == QDialog.DialogCode.Accepted


@pytest.fixture(autouse=True)
def answers(monkeypatch):
    user = Answers()
    monkeypatch.setattr(ask, "_show_modally", user)
    return user


@pytest.fixture
def workspace(isolated_window):
    opened = Workspace()
    yield opened
    opened.shut_down()
    opened.deleteLater()


@pytest.fixture
def models(workspace):
    """What the window gives its panels, for a test that has no window: the labeller and the analyses."""
    video = VideoModel(workspace)
    return Labeller(video), Analyses(video)


@pytest.fixture
def problems(workspace):
    """The problems that the user has been shown."""
    shown = []
    workspace.messages.problem_posted.connect(shown.append)
    return shown


@pytest.fixture
def settle(qtbot, workspace):
    """Waits until the background work has been delivered."""

    def wait():
        QApplication.processEvents()
        qtbot.waitUntil(lambda: workspace.tasks.idle, timeout=PATIENCE_MS)

    return wait


@pytest.fixture
def show(qtbot, workspace):
    """Shows a widget as the active window, so that its keys work. It outlives the session, as in the program."""
    shown = []

    def show_widget(widget, size=(900, 600)):
        shown.append(widget)
        widget.resize(*size)
        with qtbot.waitActive(widget):
            widget.show()
            widget.activateWindow()
        return widget

    yield show_widget
    workspace.shut_down()
    for widget in shown:
        widget.close()
        widget.deleteLater()


@pytest.fixture
def open_session(workspace, settle, tmp_path):
    """Opens a new session with the given fields. Its log runs from 100 s to 120 s and bounces twice a second."""

    def open_new(**fields):
        time_s = 100 + np.arange(1001) / 50
        still = np.zeros_like(time_s)
        columns = [time_s, still, still, 9.81 + 2.5 * np.sin(4 * np.pi * time_s), still, still, still]
        log = tmp_path / "bounce.csv"
        np.savetxt(log, np.column_stack(columns), "%.4f", ",", header="t,ax,ay,az,gx,gy,gz", comments="")
        folder = tmp_path / f"session {len(list(tmp_path.glob('session *')))}"
        create_session(folder, Session(**{"name": "Walk", "log": LogSource(path="../bounce.csv"), **fields}))
        workspace.open(folder)
        settle()
        return folder

    return open_new


@pytest.fixture
def window(workspace, show):
    from pdrstudio.gui.shell.window import MainWindow

    return show(MainWindow(workspace), (1366, 730))


@pytest.fixture
def samples():
    return bundled_folder("sample_sessions")


@pytest.fixture
def press(qtbot, window):
    """Presses keys, such as "Ctrl+Z", wherever the focus is."""

    def press_keys(*keys):
        for key in keys:
            if not window.isActiveWindow():  # with no window manager, a closed dialog gives nothing back
                window.activateWindow()
                QApplication.processEvents()
            QTest.keySequence(QApplication.focusWidget() or window, QKeySequence(key))

    return press_keys


@pytest.fixture
def choose(qtbot, window):
    """Clicks the entry of a menu, or of one inside it, that starts with these words."""

    def click_entry(title, words):
        top = window.menus.by_title[title]
        action = next(action for action in actions_in(top) if action.text().replace("&", "").startswith(words))
        menu = next(each for each in action.associatedObjects() if isinstance(each, QMenu))
        menu.popup(window.mapToGlobal(QPoint(0, 0)))
        assert action.isEnabled()
        qtbot.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())

    return click_entry


@pytest.fixture
def drop(window, settle):
    """Drops files on the window, and waits for what follows."""

    def drop_files(*paths):
        files = QMimeData()
        files.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        how = (Qt.DropAction.CopyAction, files, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
        try:
            entering = QDragEnterEvent(QPointF(400, 300), *how)
        except TypeError:  # older Qt takes only whole pixels
            entering = QDragEnterEvent(QPoint(400, 300), *how)
        for event in (entering, QDropEvent(QPointF(400, 300), *how)):
            QApplication.sendEvent(window, event)
        settle()

    return drop_files
