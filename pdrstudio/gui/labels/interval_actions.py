"""The keys for carrying modes, activities and intervals left out of scoring."""

from functools import partial

from PySide6.QtWidgets import QWidget

from pdrstudio.common.vocabulary import MODES, STEP_ACTIVITIES
from pdrstudio.evaluation.checks import PARTLY_LABELLED
from pdrstudio.gui.actions import make_action, make_menu
from pdrstudio.gui.labels.labeller import REACH_S, Labeller
from pdrstudio.session.edits import SAME_MOMENT_S, with_left_out
from pdrstudio.session.labels import FrameMark, IntervalKind, IntervalLabel, StepLabel
from pdrstudio.session.moves import SHORTEST_INTERVAL_S

_HOW = "Covers the selection. With none, it holds from here until the next change; the same key again ends it."


class IntervalActions:
    def __init__(self, labeller: Labeller, panel: QWidget) -> None:
        self._labeller, self._workspace = labeller, labeller.workspace
        self.menu = make_menu(panel, "Interval", icon="arrow-expand-horizontal")

        def offer(text: str, kind: IntervalKind, value: str, key: object) -> None:
            action = make_action(panel, text, partial(self.mark, kind, value), keys=str(key), tip=_HOW)
            action.setAutoRepeat(False)
            self.menu.addAction(action)

        for key, mode in enumerate(MODES, start=1):
            offer(f"Mode: {mode}", "mode", mode, key)
        self.menu.addSeparator()
        for key, activity in enumerate(STEP_ACTIVITIES, start=len(MODES) + 1):
            offer(f"Activity: {activity.replace('_', ' ')}", "activity", activity, key)
        offer("Activity: still", "activity", "still", "Shift+S")
        self.menu.addSeparator()
        offer("Leave out of scoring", "left_out", "", 0)
        self.leave_rest_out = make_action(
            panel, "Leave out the unlabelled ends", self._leave_rest_out,
            tip="The time before the first heel strike and after the last, for a walk that is labelled only in part.",
        )  # fmt: skip
        self.menu.addAction(self.leave_rest_out)
        self._workspace.findings.offer(PARTLY_LABELLED, "Leave the rest out", lambda _: self._leave_rest_out())

    def mark(self, kind: IntervalKind, value: str) -> None:
        labeller, playhead = self._labeller, self._workspace.playhead
        if not labeller.can_label:
            return
        if playhead.selection_s is not None:
            start, end = (self._at(time_s) for time_s in playhead.selection_s)
            playhead.select(None)
        else:
            start = time_s, mark = labeller.moment()
            of_kind = [each for each in labeller.index.labels.intervals if each.kind == kind]
            holding = next((each for each in of_kind if each.start_s <= time_s < each.end_s), None)
            if holding is not None and (holding.value == value or kind == "left_out"):
                return self._end(holding, time_s, mark)
            following = next((each for each in of_kind if each.start_s > time_s), None)
            end = (playhead.end_s, None) if following is None else (following.start_s, following.start_mark)
            end = end if holding is None else (holding.end_s, holding.end_mark)
        if end[0] - start[0] < SHORTEST_INTERVAL_S:
            return labeller.show_status("There is no room for an interval here.")
        interval = IntervalLabel(
            kind=kind, value=value, start_s=start[0], start_mark=start[1], end_s=end[0], end_mark=end[1]
        )
        labeller.add("Leave out the interval" if kind == "left_out" else f"Add {kind}", interval)

    def _leave_rest_out(self) -> None:
        labeller, playhead, cameras = self._labeller, self._workspace.playhead, self._workspace.cameras
        steps = labeller.index.labels.steps
        if not steps:
            return labeller.show_status("There are no heel strikes yet.")

        def beside(step: StepLabel, by_s: float) -> tuple[float, FrameMark | None]:
            """On a frame if the step is, so that the two follow the sync together."""
            mark = cameras.mark_at(step.time_s + by_s) if step.mark else None
            return (step.time_s + by_s, None) if mark is None else (labeller.time_of(mark), mark)

        spans = [
            ((playhead.start_s, None), beside(steps[0], -REACH_S)),
            (beside(steps[-1], REACH_S), (playhead.end_s, None)),
        ]
        session = with_left_out(self._workspace.session, [(a, b) for a, b in spans if b[0] > a[0]], "not labelled")
        labeller.commit("Leave out the unlabelled ends", session, "The ends with no heel strikes are not scored.")

    def _end(self, interval: IntervalLabel, time_s: float, mark: FrameMark | None) -> None:
        if time_s - interval.start_s < SHORTEST_INTERVAL_S:
            return self._labeller.delete(interval)
        self._labeller.replace("End interval", interval, interval.replace(end_s=time_s, end_mark=mark))

    def _at(self, time_s: float) -> tuple[float, FrameMark | None]:
        """An end of the selection counts as made on a frame when it lies exactly on one."""
        mark = self._workspace.cameras.mark_at(time_s)
        if mark is None or abs(self._labeller.time_of(mark) - time_s) > SAME_MOMENT_S / 100:
            return time_s, None
        return self._labeller.time_of(mark), mark
