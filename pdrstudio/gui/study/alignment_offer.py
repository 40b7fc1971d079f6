"""A bar that offers to align a run whose trajectories seem to be in a frame of their own."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from pdrstudio.evaluation.checks import TRAJECTORY_OWN_FRAME
from pdrstudio.gui.study.table import WalkTable
from pdrstudio.gui.widgets.controls import push_button
from pdrstudio.gui.widgets.layout import hbox
from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.runs.results.naming import ALIGNMENTS


class AlignmentOffer(QWidget):
    chosen = Signal(int, str, object)  # the run, and the key and value of its new setting

    def __init__(self, table: WalkTable) -> None:
        super().__init__(visible=False)
        self._table, self._run = table, 0
        self.words = PlainLabel(wrap=True)
        self.buttons = {
            align: push_button(f"Align it {ALIGNMENTS[align].lower()}", partial(self._choose, align))
            for align in ("start", "rigid")
        }
        self.setLayout(hbox((self.words, 1), *self.buttons.values(), margins=(8, 4, 8, 4)))
        table.rearranged.connect(self._follow_table)

    def _choose(self, align: str) -> None:
        self.chosen.emit(self._run, "align", align)

    def _follow_table(self) -> None:
        """A single walk may just be tracked badly, so the offer needs the finding on a third of the walks."""
        table = self._table
        for run in table.shown_runs:
            outcomes = [cell.outcome for walk in table.rows if (cell := walk.cells[run]).outcome and not cell.stale]
            count = sum(any(each.code == TRAJECTORY_OWN_FRAME.code for each in own.findings) for own in outcomes if own)
            if count and 3 * count >= len(outcomes):
                self._run = run
                walks = f"{count} of {len(outcomes)} walks"
                self.words.setText(
                    f"{table.runs[run]} seems to be in a frame of its own on {walks}, which counts as error."
                )
                return self.show()
        self.hide()
