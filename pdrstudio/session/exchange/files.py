"""Reading and writing label files of any of the formats."""

from collections.abc import Collection
from pathlib import Path
from typing import Literal

from pdrstudio.common.errors import InputError
from pdrstudio.common.tables import read_table
from pdrstudio.common.text import read_text
from pdrstudio.session import edits
from pdrstudio.session.document import Session
from pdrstudio.session.exchange import boris, plain
from pdrstudio.session.exchange.elan import read_elan, write_elan
from pdrstudio.session.exchange.events import events_of, import_events
from pdrstudio.session.exchange.surroundings import Imported, Surroundings
from pdrstudio.session.labels import LabelSet

LabelFormat = Literal["csv", "elan", "boris"]


def export_labels(path: Path, labels: LabelSet, surroundings: Surroundings, label_format: LabelFormat) -> list[str]:
    """Gives what the user should know about the file. Suggestions are not labels, and are not written."""
    if label_format == "elan":
        return [*surroundings.warnings, *write_elan(path, events_of(labels, surroundings))]
    if label_format == "boris":
        boris.write_boris(path, events_of(labels, surroundings))
    else:
        plain.write_plain(path, labels, surroundings)
    return list(surroundings.warnings)


def import_labels(path: Path, surroundings: Surroundings, strike_names: Collection[str] = ()) -> Imported:
    """The format is told from the content. `strike_names` are tiers or behaviours to take as heel strikes."""
    if read_text(path).lstrip().startswith("<"):
        events, warnings = read_elan(path)
        imported = import_events(path, [events], surroundings, strike_names)
    elif (table := read_table(path, (*plain.COLUMNS, *boris.COLUMNS))).has("behavior"):
        lists, warnings = boris.read_boris(table)
        imported = import_events(path, lists, surroundings, strike_names)
        warnings += table.warnings
    else:
        imported, warnings = plain.read_plain(table, surroundings), list(table.warnings)
    if all(labels.is_empty for labels in imported.label_sets):
        raise InputError(path, "it holds no labels", "choose a CSV table, an ELAN file or events exported from BORIS")
    warnings += [*surroundings.warnings, *imported.warnings, *_outside_the_log(imported, surroundings)]
    imported.warnings = list(dict.fromkeys(warnings))
    return imported


def with_imported(session: Session, label_sets: list[LabelSet], *, merge: bool = False) -> Session:
    """Each becomes a new set, and the last is made active. `merge` adds them to the active set instead."""
    for labels in label_sets:
        if merge:
            session = edits.with_labels(session, labels.in_time_order())
            session = edits.with_route(session, session.labels.route_m or labels.route_m)
        elif session.labels.is_empty:
            route_m = labels.route_m or session.labels.route_m
            session = edits.with_active_set(session, **{name: getattr(labels, name) for name in edits.FIELDS.values()})
            session = edits.with_active_set_renamed(edits.with_active_set(session, route_m=route_m), labels.name)
        else:
            session = edits.with_label_set(session, labels)
    return session


def _outside_the_log(imported: Imported, surroundings: Surroundings) -> list[str]:
    if surroundings.log_span_s is None:
        return []
    first_s, last_s = surroundings.log_span_s
    times_s = [label.time_s for labels in imported.label_sets for label in (*labels.steps, *labels.positions)]
    outside = sum(not first_s - 1 <= time_s <= last_s + 1 for time_s in times_s)
    span = f"which runs from {first_s:.1f} s to {last_s:.1f} s"
    return [f"{outside} labels lie outside the log, {span}. Check the file's clock and the sync."] if outside else []
