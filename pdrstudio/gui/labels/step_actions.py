"""The keys that place heel strikes, and those that go to, move and delete any label."""

from functools import partial

from PySide6.QtWidgets import QWidget

from pdrstudio.common.findings import Finding
from pdrstudio.common.numerals import counted
from pdrstudio.gui.actions import make_action
from pdrstudio.gui.labels.labeller import Labeller
from pdrstudio.session import edits
from pdrstudio.session.checks import LABEL_MISTAKE
from pdrstudio.session.feet import alternated, up_to_pause
from pdrstudio.session.labels import Foot, IntervalLabel, StepLabel


class StepActions:
    def __init__(self, labeller: Labeller, panel: QWidget) -> None:
        self._labeller, self._workspace = labeller, labeller.workspace
        action = partial(make_action, panel)
        self.add = action(
            "Heel strike", labeller.add_step, icon="shoe-print", keys="S",
            tip="On the frame in view, while playing or stepping. The feet alternate.",
        )  # fmt: skip
        self.delete = action("Delete the label", labeller.delete, icon="delete-outline", keys=("Delete", "Backspace"))
        self.next_mistake = action(
            "Next likely mistake", partial(labeller.go_to_next_mistake, 1), icon="alert-outline", keys="M",
            tip="A missing or doubled step, one foot twice in a row, or an uncertain strike that nobody looked at.",
        )  # fmt: skip
        alternating = "Sets the feet from this heel strike to the next pause, or through the selection."
        self.placing = [
            self.add,
            action("Left heel strike", partial(labeller.add_step, "left"), keys="L"),
            action("Right heel strike", partial(labeller.add_step, "right"), keys="R"),
            action("Heel strike, foot unknown", partial(labeller.add_step, "unknown"), keys="U"),
            action("Alternate feet, left first", partial(self._alternate, "left"), keys="Shift+L", tip=alternating),
            action("Alternate feet, right first", partial(self._alternate, "right"), keys="Shift+R", tip=alternating),
        ]
        self.finding = [
            action("Next label", partial(labeller.go_to_next_label, 1), keys="."),
            action("Previous label", partial(labeller.go_to_next_label, -1), keys=","),
            self.next_mistake,
            action("Previous likely mistake", partial(labeller.go_to_next_mistake, -1), keys="Shift+M"),
        ]
        self.correcting = [
            action("Nudge a frame later", partial(labeller.nudge, 1), keys="Alt+Right"),
            action("Nudge a frame earlier", partial(labeller.nudge, -1), keys="Alt+Left"),
            self.delete,
            action("Delete the labels in the selection", self._delete_selected, keys="Shift+Delete"),
        ]
        self._workspace.findings.offer(LABEL_MISTAKE, "Go to it", self._show_mistake)
        for once in (*self.placing, self.delete):
            once.setAutoRepeat(False)

    def _show_mistake(self, finding: Finding) -> None:
        self._workspace.panel_wanted.emit("labels")
        self._labeller.playhead.seek((finding.start_s or 0.0) - edits.SAME_MOMENT_S)
        self._labeller.go_to_next_mistake(1)

    def _alternate(self, first: Foot) -> None:
        labeller, session = self._labeller, self._workspace.session
        selection_s, current = labeller.playhead.selection_s, labeller.current
        if selection_s is not None:
            steps = [step for step in session.labels.steps if selection_s[0] <= step.time_s <= selection_s[1]]
        elif isinstance(current, StepLabel) and not labeller.index.is_suggestion(current):
            steps = up_to_pause(session.labels.steps, current)
        else:
            return labeller.show_status("Go to a heel strike first, or select a time span.")
        status = f"{len(steps)} heel strikes alternate, {first} first."
        labeller.commit("Alternate feet", edits.with_labels(session, alternated(steps, first)), status)

    def _delete_selected(self) -> None:
        session, selection_s = self._workspace.session, self._workspace.playhead.selection_s
        if selection_s is None:
            return self._labeller.show_status(
                "Select a time span first: press I and O, or Shift and drag on the signals."
            )
        inside = [
            label
            for label in session.labels.in_time_order()
            if selection_s[0] <= label.time_s
            and (label.end_s if isinstance(label, IntervalLabel) else label.time_s) <= selection_s[1]
        ]
        count = counted(len(inside), "label")
        self._labeller.commit(f"Delete {count}", edits.without_labels(session, inside), f"Deleted {count}.")
