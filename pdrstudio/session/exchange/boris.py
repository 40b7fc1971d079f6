"""BORIS's tables of events.

It reads the tabular export (a row for each point, start and stop; old releases put title rows above it and call the
column "Status"), the aggregated one (a row for each event), and the sheet that BORIS imports. That sheet is what it
writes as a workbook. As CSV, which BORIS cannot import, it writes the tabular export.
"""

import dataclasses
import math
import re
from collections.abc import Iterable
from itertools import accumulate
from pathlib import Path
from typing import Literal

from pdrstudio.common.errors import InputError
from pdrstudio.common.numerals import is_number, parse_number
from pdrstudio.common.tables import Table
from pdrstudio.session.exchange.events import NOTE, ORIGIN_PREFIX, Event, EventList
from pdrstudio.session.exchange.spreadsheets import WORKBOOK_SUFFIXES, write_table
from pdrstudio.session.exchange.words import interval_named

Status = Literal["POINT", "START", "STOP", "TOGGLE"]
"""A state's first toggle starts it, and the next stops it."""

COLUMNS = (
    *("observation id", "description", "time offset (s)", "subject", "behavior", "behavior type", "status", "time"),
    *("start (s)", "stop (s)", "media file name", "media file path", "media file", "comment", "comment start"),
    *("code", "modifier"),
)
_TABULAR = (
    *("Observation id", "Description", "Observation type", "Source", "Time offset (s)", "Subject", "Behavior"),
    *("Behavioral category", "Modifier #1", "Modifier #2", "Behavior type", "Time", "Media file name", "Comment"),
)
# BORIS reads the first five columns. The rest let this program import the file again without loss.
_IMPORTABLE = (
    *("time", "subject", "code", "modifier", "comment"),
    *("status", "observation id", "media file name", "description"),
)
HEADERS = (_TABULAR, _IMPORTABLE)
_STATUSES: dict[str, Status] = {"START": "START", "STOP": "STOP"}


def write_boris(path: Path, events: EventList) -> list[str]:
    """Writes the events, and returns warnings for the user."""
    media = Path(events.media[0]).name if events.media else "NA"
    source = ("Media file(s)", f"player #1:{media}") if events.media else ("Live observation", "NA")
    moments = []
    for event in events.events:
        if event.end_s is None:
            moments.append((event.start_s, "POINT", event))
        else:
            moments += [(event.start_s, "START", event), (event.end_s, "STOP", event)]
    is_importable = path.suffix.lower() in WORKBOOK_SUFFIXES
    rows: list[tuple[object, ...]] = []
    for time_s, status, event in sorted(moments, key=lambda moment: moment[0]):
        modifier, comment = ("", event.value) if event.name == NOTE else (event.value, "")
        if is_importable:
            texts = (event.origin, comment) if event.name == NOTE else (modifier, event.origin)
            rows.append((round(time_s, 6), "", event.name, *texts, status, events.name, media, events.sync_text))
        else:
            behaviour = ("", event.name, "", modifier, event.origin, status)
            rows.append((events.name, events.sync_text, *source, 0, *behaviour, round(time_s, 6), media, comment))
    write_table(path, _IMPORTABLE if is_importable else _TABULAR, rows)
    return [] if is_importable else ["BORIS itself imports only workbooks. For that, give a name that ends in .xlsx."]


def is_boris(table: Table) -> bool:
    return table.has("behavior") or (table.has("code") and table.has("time"))


