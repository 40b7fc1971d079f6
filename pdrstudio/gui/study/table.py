"""The table of walks against runs."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QFont

from pdrstudio.common.findings import SEVERITIES
from pdrstudio.common.numerals import natural_order
from pdrstudio.evaluation.metrics import METRICS
from pdrstudio.gui.theme import SEVERITY_ROLES, series_role, theme
from pdrstudio.gui.widgets.text import RIGHT, plain_tooltip
from pdrstudio.runs.batches.outcomes import estimate_of
from pdrstudio.runs.batches.variants import Variant, colours_of
from pdrstudio.runs.studies.study import Cell, Study, StudyWalk

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

NAME, SUBJECT, GROUP, HEIGHT, SPLIT, STATE, FINDINGS, FIRST_RUN = range(8)
DETAILS = {SUBJECT: "subject", GROUP: "group", HEIGHT: "height_m", SPLIT: "split"}
_TITLES = ("Walk", "Subject", "Group", "Height\n(m)", "Split", "State", "Findings")
_TOP = QModelIndex()


class WalkTable(QAbstractTableModel):
    """`rows` are the walks that pass the filter. They keep their order while cells fill in."""

    edited = Signal(int, int, str)  # row, column, text
    rearranged = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[StudyWalk] = []
        self.runs: list[str] = []
        self.variants: Sequence[Variant] = ()
        self.metric = "position_mean_m"
        self._walks: list[StudyWalk] = []
        self._order: dict[str, int] = {}
        self._words: list[str] = []
        self._sorting: tuple[int, Qt.SortOrder] = (-1, Qt.SortOrder.AscendingOrder)
        self._estimates: list[str] = []
        self._is_editable = False

    def show_study(self, study: Study | None, metric: str) -> None:
        walks, runs = (study.walks, study.runs) if study else ([], [])
        is_alike = runs == self.runs and [walk.spec.name for walk in walks] == [walk.spec.name for walk in self._walks]
        is_other_metric = metric != self.metric
        if not is_alike:
            self.beginResetModel()
        self._walks, self.runs, self.metric, self._is_editable = walks, runs, metric, bool(study and study.can_run)
        self.variants = study.variants if study else ()
        cells = ([walk.cells[run] for walk in walks] for run in range(len(runs)))
        outcomes = ([cell.outcome for cell in own if cell.outcome] for own in cells)
        self._estimates = [
            (estimate_of(each) if each else "") + ", aligned" * (run.settings.get("align", "none") != "none")
            for run, each in zip(self.variants, outcomes, strict=True)
        ]
        if not is_alike:
            self._order = self._sorted()
            self.rows = self._arranged()
            self.endResetModel()
        elif is_other_metric or (study is not None and not study.due_count):
            self._order = self._sorted()
        self._rearrange()
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, self.columnCount() - 1)

    def filter(self, text: str) -> None:
        self._words = text.casefold().split()
        self._rearrange()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._sorting = column, order
        self._order = self._sorted()
        self._rearrange()

    @property
    def shown_runs(self) -> list[int]:
        return [place for place, run in enumerate(self.variants) if not run.hidden]

    def role_of(self, run: int) -> str:
        return series_role(colours_of(self.variants)[run])

    def value_of(self, cell: Cell) -> float | None:
        return cell.outcome.metrics.get(self.metric) if cell.outcome else None

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else FIRST_RUN + len(self.runs)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        run = section - FIRST_RUN
        if orientation != Qt.Orientation.Horizontal or run >= len(self.runs):
            return None
        if run < 0:
            return _TITLES[section] if role == Role.DisplayRole else None
        if role == Role.DisplayRole:
            name = [self.runs[run]] if self.variants[run].label else self.runs[run].split(" ", 1)
            return "\n".join([*name, *_briefly(self._estimates[run])]).strip()
        tip = f"{self.runs[run]}\n{self._estimates[run]}\n{METRICS[self.metric].title}"
        return plain_tooltip(tip) if role == Role.ToolTipRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        is_editable = self._is_editable and index.column() in DETAILS
        return super().flags(index) | (Qt.ItemFlag.ItemIsEditable if is_editable else Qt.ItemFlag.NoItemFlags)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        walk, column = self.rows[index.row()], index.column()
        if role in (Role.DisplayRole, Role.EditRole):
            return self._text(walk, column)
        if role == Role.TextAlignmentRole and (column == HEIGHT or column >= FIRST_RUN):
            return RIGHT
        if role == Role.ForegroundRole:
            return theme.colour(_role_of(walk, column))
        if role == Role.FontRole and column >= FIRST_RUN and walk.cells[column - FIRST_RUN].stale:
            font = QFont()
            font.setItalic(True)
            return font
        return plain_tooltip(self._tip(walk, column)) if role == Role.ToolTipRole else None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        self.edited.emit(index.row(), index.column(), " ".join(str(value).split()))
        return True

    def _text(self, walk: StudyWalk, column: int) -> str:
        if column >= FIRST_RUN:
            cell = walk.cells[column - FIRST_RUN]
            if (value := self.value_of(cell)) is not None and not cell.error:
                return METRICS[self.metric].text(value)
            return "failed" if cell.error else "–" if cell.outcome else ""
        if column == HEIGHT:
            return "" if walk.spec.height_m is None else f"{walk.spec.height_m:g}"
        if column == FINDINGS:
            severities = [finding.severity for finding in walk.findings]
            count = severities.count(severities[0]) if severities else 0
            return f"{count} {severities[0]}{'s' * (count > 1 and severities[0] != 'wrong')}" if count else ""
        if column == STATE:
            return ", ".join(state_of(walk))
        return walk.spec.name if column == NAME else walk.spec.columns.get(DETAILS[column], "")

    def _tip(self, walk: StudyWalk, column: int) -> str:
        if column >= FIRST_RUN:
            cell = walk.cells[column - FIRST_RUN]
            figures = cell.outcome.metrics if cell.outcome else {}
            keys = [key for key in figures if key.startswith("step_f1") and self.metric.startswith("step_f1")]
            lines = [cell.error, cell.stale and f"Stale. {cell.stale}"]
            lines += [f"{METRICS[key].title}: {METRICS[key].text(figures[key])}" for key in keys]
            return "\n".join(filter(None, lines))
        if column == FINDINGS:
            return "\n".join({each.code: each.message for each in walk.findings}.values())
        return "Type to change it, for all selected walks." if column in DETAILS else self._text(walk, column)

    def _sort_key(self, walk: StudyWalk, column: int) -> Any:
        if column >= FIRST_RUN:
            return self.value_of(walk.cells[column - FIRST_RUN])
        if column == FINDINGS:
            severities = [finding.severity for finding in walk.findings]
            return [severities.count(severity) for severity in reversed(SEVERITIES)]
        if column == HEIGHT:
            return walk.spec.height_m
        return natural_order(text) if (text := self._text(walk, column)) else None

    def _sorted(self) -> dict[str, int]:
        """Each walk's place. Those with nothing to sort by come last either way."""
        (column, order), walks = self._sorting, self._walks
        if 0 <= column < self.columnCount():
            keyed = [(self._sort_key(walk, column), walk) for walk in walks]
            known = [pair for pair in keyed if pair[0] is not None]
            known.sort(key=lambda pair: pair[0], reverse=order == Qt.SortOrder.DescendingOrder)
            walks = [walk for _, walk in known] + [walk for key, walk in keyed if key is None]
        return {walk.spec.name: place for place, walk in enumerate(walks)}

    def _arranged(self) -> list[StudyWalk]:
        passing = [walk for walk in self._walks if not self._words or _matches(walk, self._words)]
        return sorted(passing, key=lambda walk: self._order[walk.spec.name])

    def _rearrange(self) -> None:
        """The selection and an open editor stay with their walks."""
        rows = self._arranged()
        if [walk.spec.name for walk in rows] == [walk.spec.name for walk in self.rows]:
            self.rows = rows
            if rows:
                self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, self.columnCount() - 1))
        else:
            self.layoutAboutToBeChanged.emit()
            held, places = self.persistentIndexList(), {walk.spec.name: row for row, walk in enumerate(rows)}
            moved = [(places.get(self.rows[index.row()].spec.name, -1), index.column()) for index in held]
            self.rows = rows
            self.changePersistentIndexList(held, [self.index(*place) for place in moved])
            self.layoutChanged.emit()
        self.rearranged.emit()


