"""The list of frames that were paired with moments in the log."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QWidget

from pdrstudio.gui.sync.controls import set_anchors
from pdrstudio.gui.sync.tables import NumberTable
from pdrstudio.gui.widgets.controls import push_button
from pdrstudio.gui.widgets.layout import hbox, vbox
from pdrstudio.gui.widgets.text import PlainLabel
from pdrstudio.gui.workspace import Workspace
from pdrstudio.video.clock import Sync

_ADVICE = (
    "Step to a frame that you can find in the signals, such as a landing, and press K. "
    "Then move the playhead to that moment in the signals and press K again.",
    "One anchor gives the offset. A second, near the other end, gives the drift between the clocks.",
    "A third anchor shows how well the others fit.",
    "A residual of more than a frame marks a wrong anchor, a join between clips or a change of speed.",
)


class AnchorList(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.advice = PlainLabel(muted=True, wrap=True)
        self.table = NumberTable(["Frame", "Video, s", "Log, s", "Residual, ms"])
        self.piecewise = QCheckBox("Through every anchor")
        self.piecewise.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.piecewise.setToolTip("For clips that were joined or change speed: put an anchor at each change")
        self.remove_button = push_button("Remove", self._remove, click_focus=False)
        buttons = hbox((self.piecewise, 1), self.remove_button)
        self.setLayout(vbox(self.advice, (self.table, 1), buttons, margins=(6, 4, 6, 4), spacing=4))
        self.table.cellClicked.connect(self._go_to_anchor)
        self.table.itemSelectionChanged.connect(self._enable)
        self.piecewise.clicked.connect(self._set_piecewise)
        workspace.cameras.changed.connect(self._refresh)
        workspace.playhead.range_changed.connect(self._refresh)
        self._refresh()

    @property
    def _sync(self) -> Sync:
        return Sync() if self.workspace.cameras.active is None else self.workspace.cameras.active.sync

    def _refresh(self) -> None:
        sync, origin_s = self._sync, self.workspace.playhead.origin_s
        self.table.fill(
            [
                (
                    str(anchor.frame),
                    f"{anchor.video_time_s:.3f}",
                    f"{anchor.log_time_s - origin_s:z.3f}",
                    f"{error_s * 1e3:+z.0f}",
                )
                for anchor, error_s in zip(sync.anchors, sync.residuals_s(), strict=True)
            ]
        )
        self.advice.setText(_ADVICE[min(len(sync.anchors), 3)])
        self.piecewise.setChecked(sync.piecewise)
        self.piecewise.setEnabled(len(sync.anchors) > 2)
        self._enable()

    def _enable(self) -> None:
        self.remove_button.setEnabled(self.table.chosen_row is not None)

    def _go_to_anchor(self, row: int) -> None:
        self.workspace.playhead.pause()
        self.workspace.playhead.seek(self._sync.to_log_s(self._sync.anchors[row].video_time_s))

    def _set_piecewise(self, piecewise: bool) -> None:
        set_anchors(self.workspace, "Change how anchors are fitted", self._sync.anchors, piecewise=piecewise)

    def _remove(self) -> None:
        kept = [anchor for row, anchor in enumerate(self._sync.anchors) if row != self.table.chosen_row]
        self.table.clearSelection()
        set_anchors(self.workspace, "Remove sync anchor", kept, piecewise=self._sync.piecewise)
