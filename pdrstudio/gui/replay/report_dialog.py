"""The options of a report, which match the command's flags, and writing it."""

import dataclasses
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QFormLayout, QLineEdit, QWidget

from pdrstudio.common.findings import Finding
from pdrstudio.common.progress import Progress
from pdrstudio.evaluation.metrics import METRICS
from pdrstudio.gui import ask
from pdrstudio.gui.library import file_name_for
from pdrstudio.gui.widgets.controls import dialog_buttons, set_items
from pdrstudio.gui.widgets.layout import vbox
from pdrstudio.gui.widgets.text import PlainLabel, menu_text
from pdrstudio.report.content.study import RANKING_METRICS
from pdrstudio.runs.results.collect import Collected

_ESTIMATES = {"Like with like": "", "Smoothed, where a run has it": "smoothed", "Live": "live"}


@dataclass(frozen=True)
class ReportRequest:
    path: Path
    title: str | None
    scoring: dict[str, str]
    by: list[str]
    metric: str | None
    walks: Sequence[str]
    with_assets: bool

    def write(
        self, collected: Collected, names: Sequence[str] | None, colours: Sequence[str] | None, progress: Progress
    ) -> tuple[Finding, ...]:
        """Returns the findings about the written file."""
        from pdrstudio.report.write import Report, check_report_path

        check_report_path(self.path)
        report = Report(
            collected,
            names,
            colours,
            title=self.title,
            by=self.by,
            walks=self.walks,
            metric=self.metric,
            scoring=self.scoring,
            progress=progress,
        )
        findings = report.write(self.path, progress)
        if self.with_assets:
            report.export_assets(self.path.with_name(f"{self.path.stem} assets"), progress)
        return findings


class ReportDialog(QDialog):
    """`metrics` are those that the results have, `columns` what they can be grouped by, and `walks` those selected."""

    def __init__(
        self,
        parent: QWidget,
        scope: str,
        metrics: Collection[str],
        columns: Sequence[str] = (),
        walks: Sequence[str] = (),
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export the report")
        self.setMinimumWidth(460)
        self._walks = walks
        self.title = QLineEdit(placeholderText="made from the runs and the walks")
        self.estimate = QComboBox()
        set_items(self.estimate, _ESTIMATES.items())
        self.estimate.setToolTip("Live looks up to 3 s ahead of each step. Smoothed uses the whole walk.")
        self.metric_box = QComboBox()
        self.metric_box.addItem("The best metric that the truth allows", None)
        for key in (key for key in RANKING_METRICS if key in metrics):
            self.metric_box.addItem(METRICS[key].title, key)
        self.by = {column: QCheckBox(menu_text(column)) for column in columns}
        self.aligned = QCheckBox("Turn and shift each track onto its truth, and say so")
        self.draws_walks = QCheckBox(
            f"Also draw the {len(walks)} selected walks in full" if walks[1:] else "Also draw the selected walk in full"
        )
        self.assets = QCheckBox("Also write its tables, figures and trajectories as files")
        buttons, self.save_button = dialog_buttons(self, "Save as…")
        form = QFormLayout()
        form.addRow("Title", self.title)
        form.addRow("Estimate", self.estimate)
        form.addRow("Compare by", self.metric_box)
        for number, box in enumerate(self.by.values()):
            form.addRow("" if number else "Also group by", box)
        form.addRow("Alignment", self.aligned)
        for number, box in enumerate([*([self.draws_walks] if walks else []), self.assets]):
            form.addRow("" if number else "More", box)
        self.setLayout(vbox(PlainLabel(scope, wrap=True), form, buttons))

    def ask(self, name: str) -> ReportRequest | None:
        """The file's name has no suffix, so that the chosen filter gives it one."""
        owner, title = self.parentWidget() or self, self.windowTitle()
        if not ask.run_dialog(self):
            return None
        scoring = {"estimate": self.estimate.currentData(), "align": "rigid" if self.aligned.isChecked() else ""}
        request = ReportRequest(
            path=Path(),
            title=self.title.text().strip() or None,
            scoring={key: choice for key, choice in scoring.items() if choice},
            by=[column for column, box in self.by.items() if box.isChecked()],
            metric=self.metric_box.currentData(),
            walks=self._walks if self.draws_walks.isChecked() else (),
            with_assets=self.assets.isChecked(),
        )
        stem = file_name_for(name).replace(".", "_")
        path = ask.file_to_save(owner, title, f"{stem} report", "Web page (*.html);;PDF (*.pdf)")
        return None if path is None else dataclasses.replace(request, path=path)
