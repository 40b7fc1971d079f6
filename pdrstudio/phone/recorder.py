"""One recording, from the first request to the saved session. The command and the window both use it."""

import math
import threading
import time
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue

from pdrstudio.common.errors import InputError
from pdrstudio.floorplan.loaded import LoadedPlan
from pdrstudio.phone.connection import Connection
from pdrstudio.phone.journal import Journal
from pdrstudio.phone.merging import Merger
from pdrstudio.phone.messages import Message, Phone
from pdrstudio.phone.monitor import SensorState
from pdrstudio.phone.ordering import HOLD_S, ReorderBuffer
from pdrstudio.phone.session_writer import JOURNAL_FOLDER, SessionWriter
from pdrstudio.phone.tracker_thread import LiveTrack, TrackerThread
from pdrstudio.phone.waypoints import with_marks
from pdrstudio.recording.checks import SIGN_GUESSED
from pdrstudio.recording.model import Mark, Recording
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.runs.inputs.walk import load_walk, spec_of_session
from pdrstudio.runs.settings import apply_settings
from pdrstudio.session.document import Session
from pdrstudio.tracking.live.tracker import LiveTracker
from pdrstudio.tracking.method import Method

_IDLE_S, _RETRY_S = 0.05, 3.0
_SIGN_UNCERTAIN = "Which way is up is uncertain, so the track may be mirrored. Turn on Orientation in Sensor Logger."


class Recorder:
    """It records from when it is made, which may raise `InputError`, until `stop`. Any thread may look at it."""

    def __init__(
        self,
        folder: Path,
        phone: Phone,
        template: Session,
        *,
        template_folder: Path | None = None,
        plan: LoadedPlan | None = None,
        keep_clouds: bool = False,
        hold_s: float = HOLD_S,
    ) -> None:
        """`template` is a session with no log. Its paths are relative to `template_folder`, or else to `folder`."""
        self.folder, self.phone = folder, phone
        self._method, _ = apply_settings(template.method.name, template.method.settings)
        self._plan, self._keep_clouds = plan, keep_clouds
        self._inbox: SimpleQueue[Message | Mark | None] = SimpleQueue()
        self._reorder, self._merger = ReorderBuffer(hold_s), Merger()
        self._marks: dict[Mark, None] = {}
        self._first_s, self._retry_at_s = math.inf, -math.inf
        self._tracker: TrackerThread | None = None
        self._problems: dict[str, str] = {}
        self._journal = Journal(folder / JOURNAL_FOLDER)
        sign = ColumnMapping(acceleration_sign=phone.acceleration_sign)
        self._writer = SessionWriter(folder, template, template_folder or folder, sign)
        try:
            self._connection = Connection(phone, self._journal, self._inbox.put)
        except BaseException:
            self._writer.release()
            raise
        self._has_finished = False
        self._thread = threading.Thread(target=self._assemble, name="recorder", daemon=True)
        self._thread.start()

    @property
    def session(self) -> Session:
        return self._writer.session

    @property
    def recording(self) -> Recording | None:
        return self._merger.recording

    @property
    def length_s(self) -> float:
        return 0.0 if (rows := self.recording) is None else float(rows.time_s[-1] - rows.time_s[0])

    @property
    def live_track(self) -> LiveTrack | None:
        return None if self._tracker is None else self._tracker.live_track

    @property
    def has_samples(self) -> bool:
        return self._first_s < math.inf

    def sensors(self) -> list[SensorState]:
        return self._connection.monitor.states(time.monotonic())

    def problems(self) -> list[str]:
        """The present problems, the most serious first."""
        late = self._merger.problem and f"{self._merger.problem} The log will hold all that came."
        own, tracking = self._problems.copy().values(), self._tracker and self._tracker.problem
        return [str(each) for each in (self._journal.error, *own, tracking, self.phone.problem, late) if each]

    def mark(self) -> bool:
        """Marks the next waypoint. Returns False before the first sample, when the phone's time is not known."""
        if (time_s := self._connection.monitor.phone_time_s(time.monotonic())) is not None:
            self._inbox.put(Mark(time_s, ""))
        return time_s is not None

    def stop(self) -> bool:
        """Returns whether any sample came, and so a session was made. It can be repeated after an `InputError`."""
        self._connection.close()
        self._inbox.put(None)
        self._thread.join()
        try:
            if self.has_samples:
                # If the merged rows lack something, the journal stays the log, and the log reader reports on it.
                is_enough = self._has_finished and not self._merger.problem and "sign" not in self._problems
                self._writer.finish(self.recording if is_enough or self._journal.error else None)
        finally:
            self._writer.release()
            if self._tracker is not None:
                self._tracker.finish()
        return self.has_samples

    def _assemble(self) -> None:
        while not self._has_finished:
            has_ended, is_changed = self._read_inbox()
            if is_changed and self.has_samples:
                self._save()
            for message in self._reorder.due(math.inf if has_ended else time.monotonic()):
                self._merger.add(message.samples)
            if (
                not self._merger.has_streams
                and self._merger.has_warmed_up
                and (has_ended or time.monotonic() > self._retry_at_s)
            ):
                self._start_tracking()
            if self._merger.has_streams:
                self._merger.merge(is_last=has_ended)
            if self._tracker is not None:
                self._tracker.offer(self.recording)
            self._has_finished = has_ended

    def _read_inbox(self) -> tuple[bool, bool]:
        """Whether the recording has ended, and whether its session has changed."""
        before, items = (self._first_s, len(self._marks)), []
        with suppress(Empty):
            items.append(self._inbox.get(timeout=_IDLE_S))
            items += [self._inbox.get() for _ in range(self._inbox.qsize())]
        for item in items:
            if isinstance(item, Message):
                self._reorder.add(item, time.monotonic())
                self._marks |= dict.fromkeys(item.marks)
                self._first_s = min([self._first_s, *(float(rows[:, 0].min()) for rows in item.samples.values())])
            elif item is not None:
                self._marks[item] = None
        return None in items, before != (self._first_s, len(self._marks))

    def _save(self) -> None:
        try:
            self._writer.save(with_marks(self.session, self._marks, self._first_s))
            self._problems["saving"] = ""
        except InputError as error:
            self._problems["saving"] = str(error)

    def _start_tracking(self) -> None:
        """Reads the first seconds as any log is read, so that the tracker gets the same input as in `run`."""
        try:
            loaded = load_walk(spec_of_session(self.folder, self.session), plan=self._plan)
        except InputError as error:
            self._problems["opening"] = f"Nothing can be tracked yet. {error}"
            self._retry_at_s = time.monotonic() + _RETRY_S
            return
        self._problems["opening"] = ""
        self._merger.choose_streams(loaded.log.uncalibrated or loaded.log.recording)
        if any(each.code == SIGN_GUESSED.code and each.severity != "note" for each in loaded.log.findings):
            self._problems["sign"] = _SIGN_UNCERTAIN
        if isinstance(self._method, Method):
            seed = self.session.method.seed
            tracker = LiveTracker(loaded.walk, self._method, seed=seed, keep_clouds=self._keep_clouds, for_replay=False)
            self._tracker = TrackerThread(tracker)
        else:
            self._problems["opening"] = f"{self._method.name} needs the whole walk, so it is run at the end."
