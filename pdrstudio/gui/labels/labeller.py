"""The label that the keys act on, and the edits that every labelling view shares."""

from collections.abc import Callable, Hashable

import numpy as np
from PySide6.QtCore import QObject, Signal

from pdrstudio.common.arrays import Floats
from pdrstudio.gui.labels.index import LabelIndex
from pdrstudio.gui.video.model import VideoModel
from pdrstudio.session import edits
from pdrstudio.session.document import Session
from pdrstudio.session.feet import foot_in_turn
from pdrstudio.session.labels import Foot, FrameMark, Label, StepLabel
from pdrstudio.session.moves import MARK_OF_END, nearer_end, with_label_moved, with_positions_following

REACH_S = 0.3  # about half a step: further from the playhead than this, a label is not the current one
SAME_STEP_S = 0.2
SAME_TIME_S = 1e-5
NO_LABEL_HERE = "There is no label at the playhead. Press , or . to go to one."


class Labeller(QObject):
    """`current` is the label that was last picked, until the playhead moves on, and then the nearest one."""

    changed = Signal()
    current_changed = Signal()
    edit_wanted = Signal(object)  # a label, for whoever has the dialogs

    def __init__(self, video: VideoModel) -> None:
        super().__init__(video)
        self.video, workspace = video, video.workspace
        self.workspace, self.playhead = workspace, workspace.playhead
        self.index = LabelIndex(workspace.session.labels)
        self.current: Label | None = None
        self._picked_at_s: float | None = None
        workspace.changed.connect(self._take_labels)
        self.playhead.moved.connect(self._find_current)
        self._find_current()

    @property
    def can_label(self) -> bool:
        return self.workspace.is_open and self.playhead.end_s > self.playhead.start_s

    def moment(self) -> tuple[float, FrameMark | None]:
        """Where a new label goes: with the heel strike at the playhead, on the frame in view, or at the playhead."""
        step = None if self.playhead.playing else self._step_near(self.playhead.time_s, SAME_TIME_S)
        if step is not None:
            return step.time_s, step.mark
        mark = self.video.mark_on_screen()
        return (self.playhead.time_s if mark is None else self.time_of(mark)), mark

    def time_of(self, mark: FrameMark) -> float:
        camera = next(camera for camera in self.workspace.session.cameras if camera.id == mark.camera_id)
        return camera.sync.to_log_s(mark.video_time_s)

    def show_status(self, text: str) -> None:
        self.workspace.messages.status(text)

    def commit(self, description: str, session: Session, status: str = "", merge_key: Hashable | None = None) -> bool:
        """Makes the edit and shows `status`. Returns False if the label set is locked.

        Positions that came from the walker's body follow their heel strikes, as part of the same edit.
        """
        bodies = [(clip.camera, clip.body) for clip in self.video.clips.values() if clip.body is not None]
        with self.workspace.messages.reporting():
            session = with_positions_following(session, self.workspace.session.labels, bodies)
        is_made = self.workspace.edit(description, session, merge_key)
        if is_made and status:
            self.show_status(status)
        return is_made

    def describe(self, label: Label) -> str:
        return f"{self.index.name_of(label)[:60]} at {self.playhead.text_of(label.time_s)}"

    def go_to(self, label: Label, time_s: float | None = None) -> None:
        self.playhead.seek(label.time_s if time_s is None else time_s)
        self._pick(label)

    def add(self, description: str, label: Label) -> None:
        """Leaves the playhead alone, so that playback does not stutter. A step replaces its suggestion."""
        session = edits.with_labels(self.workspace.session, [label])
        offered = self.nearest_among(self.index.times_s("suggestions"), label.time_s, SAME_STEP_S)
        if isinstance(label, StepLabel) and offered is not None:
            session = edits.without_suggestions(session, [session.labels.suggestions[offered]])
        if self.commit(self._with_time(description, label), session, self.describe(label)):
            self._pick(label)

    def add_step(self, foot: Foot | None = None) -> None:
        """With no `foot`, the feet alternate. On an existing heel strike it only sets the foot."""
        if not self.can_label:
            return
        time_s, mark = self.moment()
        there = self._step_near(time_s, edits.SAME_MOMENT_S)
        if there is None:
            self._add_step(time_s, mark, foot)
        else:
            self.add("Set the foot", there.replace(foot=foot or there.foot, confidence=None))

    def add_step_on_signals(self, time_s: float) -> None:
        self.playhead.seek(time_s)
        self._add_step(self.playhead.time_s, None, None)

    def replace(self, description: str, old: Label, new: Label) -> None:
        session = edits.with_label_replaced(self.workspace.session, old, new)
        if self.commit(self._with_time(description, old), session, self.describe(new)):
            self._pick(new)

    def delete(self, label: Label | None = None) -> None:
        label, session = label or self.current, self.workspace.session
        if label is None:
            return self.show_status(NO_LABEL_HERE)
        if isinstance(label, StepLabel) and self.index.is_suggestion(label):
            description, session = "Reject suggestion", edits.without_suggestions(session, [label])
        else:
            description, session = "Delete label", edits.without_labels(session, [label])
        self.commit(self._with_time(description, label), session, f"Deleted: {self.describe(label)}")

    def begin_move(self, label: Label, end: str) -> Callable[[float], None]:
        """For one drag along the signals, which frees the label from its frame. It is undone as one edit."""
        before, drag = self.workspace.session, object()
        latest = before

        def move(time_s: float) -> None:
            nonlocal latest
            found = with_label_moved(before, label, end, self._reachable_s(time_s), None)
            if self.workspace.session is not latest or found is None:  # a key may have edited in mid-drag
                return
            session, moved = found
            if self.commit(self._with_time("Move label", label), session, merge_key=drag):
                latest = self.workspace.session
                self.go_to(moved, getattr(moved, end))

        return move

    def nudge(self, frames: int) -> None:
        """Moves the current label, or the nearer end of an interval, by whole frames."""
        label = self.current
        if label is None:
            return self.show_status(NO_LABEL_HERE)
        self.playhead.pause()
        end = nearer_end(label, self.playhead.time_s)
        self._move(label, end, *self._stepped(getattr(label, end), getattr(label, MARK_OF_END[end]), frames))

    def move_to_frame(self, step: StepLabel, mark: FrameMark) -> None:
        self._move(step, "time_s", self.time_of(mark), mark)

    def go_to_next_label(self, direction: int) -> None:
        here = None if self.current is None else self.index.row_of(self.current)
        if (
            here is not None
            and abs(self._reachable_s(self.index.rows[here].time_s) - self.playhead.time_s) < SAME_TIME_S
        ):
            row = here + direction if 0 <= here + direction < len(self.index.rows) else None
        else:
            row = self.next_among(self.index.row_times_s, direction)
        if row is None:
            return self.show_status("That is the last label." if direction > 0 else "That is the first label.")
        self.playhead.pause()
        self.go_to(self.index.rows[row])

    def go_to_next_mistake(self, direction: int) -> None:
        mistakes = self.index.mistakes
        if not mistakes:
            return self.show_status("No likely mistakes.")
        found = self.next_among(self.index.mistake_times_s, direction)
        number = (0 if direction > 0 else len(mistakes) - 1) if found is None else found
        self.playhead.pause()
        self.playhead.seek(mistakes[number].time_s)
        self.show_status(f"{number + 1} of {len(mistakes)}: {mistakes[number].message}")

    def next_among(self, times_s: Floats, direction: int) -> int | None:
        """The first of the sorted times that lies that way from the playhead."""
        place = int(np.searchsorted(times_s, self.playhead.time_s + direction * SAME_TIME_S)) - (direction < 0)
        return place if 0 <= place < len(times_s) else None

    def nearest_among(self, times_s: Floats, time_s: float, reach_s: float = REACH_S) -> int | None:
        first, last = np.searchsorted(times_s, [time_s - reach_s, time_s + reach_s])
        return int(first + np.abs(times_s[first:last] - time_s).argmin()) if last > first else None

    def _with_time(self, description: str, label: Label) -> str:
        """Adds the label's time to an edit's description, since an undo may act out of view."""
        return f"{description} at {self.playhead.text_of(label.time_s, 2)}"

    def _move(self, label: Label, end: str, time_s: float, mark: FrameMark | None) -> None:
        if (found := with_label_moved(self.workspace.session, label, end, time_s, mark)) is None:
            return self.show_status("Another label is on that frame.")
        session, moved = found
        if self.commit(self._with_time("Move label", label), session):
            self.go_to(moved, getattr(moved, end))

    def _add_step(self, time_s: float, mark: FrameMark | None, foot: Foot | None) -> None:
        offered = self.nearest_among(self.index.times_s("suggestions"), time_s, SAME_STEP_S)
        if foot is None and offered is not None and self.index.labels.suggestions[offered].foot != "unknown":
            foot = self.index.labels.suggestions[offered].foot
        foot = foot or foot_in_turn(self.index.labels.steps, time_s)
        self.add("Add heel strike", StepLabel(time_s=time_s, mark=mark, foot=foot))

    def _step_near(self, time_s: float, reach_s: float) -> StepLabel | None:
        place = self.nearest_among(self.index.step_times_s, time_s, reach_s)
        return None if place is None else self.index.labels.steps[place]

    def _stepped(self, time_s: float, mark: FrameMark | None, frames: int) -> tuple[float, FrameMark | None]:
        """On the active camera's frames. A label that was made on a frame never leaves the video."""
        cameras = self.workspace.cameras
        here = cameras.mark_at(time_s)
        if here is None and mark is None:
            return self._reachable_s(cameras.stepped_s(time_s, frames)), None
        if here is not None:
            is_inside_frame = time_s - self.time_of(here) > edits.SAME_MOMENT_S
            there = cameras.mark_of(here.frame + frames + (frames < 0 and is_inside_frame))
            if there is not None:
                return self.time_of(there), there
        self.show_status("The video has no such frame, or cannot be read.")
        return time_s, mark

    def _reachable_s(self, time_s: float) -> float:
        return min(max(time_s, self.playhead.start_s), self.playhead.end_s)

    def _take_labels(self) -> None:
        if self.workspace.session.labels is not self.index.labels:
            self.index = LabelIndex(self.workspace.session.labels)
            self._find_current()
            self.changed.emit()

    def _pick(self, label: Label) -> None:
        self._picked_at_s = self.playhead.time_s
        self._set_current(label)

    def _find_current(self) -> None:
        is_picked = self._picked_at_s == self.playhead.time_s
        if is_picked and self.current is not None and self.index.row_of(self.current) is not None:
            return
        self._picked_at_s = None
        row = self.nearest_among(self.index.row_times_s, self.playhead.time_s)
        self._set_current(None if row is None else self.index.rows[row])

    def _set_current(self, label: Label | None) -> None:
        if label is not self.current:
            self.current = label
            self.current_changed.emit()
