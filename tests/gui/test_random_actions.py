"""A seeded user who presses, clicks and drags at random. PDRSTUDIO_TEST_SEED gives another one."""

import os
import random

from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractItemView,
    QAbstractScrollArea,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QFileDialog,
    QInputDialog,
    QLineEdit,
    QMessageBox,
)

from pdrstudio.gui import ask
from pdrstudio.gui.shell.action_search import actions_in
from pdrstudio.session.storage import read_session

ACTIONS = 2000
LEAVING_THE_SESSION = ("Open", "Save as", "Close the session", "Quit", "Show the session's folder")
AWAITED_TASKS = ("log", "plan", "open", "run", "rescore runs", "write runs")  # the user cancels the slow rest
TYPED = ("", "0", "1", "1.7", "-3", "12,5", "300", "1e30", "nan", "<b>x</b>", "=1+1", "проба")


class RandomUser:
    def __init__(self, window, seed):
        self.window, self.random = window, random.Random(seed)

    def act(self):
        deeds = {self.command: 12, self.click: 4, self.drag: 2, self.scrub: 3, self.fill_in: 1}
        self.random.choices(list(deeds), list(deeds.values()))[0]()
        if popup := QApplication.activePopupWidget():
            popup.close()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def command(self):
        menus = self.window.menus.by_title
        title = self.random.choices(list(menus), [1, 1, 1, 4, 4, 10, 4, 2, 0.1])[0]
        offered = [action for action in actions_in(menus[title]) if action.isEnabled() and action.isVisible()]
        action = self.random.choice([each for each in offered if not each.iconText().startswith(LEAVING_THE_SESSION)])
        action.trigger()

    def click(self):
        widget = self.some_view()
        button = self.random.choice([Qt.MouseButton.LeftButton] * 5 + [Qt.MouseButton.RightButton])
        self.random.choice([QTest.mouseClick] * 4 + [QTest.mouseDClick])(widget, button, pos=self.place_on(widget))

    def drag(self):
        widget, keys = (
            self.some_view(),
            self.random.choice([Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ShiftModifier]),
        )
        QTest.mousePress(widget, Qt.MouseButton.LeftButton, keys, self.place_on(widget))
        for _ in range(2):
            QTest.mouseMove(widget, end := self.place_on(widget))
        QTest.mouseRelease(widget, Qt.MouseButton.LeftButton, keys, end)

    def scrub(self):
        timeline = self.window.transport.timeline
        QTest.mouseClick(timeline, Qt.MouseButton.LeftButton, pos=self.place_on(timeline))

    def fill_in(self):
        docks = self.window.docks
        fields = [*docks.findChildren(QLineEdit), *docks.findChildren(QComboBox), *docks.findChildren(QAbstractSpinBox)]
        field = self.random.choice([field for field in fields if field.isEnabled() and not field.isHidden()])
        if isinstance(field, QLineEdit):
            field.selectAll()
            field.insert(self.random.choice(TYPED))
            QTest.keyClick(field, Qt.Key.Key_Return)
        else:
            QTest.keyClick(field, self.random.choice([Qt.Key.Key_Up, Qt.Key.Key_Down]))

    def answer(self, dialog):
        if isinstance(dialog, QFileDialog) or self.random.random() < 0.2:
            dialog.reject()
        elif isinstance(dialog, QMessageBox) and dialog.buttons():
            self.random.choice(dialog.buttons()).click()
        elif isinstance(dialog, QInputDialog):
            if dialog.inputMode() == QInputDialog.InputMode.DoubleInput:
                dialog.setDoubleValue(self.random.uniform(-5, 30))
            else:
                dialog.setTextValue(self.random.choice(dialog.comboBoxItems() or TYPED))
            dialog.accept()
        else:
            dialog.reject()
        return dialog.result() == dialog.DialogCode.Accepted

    def some_view(self):
        panels = self.window.build_panels()
        views = [panels.plan.view, panels.plan.view, panels.video.view, panels.signals.strip, panels.signals.stack]
        views += [panels.cdf.plot, *self.window.docks.findChildren(QAbstractItemView)]
        view = self.random.choice([view for view in views if view.isVisible()] or [self.window.transport.timeline])
        return view.viewport() if isinstance(view, QAbstractScrollArea) else view

    def place_on(self, widget):
        return QPoint(self.random.randint(1, max(1, widget.width())), self.random.randint(1, max(1, widget.height())))


def test_random_actions_raise_nothing_and_undoing_them_restores_the_start(
    window, workspace, samples, settle, monkeypatch
):
    user = RandomUser(window, int(os.environ.get("PDRSTUDIO_TEST_SEED", 0)))
    monkeypatch.setattr(ask, "_show_modally", user.answer)
    window.files.open(samples / "office_labelled")
    settle()
    start, folder = workspace.session, workspace.folder
    for count in range(1, ACTIONS + 1):
        user.act()
        for task in workspace.tasks.active:
            if not task.key.startswith(AWAITED_TASKS):
                workspace.tasks.cancel(task.key)
        if count % 40 == 0:
            QApplication.processEvents()
        if count % 500 == 0:
            workspace.playhead.pause()
            settle()

    unlocked = tuple(labels.replace(locked=False) for labels in workspace.session.label_sets)
    workspace.edit("Unlock", workspace.session.replace(label_sets=unlocked))  # undo never does
    edits = 0
    while window.menus.undo.isEnabled() and edits <= ACTIONS:
        window.menus.undo.trigger()
        edits += 1
    settle()
    assert edits > 100
    assert workspace.session == start
    workspace.close()
    assert read_session(folder) == start