def read_boris(table: Table, text: str) -> list[EventList]:
    """A list for each observation. `text` is the whole sheet, with its title rows."""
    is_aggregated = table.has("start (s)")
    starts_s = table.numbers("start (s)" if is_aggregated else "time").tolist()
    stops_s = table.numbers("stop (s)").tolist() if is_aggregated else starts_s
    statuses = [status.upper() for status in _first_of(table, "status", "behavior type")]
    observations, offsets = (_column_or_title(table, text, name) for name in ("observation id", "time offset (s)"))
    names, subjects = _first_of(table, "behavior", "code"), _first_of(table, "subject")
    comments = _first_of(table, "comment", "comment start")
    modifiers = [table.texts(column) for column in table.columns if column.startswith("modifier")]

    rows_of: dict[str, list[int]] = {}
    for row, observation in enumerate(observations):
        if math.isnan(starts_s[row]) or not names[row]:
            cause = f"line {table.line_of(row)} has no {'time' if names[row] else 'behavior'}"
            raise InputError(table.path, cause, "fill it in or remove the line")
        rows_of.setdefault(observation, []).append(row)

    def coded(row: int) -> tuple[Event, Status]:
        # BORIS adds the observation's offset to the video's time as each event is coded.
        offset_s = parse_number(offsets[row]) if offsets[row] and is_number(offsets[row]) else 0.0
        cells = "|".join(column[row] for column in modifiers)
        event = event_of(starts_s[row] - offset_s, subjects[row], names[row], cells, comments[row])
        if stops_s[row] > starts_s[row]:
            return dataclasses.replace(event, end_s=stops_s[row] - offset_s), "POINT"
        if not statuses[row] and interval_named(event.name, event.value):  # only the ethogram would know its states
            return event, "TOGGLE"
        return event, _STATUSES.get(statuses[row], "POINT")

    descriptions = _first_of(table, "description")
    return [
        event_list(name or table.path.stem, map(coded, rows), _media_starts_s(table, rows[0]), descriptions[rows[0]])
        for name, rows in rows_of.items()
    ]


def event_of(time_s: float, subject: str, name: str, modifiers: str, comment: str) -> Event:
    """Builds an event. An origin that this program wrote is separated from the modifiers or the comment."""
    cells = [cell for cell in modifiers.split("|") if cell not in ("", "None")]
    origin = next((cell for cell in (*cells, comment) if cell.startswith(ORIGIN_PREFIX)), "")
    value = " ".join(cell for cell in cells if cell != origin)
    return Event(name, value, time_s, None, origin, subject, "" if comment == origin else comment)


def event_list(
    observation: str, coded: Iterable[tuple[Event, Status]], media_starts_s: dict[str, float], sync_text: str = ""
) -> EventList:
    """Joins each state's start to its stop."""
    events = []
    started: dict[tuple[str, str, str], Event] = {}
    for event, status in coded:
        key = (event.subject, event.name.casefold(), event.value.casefold())
        if status == "POINT":
            events.append(event)
            continue
        first = started.pop(key, None)
        if first is not None:
            events.append(dataclasses.replace(first, end_s=event.start_s))
        if status == "START" or (status == "TOGGLE" and first is None):
            started[key] = event
    # A state that never stops lasts no time, so that it is not mistaken for a point.
    events += [dataclasses.replace(event, end_s=event.start_s) for event in started.values()]
    unpaired = f"In “{observation}”, {len(started)} of the states start and never stop, so they last no time."
    warnings = [unpaired] if started else []
    return EventList(observation, events, list(media_starts_s), sync_text, media_starts_s, warnings)


def _first_of(table: Table, *columns: str) -> list[str]:
    return next((table.texts(column) for column in columns if table.has(column)), [""] * len(table))


def _column_or_title(table: Table, text: str, name: str) -> list[str]:
    if table.has(name):
        return table.texts(name)
    title = re.search(rf'^"?{re.escape(name)}"? *([,;\t]) *"?(.*?)"?(\1|\r?$)', text, re.IGNORECASE | re.MULTILINE)
    return [title[2] if title else ""] * len(table)


def _media_starts_s(table: Table, row: int) -> dict[str, float]:
    """The files of the first player, which follow each other on one clock."""
    source, lengths = (_first_of(table, name)[row].partition("|")[0] for name in ("source", "media duration (s)"))
    files, lengths_s = source.removeprefix("player #1:").split(";"), lengths.split(";")
    if len(files) == len(lengths_s) > 1 and all(length and is_number(length) for length in lengths_s):
        return dict(zip(files, accumulate(map(parse_number, lengths_s), initial=0.0), strict=False))
    return {_first_of(table, "media file name", "media file path", "media file")[row]: 0.0}
