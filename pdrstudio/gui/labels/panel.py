"""The labels panel: the table, and every labelling action."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QToolButton, QVBoxLayout, QWidget

from pdrstudio.common.numerals import counted
from pdrstudio.gui.actions import make_action, separator, tool_bar
from pdrstudio.gui.key_guard import KeyGuard
from pdrstudio.gui.labels.editing import add_note, edit_label
from pdrstudio.gui.labels.file_actions import FileActions
from pdrstudio.gui.labels.interval_actions import IntervalActions
from pdrstudio.gui.labels.labeller import NO_LABEL_HERE, Labeller
from pdrstudio.gui.labels.position_actions import PositionActions
from pdrstudio.gui.labels.set_actions import SetActions, SetChooser
from pdrstudio.gui.labels.step_actions import StepActions
from pdrstudio.gui.labels.suggestion_actions import SuggestionActions
from pdrstudio.gui.labels.table import LabelTable
from pdrstudio.gui.theme import theme
from pdrstudio.gui.video.analysis import Analyses
from pdrstudio.gui.widgets.empty_state import EmptyState
from pdrstudio.gui.widgets.text import ElidedLabel
from pdrstudio.session.labels import Label, StepLabel

_FROM_THE_FILM = "Press Shift+D to find the heel strikes in the video, each with its foot."
_BY_EYE = (
    "Press S at each heel strike, while the video plays or as you step with ← and →. "
    "The feet alternate, and L or R says which one it is."
)


class LabelsPanel(QWidget):
    def __init__(self, labeller: Labeller, analyses: Analyses) -> None:
        super().__init__()
        self.workspace = workspace = labeller.workspace
        self.labeller = labeller
        self.steps = StepActions(labeller, self)
        self.intervals = IntervalActions(labeller, self)
        self.positions = PositionActions(labeller, self)
        self.suggestions = SuggestionActions(labeller, analyses, self)
        self.sets = SetActions(workspace, self)
        self.files = FileActions(workspace, self)
        self.note = make_action(self, "Note…", lambda: add_note(labeller, self), icon="note-plus-outline", keys="N")
        self.edit = make_action(self, "Edit the label…", self._edit_current, keys="F2")
        self.table = LabelTable(labeller)
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.table.addActions([self.edit, self.steps.delete])
        self.set_chooser = SetChooser(workspace)
        self.state = EmptyState(self.table)
        self.summary = ElidedLabel(muted=True)
        self.summary.setContentsMargins(6, 2, 6, 2)

        more = QMenu("Label sets and files", self)
        more.setIcon(theme.icon("dots-vertical"))
        more.addActions([*self.sets.menu.actions(), separator(self), *self._file_actions()])
        self._tools = tool_bar(
            [
                self.set_chooser,
                self.sets.lock,
                more.menuAction(),
                None,
                self.suggestions.film.suggest,
                self.steps.add,
                self.note,
            ]
        )
        self._tools.addActions([each.menu.menuAction() for each in (self.intervals, self.positions, self.suggestions)])
        self._tools.addActions([separator(self), self.steps.next_mistake, self.steps.delete])
        for button in self._tools.findChildren(QToolButton):
            button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._deciding = tool_bar([self.suggestions.accept, self.suggestions.reject, self.suggestions.accept_all])
        self._deciding.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        for action, word in zip(self._deciding.actions(), ("Accept", "Reject", "Accept all"), strict=True):
            action.setIconText(word)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for widget in (self._tools, self.state, self._deciding, self.summary):
            column.addWidget(widget)

        placing = [*self.steps.placing, *self.intervals.menu.actions(), *self.positions.menu.actions(), self.note]
        KeyGuard(workspace, "label", [*placing, *self.steps.correcting, *self.suggestions.changing, self.edit], self)
        labeller.changed.connect(self._show_state)
        labeller.edit_wanted.connect(self._edit)
        workspace.cameras.changed.connect(self._show_state)
        workspace.opened.connect(self._show_state)
        workspace.playhead.range_changed.connect(self._show_state)
        workspace.playhead.selection_changed.connect(self._show_state)
        self._show_state()

    def menu_actions(self) -> list[QAction]:
        return [
            *self.steps.placing,
            self.note,
            *(each.menu.menuAction() for each in (self.intervals, self.positions, self.suggestions)),
            separator(self),
            *self.steps.finding,
            separator(self),
            *self.steps.correcting,
            self.edit,
            separator(self),
            self.positions.blinding.show_estimates,
            self.sets.menu.menuAction(),
            *self._file_actions(),
        ]

    def add_file(self, path: Path, then: Callable[[bool], object] = bool) -> None:
        self.files.import_file(path, then=then)

    def _file_actions(self) -> list[QAction]:
        return [self.files.import_labels, self.files.export_menu.menuAction(), self.sets.restore]

    def _edit_current(self) -> None:
        if self.labeller.current is None:
            return self.labeller.say(NO_LABEL_HERE)
        self._edit(self.labeller.current)

    def _edit(self, label: Label) -> None:
        if isinstance(label, StepLabel) and self.labeller.index.is_suggestion(label):
            self.suggestions.review.decide([label], accept=True)
        else:
            edit_label(self.labeller, self, label)

    def _show_state(self) -> None:
        index, is_open = self.labeller.index, self.workspace.is_open
        labels = index.labels
        self._tools.setEnabled(is_open)
        self._deciding.setVisible(bool(labels.suggestions))
        self.suggestions.accept_all.setIconText(
            "Accept selected" if self.workspace.playhead.selection_s else "Accept all"
        )
        doubtful = len(index.doubtful_times_s)
        counts = {
            "doubtful suggestion": doubtful,
            "other suggestion" if doubtful else "suggestion": len(labels.suggestions) - doubtful,
            "likely mistake": len(index.mistakes),
        }
        waiting = [counted(count, noun) for noun, count in counts.items() if count]
        self.summary.setText(" · ".join([*waiting, labels.summary(), *["locked"] * labels.locked]))
        self.summary.setVisible(bool(index.rows))
        if index.rows:
            self.state.show_content()
        elif self.labeller.can_label:
            if self.workspace.cameras.all:
                self.state.show_message(
                    f"{_FROM_THE_FILM}\n\nOr label by eye. {_BY_EYE}", self.suggestions.film.suggest
                )
            else:
                self.state.show_message(_BY_EYE, self.suggestions.from_detector)
        else:
            self.state.show_message("Open a log or a video to label it.")