def _briefly(estimate: str) -> list[str]:
    """Shortens the estimate's description, so that eight runs fit side by side. The tooltip has it in full."""
    parts = estimate.replace("given the ", "").split(", ")
    return ["looks ahead" if part.endswith(" ahead") else part for part in parts if part != "no look-ahead"]


def state_of(walk: StudyWalk) -> list[str]:
    holds = {
        "failed": bool(walk.errors),
        "stale": any(cell.stale for cell in walk.cells),
        "no sync": walk.is_synced is False,
        "synced": walk.is_synced is True,
        "labelled": walk.is_labelled,
        "fixed": walk.is_fixed,
        "simulated": walk.spec.simulated,
    }
    return [word for word, is_so in holds.items() if is_so]


def _matches(walk: StudyWalk, words: Sequence[str]) -> bool:
    """Every word is somewhere in its row or its findings' codes. One with a minus in front is nowhere."""
    codes = [word for finding in walk.findings for word in (finding.code, finding.severity)]
    text = " ".join([walk.spec.name, *walk.spec.columns.values(), *state_of(walk), *codes]).casefold()
    return all(word[1:] not in text if word.startswith("-") and word[1:] else word in text for word in words)


def _role_of(walk: StudyWalk, column: int) -> str:
    if column >= FIRST_RUN:
        cell = walk.cells[column - FIRST_RUN]
        return "error" if cell.error else "muted" if cell.is_due else "text"
    if column == STATE:
        state = state_of(walk)
        return "error" if "failed" in state else "warning" if {"stale", "no sync"} & set(state) else "muted"
    return SEVERITY_ROLES[walk.findings[0].severity] if column == FINDINGS and walk.findings else "text"
