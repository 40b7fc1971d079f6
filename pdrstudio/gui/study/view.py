"""The page of a study: its tools, the table with its notes, and the charts."""

from pathlib import Path

from PySide6.QtCore import QCoreApplication, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QPlainTextEdit, QProgressBar, QSizePolicy, QTabWidget, QWidget

from pdrstudio.evaluation.metrics import METRICS
from pdrstudio.gui import ask
from pdrstudio.gui.actions import make_action, submenu, tool_bar
from pdrstudio.gui.session_files import SessionFiles
from pdrstudio.gui.study.actions import StudyActions
from pdrstudio.gui.study.alignment_offer import AlignmentOffer
from pdrstudio.gui.study.charts import StudyCharts
from pdrstudio.gui.study.notes import study_notes, walk_notes
from pdrstudio.gui.study.open_study import OpenStudy
from pdrstudio.gui.study.replaying import WalkReplay
from pdrstudio.gui.study.sweep_chart import SweepChart
from pdrstudio.gui.study.table import FIRST_RUN, WalkTable
from pdrstudio.gui.study.walk_list import WalkList
from pdrstudio.gui.widgets.controls import set_items
from pdrstudio.gui.widgets.layout import hbox, splitter, vbox
from pdrstudio.gui.widgets.text import ElidedLabel
from pdrstudio.gui.workspace import Workspace
from pdrstudio.report.content.study import RANKING_METRICS

NARROWEST_CHARTS_PX = 360


