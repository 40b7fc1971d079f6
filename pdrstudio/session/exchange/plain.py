"""Labels as a CSV table on the log's clock.

It reads its own export, and the simple tables that people keep: `t` or `frame` or `video_t` for heel strikes, with
`x,y` or `along_route_m` for positions.
"""

import math
from pathlib import Path

from pdrstudio.common.errors import InputError
from pdrstudio.common.tables import Table
from pdrstudio.common.vocabulary import ACTIVITIES, MODES
from pdrstudio.session.exchange.context import ExchangeContext, Imported
from pdrstudio.session.exchange.spreadsheets import write_table
from pdrstudio.session.exchange.words import foot_in, interval_named, key_of, names_heel_strike
from pdrstudio.session.footage import SNAP_S, Footage
from pdrstudio.session.labels import (
    FrameMark,
    IntervalLabel,
    Label,
    LabelSet,
    NoteLabel,
    Point,
    PositionLabel,
    StepLabel,
    label_set_of,
)
from pdrstudio.session.positions import step_lengths_m
from pdrstudio.session.route import corner_distances_m, points_along

HEADER = (
    *("kind", "t", "end_t", "foot", "value", "x", "y", "along_route_m", "step_length_m"),
    *("made_on", "video", "frame", "video_t", "end_video_t", "origin", "floor"),
)
_ALIASES = {
    "t": ("time", "time_s", "t_s", "log_time", "timestamp", "start", "start_t"),
    "end_t": ("end",),
    "video_t": ("video_time",),
    "foot": ("side",),
    "value": ("note", "text", "comment"),
    "along_route_m": ("distance", "distance_m"),
}
_NUMBERS = ("t", "end_t", "x", "y", "along_route_m", "frame", "video_t", "end_video_t", "floor")
COLUMNS = (*HEADER, *(name for names in _ALIASES.values() for name in names))
TIMES = ("t", "frame", "video_t", *_ALIASES["t"], *_ALIASES["video_t"])
_VALUES = {"mode": MODES, "activity": ACTIVITIES}
_Cells = dict[str, object]


def write_plain(path: Path, labels: LabelSet, context: ExchangeContext) -> None:
    lengths_m = dict(zip(map(id, labels.steps), step_lengths_m(labels).round(4).tolist(), strict=True))
    rows = [
        {**_value_cells(label), **_time_cells(label, context), "step_length_m": lengths_m.get(id(label))}
        for label in labels.in_time_order()
    ]
    rows += [{"kind": "route", "x": x_m, "y": y_m} for x_m, y_m in labels.route_m]
    write_table(path, HEADER, ([row.get(column) for column in HEADER] for row in rows))


def read_plain(table: Table, context: ExchangeContext) -> Imported:
    if table.has("ax") or table.has("lx"):
        raise InputError(table.path, "this is a sensor log, with a row for each sample", "choose a table of labels")
    reader = _Reader(table, context)
    labels = [label for row in range(len(table)) for label in reader.labels_in(row)]
    return Imported([label_set_of(table.path.stem, labels).replace(route_m=reader.route_m)])


def _value_cells(label: Label) -> _Cells:
    if isinstance(label, StepLabel):
        return {"kind": "step", "foot": label.foot}
    if isinstance(label, PositionLabel):
        place = {"x": label.x_m, "y": label.y_m, "along_route_m": label.along_route_m, "floor": label.floor}
        return {"kind": "position", **place}
    if isinstance(label, NoteLabel):
        return {"kind": "note", "value": label.text}
    return {"kind": label.kind, "value": label.value, "end_t": label.end_s}


def _time_cells(label: Label, context: ExchangeContext) -> _Cells:
    """A label made on the signals is also given the frame of the main video that it falls in."""
    mark = label.mark
    cells: _Cells = {"t": label.time_s, "origin": label.origin, "made_on": "signals" if mark is None else "frame"}
    footage = context.main_footage
    if mark is not None:
        footage = next((each for each in context.footage if each.camera.id == mark.camera_id), None)
        cells |= {"frame": mark.frame, "video_t": mark.video_time_s}
    elif footage is not None:
        video_time_s = footage.camera.sync.to_video_s(label.time_s)
        cells |= {"frame": footage.frame_at(video_time_s), "video_t": round(video_time_s, 6)}
    if footage is not None:
        cells["video"] = footage.path.name
        if isinstance(label, IntervalLabel) and label.end_mark and label.end_mark.camera_id == footage.camera.id:
            cells["end_video_t"] = label.end_mark.video_time_s
    return cells


