"""Applies the column and unit flags to a logger whose layout is fixed."""

from dataclasses import replace
from pathlib import Path
from typing import get_args

from pdrstudio.recording.mapping import COLUMN_FLAGS, NeedsMapping
from pdrstudio.recording.options import SENSORS, ColumnMapping
from pdrstudio.recording.raw import Kind, RawLog, Stream
from pdrstudio.recording.tabular.choice import sensor_of
from pdrstudio.recording.tabular.scaling import SI_UNITS, UnitEvidence, to_standard_units
from pdrstudio.recording.tabular.units import is_clearly_si

PLAIN_COLUMNS = {sensor: tuple(sensor[0] + axis for axis in "xyz") for sensor in SENSORS[:3]}


def apply_mapping(path: Path, format_name: str, raw: RawLog, mapping: ColumnMapping) -> None:
    """Converts `raw.streams` to SI units. On entry, `raw.units` holds the units that the logger usually writes."""
    _refuse_what_cannot_apply(path, format_name, mapping)
    streams, usual = raw.streams, SI_UNITS | raw.units
    raw.streams, raw.units = {}, {}
    # Gravity shows the unit of the acceleration that lacks it.
    for kind in sorted(streams, key=lambda kind: (kind != "gravity", get_args(Kind).index(kind))):
        sensor, stream = sensor_of(kind), streams[kind]
        if references := mapping.columns.get(sensor):
            stream = _rearranged(stream, references)
        evidence = UnitEvidence(path, kind, sensor, mapping.units.get(sensor), raw.units.get(sensor, usual[sensor]))
        found, unit = kind, SI_UNITS[sensor]
        if evidence.given or evidence.usual != unit or not is_clearly_si(kind, stream.values):
            found, stream, unit = to_standard_units(evidence, kind, stream, raw, expects_gravity=True)
        raw.streams.setdefault(found, stream)
        raw.units.setdefault(sensor, unit)
        raw.columns[found] = references or PLAIN_COLUMNS.get(sensor, ())
    raw.expect_acceleration_unit(usual["accelerometer"])


def device_named(mapping: ColumnMapping) -> str:
    """Returns the prefix of the accelerometer's columns, such as `phone` in `phone:ax,ay,az`."""
    return "".join(mapping.columns.get("accelerometer", ())[:1]).removeprefix("-").rpartition(":")[0]


def _axis_of(reference: str) -> str:
    return reference.removeprefix("-").rpartition(":")[2].removeprefix("-").lower()


def _rearranged(stream: Stream, references: tuple[str, ...]) -> Stream:
    signs = [-1 if reference.startswith("-") or ":-" in reference else 1 for reference in references]
    return replace(stream, values=stream.values[:, ["xyz".index(_axis_of(each)[1]) for each in references]] * signs)


def _refuse_what_cannot_apply(path: Path, format_name: str, mapping: ColumnMapping) -> None:
    if mapping.time_column or mapping.time_step_column or mapping.time_unit or mapping.rate_hz:
        fix = "leave out the time flags, or convert it to a plain log and give them for that"
        raise NeedsMapping(path, f"the clock of a {format_name} log cannot be chosen", fix)
    for role, references in mapping.columns.items():
        own = PLAIN_COLUMNS.get(role, ())  # type: ignore[arg-type]
        if references and tuple(sorted(map(_axis_of, references))) != own:
            fix = f"leave out {COLUMN_FLAGS[role]}" + f", or give it {','.join(own)} in another order" * bool(own)
            raise NeedsMapping(path, f"a {format_name} log has no columns {','.join(references)} for the {role}", fix)