class StudyView(QWidget):
    """The window shows it while a study is open and no session is. `back` belongs in the session's tool bar."""

    opened = Signal()  # another study, or none
    replaying = Signal()  # a walk's session has been opened with the batch's runs

    def __init__(self, workspace: Workspace, files: SessionFiles, window: QWidget) -> None:
        super().__init__()
        self._workspace, self._files = workspace, files
        self.model, self.table = OpenStudy(workspace.messages, self), WalkTable()
        self.walks, self.charts = WalkList(self.table), StudyCharts(self.table)
        self.sweep, self.offer = SweepChart(self.table), AlignmentOffer(self.table)
        self.tabs = QTabWidget(documentMode=True)
        self.table.setParent(self)
        replay = WalkReplay(workspace, files, self)
        self.commands = StudyActions(self.model, self.table, self.walks, replay, workspace.messages, self)
        self.back = make_action(window, "Back to the study", files.close, icon="arrow-left", keys="Alt+Up")
        self.back.setIconText("Study")
        self.back.setVisible(False)
        self.search = QLineEdit(
            placeholderText="Filter: name, subject, stale, a finding's code, -word", clearButtonEnabled=True
        )
        self.metric_box = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.metric_box.setToolTip("The figure in the table and in the lower chart")
        self.summary, self.bar = ElidedLabel(muted=True), QProgressBar(textVisible=False)
        self.study_notes = QPlainTextEdit(readOnly=True, placeholderText="No findings on these walks.")
        self.walk_notes = QPlainTextEdit(readOnly=True)
        self._lay_out()
        self._chosen_metric = ""

        self.search.textChanged.connect(self.table.filter)
        self.metric_box.activated.connect(self._choose_metric)
        self.model.opened.connect(self._begin)
        self.model.changed.connect(self._show_study)
        self.model.tasks.changed.connect(self._show_progress)
        self.table.rearranged.connect(self._show_notes)
        self.walks.selectionModel().selectionChanged.connect(self._show_walk)
        self.walks.selectionModel().currentChanged.connect(self._show_walk)
        self.charts.picked.connect(self._pick)
        for signal in (self.sweep.value_chosen, self.offer.chosen):
            signal.connect(self.commands.set_for_run)
        header = self.walks.horizontalHeader()
        header.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        header.customContextMenuRequested.connect(
            lambda place: self.commands.choose_runs(max(0, header.logicalIndexAt(place) - FIRST_RUN))
        )
        replay.began.connect(self.replaying)
        workspace.opened.connect(self._follow_session)
        if application := QCoreApplication.instance():
            application.aboutToQuit.connect(self.model.close)

    @property
    def is_open(self) -> bool:
        return self.model.study is not None

    @property
    def title(self) -> str:
        return self.model.study.title if self.model.study else ""

    def open(self, path: Path) -> None:
        """A manifest, a folder of walks or a batch's results. If it cannot be read, what is open stays."""
        if self._may_stop():
            self.model.open(path.absolute(), self._workspace.tasks)

    def close_study(self) -> bool:
        """False if the user would rather let the batch run."""
        if may_stop := self._may_stop():
            self.model.close()
        return may_stop

    def showEvent(self, event: QShowEvent) -> None:
        self.walks.setFocus()

    def _may_stop(self) -> bool:
        question = "A batch is still running. Its finished walks are kept."
        if self.model.is_running and not ask.confirm(self, "Stop the batch", question, "Stop it"):
            return False
        return ask.stop_exports(self, self.model.tasks)

    def _lay_out(self) -> None:
        commands = self.commands
        close = make_action(self, "Close the study", self.close_study, icon="close", keys="Ctrl+W")
        make_action(self, "Filter the walks", self.search.setFocus, keys="Ctrl+F")
        self.search.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        worded = [commands.run, commands.stop, commands.choose, None, commands.replay, commands.worst, None]
        more = submenu(self, "More", [commands.reload, commands.folder, close])
        self.tools = tool_bar(
            [*worded, self.search, self.metric_box, None, commands.report, commands.open_report, None, more]
        )
        self.walks.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.walks.addActions(
            [
                commands.replay,
                commands.for_tuning,
                commands.for_test,
                commands.select_subjects,
                commands.fit,
                commands.forget_fixes,
            ]
        )
        self.bar.setFixedSize(160, 12)
        status = hbox((self.summary, 1), self.bar, margins=(6, 2, 6, 2))
        notes = splitter(Qt.Orientation.Horizontal, self.study_notes, self.walk_notes, sizes_px=(500, 500))
        left = splitter(Qt.Orientation.Vertical, self.walks, notes, sizes_px=(820, 180))
        self.tabs.addTab(self.charts, "Errors")
        self.tabs.addTab(self.sweep, "Sweep")
        self._halves = splitter(Qt.Orientation.Horizontal, left, self.tabs)
        self.setLayout(vbox(self.tools, self.offer, (self._halves, 1), status, margins=0, spacing=0))

    def _begin(self) -> None:
        self.search.clear()
        self.walks.clearSelection()
        self.commands.open_report.setVisible(False)
        if self.is_open:
            self._files.close()
        self.back.setVisible(self.is_open)
        self.opened.emit()
        self._share_width()

    def _follow_session(self) -> None:
        """The session that was just closed may have been one of the study's walks."""
        self.back.setEnabled(self._workspace.is_open)
        if not self._workspace.is_open:
            self.model.reload()

    def _choose_metric(self) -> None:
        self._chosen_metric = self.metric_box.currentData()
        self._show_study()

    def _show_study(self) -> None:
        study, columns_px = self.model.study, self.walks.horizontalHeader().length()
        measured = {key for walk in (study.walks if study else ()) for each in walk.outcomes for key in each.metrics}
        keys = [key for key in dict.fromkeys([*RANKING_METRICS, *METRICS]) if key in measured] or [RANKING_METRICS[0]]
        set_items(self.metric_box, ((METRICS[key].title, key) for key in keys))
        scored = [key for key in keys if METRICS[key].better != "neither"]
        key = self._chosen_metric if self._chosen_metric in keys else (scored or keys)[0]
        self.metric_box.setCurrentIndex(keys.index(key))
        self.table.show_study(study, key)
        if self.walks.horizontalHeader().length() != columns_px:
            self._share_width()

    def _share_width(self) -> None:
        """The table gets what its columns need, as far as the charts can spare it."""
        whole_px = self.window().width()
        table_px = min(max(self.walks.horizontalHeader().length() + 24, whole_px // 2), whole_px - NARROWEST_CHARTS_PX)
        self._halves.setSizes([table_px, whole_px - table_px])

    def _show_notes(self) -> None:
        _set_text(self.study_notes, study_notes(self.model.study, self.table.rows) if self.model.study else "")
        self._show_walk()
        self._show_progress()

    def _show_walk(self) -> None:
        walk = self.walks.current_walk
        self.charts.mark(self.walks.currentIndex().row() if walk else None)
        self.walk_notes.setPlaceholderText(
            "No findings on this walk." if walk else "Select a walk to read its findings. A double click replays it."
        )
        _set_text(self.walk_notes, walk_notes(walk, self.table.runs) if walk else "")

    def _show_progress(self) -> None:
        study, tasks = self.model.study, self.model.tasks.active
        self.bar.setVisible(bool(tasks))
        if tasks:
            self.bar.setValue(round(100 * tasks[-1].fraction))
            self.summary.setText(tasks[-1].doing or tasks[-1].title)
        elif study is not None:
            shown, count = len(self.table.rows), len(study.walks)
            walks = f"{count} walks" if shown == count else f"{shown} of {count} walks"
            self.summary.setText(f"{walks}. Results in {study.recipe.folder}")

    def _pick(self, row: int, run: int, is_double_click: bool) -> None:
        self.walks.go_to(row, run)
        if is_double_click:
            self.commands.replay.trigger()


def _set_text(field: QPlainTextEdit, text: str) -> None:
    """Only when it differs, so that what the user is reading does not scroll away."""
    if text != field.toPlainText():
        field.setPlainText(text)
