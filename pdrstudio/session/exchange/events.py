"""Labels as named events on a video's clock, which is how ELAN and BORIS see them."""

import math
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import ValidationError

from pdrstudio.session.exchange.context import ExchangeContext, Imported
from pdrstudio.session.exchange.words import foot_in, interval_named, key_of, names_heel_strike
from pdrstudio.session.footage import SNAP_S, Footage
from pdrstudio.session.labels import (
    FrameMark,
    IntervalLabel,
    Label,
    LabelSet,
    NoteLabel,
    PositionLabel,
    StepLabel,
    label_set_of,
)
from pdrstudio.video.clock import Sync

ORIGIN_PREFIX = "origin: "
_ON_SIGNALS = " (on the signals)"
_SYNC_PREFIX = "PDR Studio sync "
_POSITION = re.compile(r"x=([-+]?[\d.]+(?:e[-+]?\d+)?)\s+y=([-+]?[\d.]+(?:e[-+]?\d+)?)(?:\s+floor=([-+]?\d{1,4}))?")
_INTERVAL_NAMES = {"mode": "Mode", "activity": "Activity", "left_out": "Left out"}
NOTE = "Note"


@dataclass(frozen=True)
class Event:
    """`name` is a tier or a behaviour, and `end_s` is None for a point. `origin` is as this program wrote it."""

    name: str
    value: str
    start_s: float
    end_s: float | None = None
    origin: str = ""
    subject: str = ""
    comment: str = ""


@dataclass
class EventList:
    """One ELAN file or BORIS observation.

    Attributes:
        sync_text: How its times map to the log's clock, where this program wrote the file.
        media_starts_s: When each of `media` starts on the events' clock, where that is not 0.
        warnings: What the user should know about how it was read.
    """

    name: str
    events: list[Event] = field(default_factory=list)
    media: list[str] = field(default_factory=list)
    sync_text: str = ""
    media_starts_s: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def events_of(labels: LabelSet, context: ExchangeContext) -> EventList:
    """The labels as events on the main video's clock. With no video, times count from the start of the log."""
    ordered, footage = labels.in_time_order(), context.main_footage
    firsts_s = [*(context.log_span_s or ())[:1], *(label.time_s for label in ordered[:1])]
    sync = Sync(offset_s=min(firsts_s, default=0.0)) if footage is None else footage.camera.sync
    return EventList(
        name=labels.name,
        events=[_event_of(label, sync) for label in ordered],
        media=[] if footage is None else [str(footage.path)],
        sync_text=_SYNC_PREFIX + sync.model_dump_json(exclude_defaults=True),
    )


def import_events(
    path: Path, lists: list[EventList], context: ExchangeContext, strike_names: Collection[str] = ()
) -> Imported:
    """Events named in `strike_names` are heel strikes whatever they are called. Unknown ones become notes."""
    imported, unrecognised = Imported(), Counter[str]()
    starts_s = [event.start_s for each in lists for event in each.events]
    for each in lists:
        imported.warnings += each.warnings
        clock = _choose_clock(each, starts_s, context, imported.warnings)
        labels = []
        for event in each.events:
            origin = event.origin.removeprefix(ORIGIN_PREFIX).removesuffix(_ON_SIGNALS) or f"import:{path.name}"
            label = _label_of(event, clock, origin, is_strike=event.name in strike_names)
            if label is None:
                unrecognised[event.name] += 1
                label = _as_note(event, clock, origin)
            labels.append(label)
        imported.label_sets.append(label_set_of(each.name, labels))
    imported.unrecognised = dict(unrecognised)
    return imported


@dataclass(frozen=True)
class _Clock:
    sync: Sync
    footage: Footage | None = None
    start_s: float = 0.0

    def place(self, event: Event, time_s: float) -> tuple[float, FrameMark | None]:
        time_s -= self.start_s
        mark = None if self.footage is None or event.origin.endswith(_ON_SIGNALS) else self.footage.mark_at(time_s)
        return self.sync.to_log_s(time_s if mark is None else mark.video_time_s), mark


