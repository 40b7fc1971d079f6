"""Importing and exporting labels from the window."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QWidget

from pdrstudio.common.progress import Progress
from pdrstudio.gui import ask
from pdrstudio.gui.actions import make_action, make_menu
from pdrstudio.gui.adding_files import Then, add_in_background, nothing_follows
from pdrstudio.gui.tasks import EXPORT
from pdrstudio.gui.widgets.controls import dialog_buttons
from pdrstudio.gui.widgets.layout import vbox
from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session.log_truth import with_start_at
from pdrstudio.session.storage import refuse_own_file
from pdrstudio.session.truth import truth_of

if TYPE_CHECKING:
    from pdrstudio.session.exchange.context import ExchangeContext, Imported
    from pdrstudio.session.exchange.files import LabelFormat

_FORMATS: "dict[LabelFormat, tuple[str, str]]" = {
    "csv": ("CSV table", "csv"),
    "elan": ("ELAN file", "eaf"),
    "boris": ("BORIS events", "xlsx"),
}
AS_NEW_SET, INTO_THIS_SET = "As a new set", "Into this set"


class StrikeNamesDialog(QDialog):
    """Asks which of the tiers or behaviours that were not recognised hold heel strikes."""

    def __init__(self, parent: QWidget, counts: dict[str, int]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Import labels")
        self._names = list(counts)
        self.choices = QListWidget()
        for name, count in counts.items():
            QListWidgetItem(f"{name} ({count})", self.choices).setCheckState(Qt.CheckState.Unchecked)
        advice = PlainLabel("Tick those that are heel strikes. The rest become notes.", wrap=True)
        buttons, _ = dialog_buttons(self)
        self.setLayout(vbox(advice, self.choices, buttons))

    @property
    def ticked(self) -> list[str]:
        checked = Qt.CheckState.Checked
        return [name for row, name in enumerate(self._names) if self.choices.item(row).checkState() == checked]


class FileActions:
    def __init__(self, workspace: Workspace, panel: QWidget) -> None:
        self._workspace, self._panel = workspace, panel
        self.import_labels = make_action(
            panel,
            "Import labels…",
            self._ask_for_file,
            icon="import",
            tip="A table, an ELAN file, or a BORIS project or its events.",
        )
        self.exports = {
            label_format: make_action(panel, f"{title}…", partial(self._export, label_format))
            for label_format, (title, _) in _FORMATS.items()
        }
        self.export_menu = make_menu(panel, "Export labels", self.exports.values())

    def import_file(self, path: Path, strike_names: Sequence[str] | None = None, then: Then = nothing_follows) -> None:
        """`strike_names` is None until the user has been asked about the names that are not recognised."""
        context = self._context()
        ticked: list[str] = []

        def read(progress: Progress) -> "Imported":
            from pdrstudio.session.exchange.files import import_labels

            return import_labels(path, context(), strike_names or ())

        def take(imported: "Imported") -> None:
            if strike_names is None and imported.unrecognised:
                dialog = StrikeNamesDialog(self._panel, imported.unrecognised)
                if not ask.run_dialog(dialog):
                    return
                ticked.extend(dialog.ticked)
            if not ticked:
                self._take(path, imported)

        def read_again_if_ticked(go_on: bool) -> None:
            if ticked:
                self.import_file(path, ticked, then)
            else:
                then(go_on)

        add_in_background(self._workspace, "labels", path, read, take, read_again_if_ticked)

    def _ask_for_file(self) -> None:
        path = ask.file_to_open(
            self._panel, "Import labels", "Labels (*.csv *.tsv *.txt *.eaf *.boris *.boris.gz *.xlsx *.xls *.ods)"
        )
        if path is not None:
            self.import_file(path)

    def _take(self, path: Path, imported: "Imported") -> None:
        from pdrstudio.session.exchange.files import with_imported

        workspace, summary = self._workspace, "; ".join(labels.summary() for labels in imported.label_sets)
        can_merge = not (workspace.session.labels.is_empty or workspace.session.labels.locked)
        where: str | None = AS_NEW_SET
        if can_merge or imported.warnings:
            question = [f"{path.name} holds {summary}.", *imported.warnings, *["Where should they go?"] * can_merge]
            buttons = [AS_NEW_SET, INTO_THIS_SET] if can_merge else ["Import"]
            where = ask.choose_button(self._panel, "Import labels", "\n\n".join(question), buttons)
        if where is not None:
            session = with_imported(workspace.session, imported.label_sets, merge=where == INTO_THIS_SET)
            if workspace.edit("Import labels", session):
                workspace.messages.status(f"Imported {summary}.")
                has_positions = any(labels.positions for labels in imported.label_sets)
                if has_positions and session.setup.start_xy_m is None:
                    workspace.edit("Start at the first true position", with_start_at(session, truth_of(session)))
                    workspace.messages.status(f"Imported {summary}. The first position is now the start.")

    def _export(self, label_format: "LabelFormat") -> None:
        labels, (title, suffix) = self._workspace.session.labels, _FORMATS[label_format]
        if labels.is_empty:
            return self._workspace.messages.status("There are no labels to export.")
        path = ask.file_to_save(self._panel, "Export labels", f"labels.{suffix}", f"{title} (*.{suffix})")
        if path is None:
            return
        context, folder, session = self._context(), self._workspace.folder, self._workspace.session

        def write(progress: Progress) -> list[str]:
            from pdrstudio.session.exchange.files import export_labels

            refuse_own_file(folder, session, path)
            return export_labels(path, labels, context(), label_format)

        def done(warnings: list[str]) -> None:
            self._workspace.messages.status(" ".join([f"Wrote {path.name}: {labels.summary()}.", *warnings]))

        self._workspace.tasks.start(f"{EXPORT} {path}", f"Writing {path.name}", write, done)

    def _context(self) -> "Callable[[], ExchangeContext]":
        """What a task calls to index the videos, the active camera's first."""
        workspace = self._workspace
        folder, session, log = workspace.folder, workspace.session, workspace.log.value
        recording, active = None if log is None else log.recording, workspace.cameras.active

        def gather() -> "ExchangeContext":
            from pdrstudio.session.exchange.context import context_of

            return context_of(folder, session, recording, None if active is None else active.id)

        return gather
