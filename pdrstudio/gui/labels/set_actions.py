"""Label sets: choosing, adding and comparing them, and going back to a backup."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QWidget

from pdrstudio.evaluation.agreement import agreement
from pdrstudio.evaluation.steps import TOLERANCE_S
from pdrstudio.gui import ask
from pdrstudio.gui.actions import make_action, make_menu
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.controls import close_buttons, set_items
from pdrstudio.gui.widgets.layout import vbox
from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session import edits
from pdrstudio.session.backups import backups, read_backup, time_of_backup
from pdrstudio.session.labels import LabelSet


class SetChooser(QComboBox):
    """Picks the set that is edited and scored against."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(minimumContentsLength=7)
        self.setToolTip("The label set that you edit and that runs are scored against")
        self._workspace = workspace
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.activated.connect(self._choose)
        workspace.changed.connect(self._show_sets)
        self._show_sets()

    def _show_sets(self) -> None:
        session = self._workspace.session
        if set_items(self, ((labels.name, None) for labels in session.label_sets)):
            self.view().setMinimumWidth(min(400, self.view().sizeHintForColumn(0) + 24))
        self.setCurrentIndex(session.active_label_set)

    def _choose(self, index: int) -> None:
        self._workspace.edit("Choose a label set", self._workspace.session.replace(active_label_set=index))


class AgreementDialog(QDialog):
    def __init__(self, parent: QWidget, label_sets: Sequence[LabelSet]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Agreement between label sets")
        self._label_sets = label_sets
        self.figures: dict[str, str] = {}
        self.first, self.second = QComboBox(), QComboBox()
        self._form = QFormLayout()
        for index, (title, chooser) in enumerate((("First", self.first), ("Second", self.second))):
            chooser.addItems([labels.name for labels in label_sets])
            chooser.setCurrentIndex(index)
            chooser.currentIndexChanged.connect(self._compare)
            self._form.addRow(title, chooser)
        method = (
            f"Heel strikes are paired one to one within {TOLERANCE_S:g} s. "
            "What either set leaves out of scoring is left out of both."
        )
        self.setLayout(vbox(self._form, PlainLabel(method, muted=True, wrap=True), close_buttons(self)))
        self._compare()

    def _compare(self) -> None:
        while self._form.rowCount() > 2:
            self._form.removeRow(2)
        pair = (self._label_sets[chooser.currentIndex()] for chooser in (self.first, self.second))
        self.figures = agreement(*pair).figures()
        for title, value in self.figures.items():
            self._form.addRow(title, PlainLabel(value, selectable=True))


class SetActions(QObject):
    def __init__(self, workspace: Workspace, panel: QWidget) -> None:
        super().__init__(panel)
        self._workspace, self._panel = workspace, panel
        action = partial(make_action, panel)
        self.new = action("New label set…", partial(self._add, copy=False), tip="For a second person, or a second try.")
        self.copy = action("Copy this label set…", partial(self._add, copy=True))
        self.rename = action("Rename this label set…", self._rename)
        self.delete = action("Delete this label set", self._delete)
        self.lock = action(
            "Lock this label set", self._lock, checked=False,
            tip="Nothing can then change it: no key, no command, and no sync that would move its labels.",
        )  # fmt: skip
        self.compare = action("Agreement between label sets…", self._compare, icon="compare-horizontal")
        self.restore = action("Restore a backup…", self._restore, icon="backup-restore")
        entries = [self.new, self.copy, self.rename, self.delete, self.lock, self.compare]
        self.menu = make_menu(panel, "Label sets", entries, "layers-outline")
        workspace.changed.connect(self._show_lock)
        self._show_lock()

    def _lock(self, locked: bool) -> None:
        session = edits.with_active_set(self._workspace.session, locked=locked)
        self._workspace.edit(f"{'Lock' if locked else 'Unlock'} the label set", session)

    def _show_lock(self) -> None:
        locked = self._workspace.session.labels.locked
        self.lock.setChecked(locked)
        self.lock.setIconText("Locked" if locked else "Lock")
        self.lock.setIcon(theme.icon("lock", "warning") if locked else theme.icon("lock-open-variant-outline"))
        for action in (self.rename, self.delete):
            action.setEnabled(not locked)

    def _add(self, *, copy: bool) -> None:
        name = ask.text(self._panel, "New label set", "Name:", f"Labels {len(self._workspace.session.label_sets) + 1}")
        if name is not None:
            session = self._workspace.session
            labels = session.labels if copy else LabelSet(name=name, route_m=session.labels.route_m)
            labels = labels.replace(name=name, locked=False)
            self._workspace.edit("Add a label set", edits.with_label_set(session, labels))

    def _rename(self) -> None:
        name = ask.text(self._panel, "Rename the label set", "Name:", self._workspace.session.labels.name)
        if name is not None:
            self._workspace.edit("Rename the label set", edits.with_active_set_renamed(self._workspace.session, name))

    def _delete(self) -> None:
        labels = self._workspace.session.labels
        question = f"Delete “{labels.name}” with its {labels.summary()}? You can undo this."
        if labels.is_empty or ask.confirm(self._panel, "Delete the label set", question, "Delete"):
            self._workspace.edit("Delete the label set", edits.without_active_set(self._workspace.session))

    def _compare(self) -> None:
        label_sets = [labels for labels in self._workspace.session.label_sets if labels.steps]
        if len(label_sets) < 2:
            return self._workspace.messages.problem(
                "Agreement needs two label sets with heel strikes. Add or import one."
            )
        ask.run_dialog(AgreementDialog(self._panel, label_sets))

    def _restore(self) -> None:
        workspace = self._workspace
        found = backups(workspace.folder) if workspace.is_open else []
        by_title = {f"{n}.  {time_of_backup(path):%Y-%m-%d %H:%M:%S}": path for n, path in enumerate(found, start=1)}
        if not by_title:
            return workspace.messages.status("There are no backups yet.")
        prompt = "Go back to the whole session as it was then. You can undo this."
        chosen = ask.choice(self._panel, "Restore a backup", prompt, list(by_title))
        if chosen is not None:
            with workspace.messages.reporting():
                if workspace.edit("Restore a backup", read_backup(workspace.folder, by_title[chosen])):
                    workspace.messages.status(f"Restored, with {workspace.session.labels.summary()}.")
