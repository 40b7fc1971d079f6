"""BORIS's exported events.

It reads the tabular export (a row for each point, start and stop; old releases put title rows above it and call the
column "Status") and the aggregated one (a row for each event). It writes the tabular one.
"""

import dataclasses
import math
import re
from pathlib import Path

from pdrstudio.common.errors import InputError
from pdrstudio.common.numerals import is_number, parse_number
from pdrstudio.common.tables import Table, write_csv
from pdrstudio.common.text import read_text
from pdrstudio.session.exchange.events import NOTE, ORIGIN_PREFIX, Event, EventList

COLUMNS = (
    *("observation id", "description", "time offset (s)", "subject", "behavior", "behavior type", "status", "time"),
    *("start (s)", "stop (s)", "media file name", "media file path", "media file", "comment", "comment start"),
)
_HEADER = (
    *("Observation id", "Description", "Observation type", "Source", "Time offset (s)", "Subject", "Behavior"),
    *("Behavioral category", "Modifier #1", "Modifier #2", "Behavior type", "Time", "Media file name", "Comment"),
)
_OFFSET_TITLE = re.compile(r'^"?time offset \(s\)"?\s*[,;\t]\s*"?(-?\d+(?:\.\d+)?)', re.IGNORECASE | re.MULTILINE)


def write_boris(path: Path, events: EventList) -> None:
    media = events.media[0] if events.media else "NA"
    source = ("Media file(s)", f"player #1:{media}") if events.media else ("Live observation", "NA")
    moments = []
    for event in events.events:
        if event.end_s is None:
            moments.append((event.start_s, "POINT", event))
        else:
            moments += [(event.start_s, "START", event), (event.end_s, "STOP", event)]
    rows = []
    for time_s, status, event in sorted(moments, key=lambda moment: moment[0]):
        modifier, comment = ("", event.value) if event.name == NOTE else (event.value, "")
        behaviour = ("", event.name, "", modifier, event.origin, status)
        rows.append((events.name, events.sync_text, *source, 0, *behaviour, round(time_s, 6), media, comment))
    write_csv(path, _HEADER, rows)


def read_boris(table: Table) -> tuple[list[EventList], list[str]]:
    """A list for each observation."""
    is_aggregated = table.has("start (s)")
    starts_s = table.numbers("start (s)" if is_aggregated else "time").tolist()
    stops_s = table.numbers("stop (s)").tolist() if is_aggregated else starts_s
    statuses = [status.upper() for status in _first_of(table, "status", "behavior type")]
    observations, descriptions = _first_of(table, "observation id"), _first_of(table, "description")
    media = _first_of(table, "media file name", "media file path", "media file")
    names, subjects = table.texts("behavior"), _first_of(table, "subject")
    comments = _first_of(table, "comment", "comment start")
    modifiers = [table.texts(column) for column in table.columns if column.startswith("modifier")]
    offsets_s = _offsets_s(table)

    lists: dict[str, EventList] = {}
    started: dict[tuple[str, ...], Event] = {}
    for row, observation in enumerate(observations):
        if math.isnan(starts_s[row]) or not names[row]:
            cause = f"line {table.line_of(row)} has no {'time' if names[row] else 'behavior'}"
            raise InputError(table.path, cause, "fill it in or remove the line")
        if observation not in lists:
            lists[observation] = EventList(observation or table.path.stem, [], [media[row]], descriptions[row])
        into = lists[observation]
        cells = [column[row] for column in modifiers if column[row] not in ("", "None")]
        origin = next((cell for cell in cells if cell.startswith(ORIGIN_PREFIX)), "")
        value = " ".join(cell for cell in cells if cell != origin)
        start_s, stop_s = starts_s[row] - offsets_s[row], stops_s[row] - offsets_s[row]
        key = (observation, subjects[row], names[row], value)
        if statuses[row] == "STOP":
            if (first := started.pop(key, None)) is not None:
                into.events.append(dataclasses.replace(first, end_s=start_s))
            continue
        end_s = stop_s if stop_s > start_s else None
        event = Event(names[row], value, start_s, end_s, origin, subjects[row], comments[row])
        if statuses[row] != "START":
            into.events.append(event)
            continue
        if key in started:
            into.events.append(dataclasses.replace(started[key], end_s=start_s))
        started[key] = event
    for (observation, *_), event in started.items():
        lists[observation].events.append(event)
    warnings = [f"{len(started)} states start and never stop, so they were taken as points."] if started else []
    return list(lists.values()), warnings


def _first_of(table: Table, *columns: str) -> list[str]:
    return next((table.texts(column) for column in columns if table.has(column)), [""] * len(table))


def _offsets_s(table: Table) -> list[float]:
    """BORIS adds the observation's offset to the video's time as each event is coded."""
    if table.has("time offset (s)"):
        return [parse_number(cell) if cell and is_number(cell) else 0.0 for cell in table.texts("time offset (s)")]
    found = _OFFSET_TITLE.search(read_text(table.path))
    return [float(found[1]) if found else 0.0] * len(table)