def _event_of(label: Label, sync: Sync) -> Event:
    on_frames = (label.start_mark or label.end_mark) if isinstance(label, IntervalLabel) else label.mark
    origin = ORIGIN_PREFIX + label.origin + ("" if on_frames else _ON_SIGNALS)
    start_s = sync.to_video_s(label.time_s)
    if isinstance(label, StepLabel):
        return Event("Heel strike", label.foot, start_s, origin=origin)
    if isinstance(label, PositionLabel):
        floor = "" if label.floor is None else f" floor={label.floor}"
        return Event("Position", f"x={label.x_m:.4f} y={label.y_m:.4f}{floor}", start_s, origin=origin)
    if isinstance(label, NoteLabel):
        return Event(NOTE, label.text, start_s, origin=origin)
    return Event(_INTERVAL_NAMES[label.kind], label.value, start_s, sync.to_video_s(label.end_s), origin)


def _choose_clock(
    events: EventList, file_times_s: list[float], context: ExchangeContext, warnings: list[str]
) -> _Clock:
    """Decides which clock the events are on. With no video, all of the file's times decide together."""
    written = _sync_in(events.sync_text)
    footage = context.footage_named(events.media)
    if written is not None:
        sync = None if footage is None else footage.camera.sync
        if sync is not None and (sync.is_set or abs(sync.offset_s - written.offset_s) < SNAP_S):
            return _Clock(sync, footage)
        return _Clock(written)
    if footage is None and context.main_footage is not None:
        footage = context.main_footage
        warnings.append(
            f"The file names none of the session's videos, so its times are taken as {footage.path.name}'s."
        )
    if footage is not None:
        starts_s = (at_s for name, at_s in events.media_starts_s.items() if context.footage_named([name]) is footage)
        return _Clock(footage.camera.sync, footage, next(starts_s, 0.0))
    first_s, last_s = context.log_span_s or (0.0, math.inf)
    on_log_clock = all(first_s - 1 <= time_s <= last_s + 1 for time_s in file_times_s)
    taken_as = "the log's own" if on_log_clock else "seconds from the start of the log"
    warnings.append(f"The session has no video, so the file's times are taken as {taken_as}.")
    return _Clock(Sync(offset_s=0.0 if on_log_clock else first_s))


def _sync_in(text: str) -> Sync | None:
    try:
        return Sync.model_validate_json(text.removeprefix(_SYNC_PREFIX)) if text.startswith(_SYNC_PREFIX) else None
    except ValidationError:
        return None


def _label_of(event: Event, clock: _Clock, origin: str, *, is_strike: bool) -> Label | None:
    time_s, mark = clock.place(event, event.start_s)
    if not is_strike:
        if key_of(event.name) in ("note", "notes", "comment", "comments"):
            return NoteLabel(time_s=time_s, mark=mark, origin=origin, text=event.value or event.comment)
        if (place := _position_in(event.value)) is not None:
            return PositionLabel(time_s=time_s, mark=mark, origin=origin, x_m=place[0], y_m=place[1], floor=place[2])
        if event.end_s is not None and (named := interval_named(event.name, event.value)) is not None:
            end_s, end_mark = clock.place(event, event.end_s)
            ends = {"start_s": time_s, "start_mark": mark, "end_s": max(end_s, time_s), "end_mark": end_mark}
            return IntervalLabel.model_validate({"kind": named[0], "value": named[1], "origin": origin, **ends})
    if is_strike or names_heel_strike(event.name, event.value, lasts=event.end_s is not None):
        return StepLabel(time_s=time_s, mark=mark, origin=origin, foot=foot_in(event.value, event.name, event.subject))
    return None


def _position_in(text: str) -> tuple[float, float, int | None] | None:
    found = _POSITION.fullmatch(text.strip())
    if found is None:
        return None
    try:
        x_m, y_m = float(found[1]), float(found[2])
    except ValueError:
        return None
    return (x_m, y_m, None if found[3] is None else int(found[3])) if math.isfinite(x_m + y_m) else None


def _as_note(event: Event, clock: _Clock, origin: str) -> NoteLabel:
    time_s, mark = clock.place(event, event.start_s)
    text = ": ".join(filter(None, (event.name, event.value, event.comment)))
    lasting = "" if event.end_s is None else f" ({event.end_s - event.start_s:.2f} s)"
    return NoteLabel(time_s=time_s, mark=mark, origin=origin, text=text + lasting)
