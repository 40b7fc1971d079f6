"""The status bar: messages, the progress of background work, and whether the session is saved."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar

from pdrstudio.gui.widgets.controls import tool_button
from pdrstudio.gui.widgets.text import ElidedLabel, PlainLabel, plain_tooltip
from pdrstudio.gui.wording import for_the_window
from pdrstudio.gui.workspace import Workspace

MESSAGE_MS = 8000
PROGRESS_DELAY_MS = 250  # shorter tasks show no progress bar, which would only flicker


class StatusBar(QStatusBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._save_failed = False
        self.task_label = ElidedLabel()
        self.task_label.setMaximumWidth(520)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedSize(140, 12)
        self.cancel_button = tool_button("Cancel", self._cancel)
        self.cancel_button.setMaximumHeight(self.fontMetrics().height() + 4)
        self.saved_label = PlainLabel(muted=True)
        for widget in (self.task_label, self.progress, self.cancel_button, self.saved_label):
            self.addPermanentWidget(widget)
        self._reveal = QTimer(self, singleShot=True, interval=PROGRESS_DELAY_MS)
        self._reveal.timeout.connect(self._show_or_hide_progress)
        self._show_or_hide_progress()
        watch_saving = QTimer(self, interval=300)
        watch_saving.timeout.connect(self._show_saving)
        watch_saving.start()
        workspace.tasks.changed.connect(self._show_tasks)
        workspace.messages.status_posted.connect(self._show_message)

    def _show_message(self, text: str) -> None:
        self.showMessage(for_the_window(text), MESSAGE_MS)

    def _show_tasks(self) -> None:
        tasks = self._workspace.tasks.active
        if not tasks:
            self._reveal.stop()
            return self._show_or_hide_progress()
        task = tasks[-1]
        others = f" (and {len(tasks) - 1} more)" if len(tasks) > 1 else ""
        self.task_label.setText(task.title + (f": {task.doing}" if task.doing else "") + others)
        self.progress.setMaximum(100 if task.fraction > 0 else 0)
        self.progress.setValue(round(100 * task.fraction))
        if self.progress.isHidden() and not self._reveal.isActive():
            self._reveal.start()

    def _show_or_hide_progress(self) -> None:
        for widget in (self.task_label, self.progress, self.cancel_button):
            widget.setVisible(bool(self._workspace.tasks.active))

    def _cancel(self) -> None:
        for task in self._workspace.tasks.active[-1:]:
            self._workspace.tasks.cancel(task.key)
            self._show_message(f"Cancelled: {task.title}")

    def _show_saving(self) -> None:
        editor = self._workspace.editor
        error = editor and editor.save_error
        if error and not self._save_failed:
            self._workspace.messages.problem(f"{error} Your work is still here: File > Save as puts it elsewhere.")
        self._save_failed = bool(error)
        state = "" if editor is None else "NOT SAVED" if error else "Saving…" if editor.has_unsaved_work else "Saved"
        self.saved_label.setText(state)
        self.saved_label.setToolTip(plain_tooltip(str(error or self._workspace.folder)))
