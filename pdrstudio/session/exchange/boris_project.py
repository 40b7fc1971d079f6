"""BORIS's project files: JSON with an ethogram, which says what is a state, and any number of observations."""

import json
import math
from pathlib import Path
from typing import Any

from pdrstudio.common.errors import InputError
from pdrstudio.session.exchange.boris import Status, event_list, event_of
from pdrstudio.session.exchange.context import ExchangeContext
from pdrstudio.session.exchange.events import Event, EventList

_SAVE_AGAIN = "save it again from BORIS"


def read_boris_project(path: Path, text: str, context: ExchangeContext) -> list[EventList]:
    """The observations of the session's videos or, where there are none, all that have events."""
    try:
        project = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(path, f"not valid JSON ({error})", f"if it is a BORIS project, {_SAVE_AGAIN}") from error
    if not {"observations", "behaviors_conf"} <= project.keys():
        raise InputError(path, "this is not a BORIS project", "choose a .boris file, an ELAN file or a table")
    try:
        states = {
            each["code"].strip().casefold()
            for each in project["behaviors_conf"].values()
            if "state" in each["type"].lower()
        }
        observations = [
            (name, observation, _media_starts_s(observation))
            for name, observation in project["observations"].items()
            if observation["events"]
            and observation.get("type") != "IMAGES"  # an observation of still images has no times
        ]
        chosen = [each for each in observations if context.footage_named(each[2])] or observations
        lists = []
        for name, observation, media in chosen:
            offset_s = float(observation.get("time offset") or 0)
            offset_s += min(_creation_times_s(observation).values(), default=0)
            coded = [_coded(row, offset_s, states) for row in observation["events"]]
            lists.append(event_list(name, sorted(coded, key=lambda each: each[0].start_s), media))
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(path, "its observations cannot be read", _SAVE_AGAIN) from error
    if others := len(observations) - len(chosen):
        lists[0].warnings.append(f"Left out: {others} of the observations, which show none of this session's videos.")
    return lists


def _coded(row: list[Any], offset_s: float, states: set[str]) -> tuple[Event, Status]:
    time_s, (subject, name, modifiers, comment) = float(row[0]) - offset_s, (str(cell).strip() for cell in row[1:5])
    if not math.isfinite(time_s):
        raise ValueError("an event has no time")
    return event_of(time_s, subject, name, modifiers, comment), "TOGGLE" if name.casefold() in states else "POINT"


def _creation_times_s(observation: dict[str, Any]) -> dict[str, float]:
    """The Unix time of each file's start, if BORIS was told to add it to the times of the events."""
    dates = observation.get("media_info", {}).get("media_creation_time", {})
    return {file: float(date) for file, date in dates.items() if observation.get("media_creation_date_as_offset")}


def _media_starts_s(observation: dict[str, Any]) -> dict[str, float]:
    """Each player starts at its own offset, and plays its files one after the other."""
    if dates_s := _creation_times_s(observation):
        return {file: date_s - min(dates_s.values()) for file, date_s in dates_s.items()}
    facts = observation.get("media_info", {})
    starts_s: dict[str, float] = {}
    for player, files in sorted((observation.get("file") or {}).items()):
        start_s = float(facts.get("offset", {}).get(player, 0))
        for file in files:
            starts_s.setdefault(file, start_s)
            start_s += float(facts.get("length", {}).get(file, 0))
    return starts_s