class _Reader:
    def __init__(self, table: Table, context: ExchangeContext) -> None:
        self._table, self._context = table, context
        found = {
            name: next((title for title in (name, *_ALIASES.get(name, ())) if table.has(title)), None)
            for name in HEADER
        }
        if not (found["t"] or found["frame"] or found["video_t"]):
            cause = f"it has no column of times (its header is: {', '.join(table.titles)[:120]})"
            raise InputError(table.path, cause, "name one 't' for log time, 'video_t' for video time, or 'frame'")
        self._texts = {name: table.texts(title) if title else [""] * len(table) for name, title in found.items()}
        self._numbers = {
            name: table.numbers(title).tolist() if (title := found[name]) else [math.nan] * len(table)
            for name in _NUMBERS
        }
        self._has_feet = found["foot"] is not None
        corners = [row for row, kind in enumerate(self._texts["kind"]) if key_of(kind) == "route"]
        self.route_m = tuple((self._needed(row, "x"), self._needed(row, "y")) for row in corners)
        self.route_m = self.route_m or context.route_m

    def labels_in(self, row: int) -> list[Label]:
        kind, value = self._texts["kind"][row], self._texts["value"][row]
        if key_of(kind) == "route":
            return []
        origin = self._texts["origin"][row] or f"import:{self._table.path.name}"
        time_s, mark = self._start(row)
        moment = {"time_s": time_s, "mark": mark, "origin": origin}
        step = StepLabel.model_validate({**moment, "foot": foot_in(self._texts["foot"][row], kind)})
        has_position = any(self._has(row, name) for name in ("x", "y", "along_route_m"))
        if key_of(kind) == "note":
            return [NoteLabel.model_validate({**moment, "text": value})]
        if key_of(kind) == "position" or (not kind and has_position):
            position = PositionLabel.model_validate({**moment, **self._position(row), "floor": self._floor(row)})
            return [step, position] if not kind and self._has_feet else [position]
        if names_heel_strike(kind, "", lasts=self._has(row, "end_t")) or not (kind or self._has(row, "end_t")):
            return [step]
        named = interval_named(kind, value)
        if named is None and key_of(kind) in _VALUES:
            cause = f"{value[:60]!r} is no {key_of(kind)}" if value else f"this {key_of(kind)} has no value"
            raise self._error(row, cause, f"put one of {', '.join(_VALUES[key_of(kind)])} in the column 'value'")
        if named is None:
            fix = f"use step, position, note or left_out, or a mode or activity from {', '.join(MODES + ACTIVITIES)}"
            raise self._error(row, f"{f'{kind} {value}'.strip()[:60]!r} is no kind of label", fix)
        end_s, end_mark = self._moment(row, self._needed(row, "end_t"), self._numbers["end_video_t"][row])
        if end_s < time_s:
            raise self._error(row, "the interval ends before it starts", "correct its times")
        ends = {"start_s": time_s, "start_mark": mark, "end_s": end_s, "end_mark": end_mark}
        return [IntervalLabel.model_validate({"kind": named[0], "value": named[1], "origin": origin, **ends})]

    def _start(self, row: int) -> tuple[float, FrameMark | None]:
        time_s, video_time_s = self._numbers["t"][row], self._numbers["video_t"][row]
        if self._has(row, "t"):
            on_frame = key_of(self._texts["made_on"][row]) == "frame"
            return self._moment(row, time_s, video_time_s if on_frame else math.nan)
        if not (self._has(row, "frame") or self._has(row, "video_t")):
            raise self._error(row, "it has no time", "fill it in or remove the line")
        footage = self._footage(row) or self._context.main_footage
        if footage is None:
            raise self._error(row, "it is placed by the video, and the session has none", "add the video first")
        if self._has(row, "frame"):
            frame = self._numbers["frame"][row]
            if not (frame.is_integer() and 0 <= frame < len(footage.times_s)):
                fix = f"give frames from 0 to {len(footage.times_s) - 1}"
                raise self._error(row, f"{footage.path.name} has no frame {frame:g}", fix)
            video_time_s = float(footage.times_s[int(frame)])
        mark = footage.mark_at(video_time_s)
        return footage.camera.sync.to_log_s(video_time_s if mark is None else mark.video_time_s), mark

    def _moment(self, row: int, time_s: float, video_time_s: float) -> tuple[float, FrameMark | None]:
        """The log time and frame of a row. The video time is preferred, unless the video is not synced yet."""
        footage = self._footage(row)
        mark = None if footage is None or math.isnan(video_time_s) else footage.mark_at(video_time_s)
        if footage is None or mark is None:
            return time_s, None
        synced_s = footage.camera.sync.to_log_s(mark.video_time_s)
        return (synced_s, mark) if footage.camera.sync.is_set or abs(synced_s - time_s) < SNAP_S else (time_s, None)

    def _position(self, row: int) -> _Cells:
        on_route = self._has(row, "along_route_m") and len(self.route_m) > 1
        if not on_route and self._has(row, "along_route_m") and not self._has(row, "x"):
            raise self._error(row, "it gives a distance, and there is no route", "draw the route on the plan first")
        if not on_route:
            return {"x_m": self._needed(row, "x"), "y_m": self._needed(row, "y")}
        along_m, length_m = self._numbers["along_route_m"][row], corner_distances_m(self.route_m)[-1]
        point_m: Point = tuple(points_along(self.route_m, along_m)[0].tolist())
        if self._has(row, "x"):
            x_m, y_m = self._needed(row, "x"), self._needed(row, "y")
            return {"x_m": x_m, "y_m": y_m, "along_route_m": along_m if math.dist(point_m, (x_m, y_m)) < 0.01 else None}
        if not 0 <= along_m <= length_m + 0.01:
            raise self._error(
                row, f"{along_m:g} m is off the route of {length_m:.2f} m", "give metres, or extend the route"
            )
        return {"x_m": point_m[0], "y_m": point_m[1], "along_route_m": along_m}

    def _floor(self, row: int) -> int | None:
        floor = self._numbers["floor"][row]
        if self._has(row, "floor") and not floor.is_integer():
            raise self._error(row, f"floor {floor:g} is not a whole number", "give the floor's number, or none")
        return int(floor) if self._has(row, "floor") else None

    def _footage(self, row: int) -> Footage | None:
        return self._context.footage_named([self._texts["video"][row]])

    def _has(self, row: int, name: str) -> bool:
        return not math.isnan(self._numbers[name][row])

    def _needed(self, row: int, name: str) -> float:
        if not self._has(row, name):
            raise self._error(row, f"it has no {name}", "fill it in or remove the line")
        return self._numbers[name][row]

    def _error(self, row: int, cause: str, fix: str) -> InputError:
        return InputError(self._table.path, f"line {self._table.line_of(row)}: {cause}", fix)
