"""Reading one table, or one table for each sensor, into streams: by flags, then by titles, then by behaviour."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.recording import checks
from pdrstudio.recording.files.export import Export, several_logs
from pdrstudio.recording.files.sheet import ANGLES, Sheet
from pdrstudio.recording.location import gnss_rows, located_sheets
from pdrstudio.recording.mapping import COLUMN_FLAGS, NeedsMapping
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import ACCELERATIONS, Kind, RawLog, Stream
from pdrstudio.recording.tabular import behaviour, units
from pdrstudio.recording.tabular.behaviour import Match
from pdrstudio.recording.tabular.choice import role_of, sensor_of
from pdrstudio.recording.tabular.readings import Reading, Readings
from pdrstudio.recording.tabular.references import describe_columns
from pdrstudio.recording.tabular.scaling import UnitEvidence, in_plain_units
from pdrstudio.recording.tabular.timing import clocks_of
from pdrstudio.recording.tabular.titles import Channel, unit_named

_EVIDENCE: dict[Kind, str] = {
    "accelerometer": "they show gravity",
    "gravity": "they keep the length of gravity",
    "linear acceleration": "they swing along gravity",
    "gyroscope": "they explain how the phone turns",
    "magnetometer": "they behave like the Earth's field",
    "barometer": "it stays near the atmosphere's pressure",
}


@dataclass(eq=False)
class TableReader:
    """`usual_units` are what a known format uses where titles do not say, by "time" or sensor."""

    export: Export
    mapping: ColumnMapping
    usual_units: Mapping[str, str] = field(default_factory=dict)
    expects_gravity: bool = True
    _raw: RawLog = field(default_factory=RawLog, init=False)
    _origins: dict[Kind, Reading] = field(default_factory=dict, init=False)

    def read(self, sheets: list[Sheet]) -> RawLog:
        """Gravity shows the unit of the accelerations after it, and the gyroscope's is judged against the rest."""
        raw, readings = self._raw, Readings(self.export, sheets, self.mapping, self.usual_units.get("time"))
        self._take_all(readings.named("gravity", "accelerometer", "linear acceleration"))
        if "accelerometer" not in raw.streams:
            self._recognise_acceleration(readings)
        self._take_all(readings.named("magnetometer", "gyroscope", "barometer"))
        if "accelerometer" not in raw.streams and "linear acceleration" not in raw.streams:
            raise readings.unclear_clock or self._no_accelerometer(sheets[0])
        self._recognise_gyroscope(readings)
        self._recognise_others(readings)
        raw.gnss = self._gnss()
        if all(reading.clock.is_text for reading in self._origins.values()):
            _count_from_first_sample(raw, all(reading.clock.is_unix for reading in self._origins.values()))
        return raw

    def _gnss(self) -> Floats | None:
        """On the clock of a sensor in the same table, or else on its table's own."""
        for sheet, columns in located_sheets(self.export.sheets):
            clocks = [reading.clock for reading in self._origins.values() if reading.sheet is sheet]
            own = ColumnMapping(time_unit=self._unit_of_time())
            if self.mapping.time_column in sheet.names:
                own = own.with_time(self.mapping.time_column or "")
            with suppress(NeedsMapping):  # the sensors are read all the same
                clocks = clocks or clocks_of(sheet, [Channel(None, tuple(columns))], own, None)
                return gnss_rows(sheet, columns, clocks[0].time_s)
        return None

    def _unit_of_time(self) -> str | None:
        """The accelerometer's, since the pace of a few fixes says little about their unit."""
        flag, factor = self._raw.time_flag or ("", 0.0)
        return next(
            (unit for unit, each in units.FACTORS["time"].items() if (flag, factor) == ("--time-unit", each)), None
        )

    def _take_all(self, readings: Iterable[Reading]) -> None:
        for reading in readings:
            kind = self._kind_of(reading)
            if kind and not self._is_spare(reading, kind):
                self._take(reading, kind)

    def _kind_of(self, reading: Reading) -> Kind | None:
        kind, is_named = reading.channel.kind, bool(reading.channel.signs)
        if kind == "barometer" and not is_named and not units.guess_pressure_unit(reading.stream):
            return None
        # Some tables call gravity gx, gy, gz, and phyphox titles it as acceleration.
        is_suspect = not self.usual_units if kind == "gyroscope" else "grav" in reading.sheet.label
        return "gravity" if is_suspect and not is_named and units.is_gravity_alone(reading.stream) else kind

    def _is_spare(self, second: Reading, kind: Kind) -> bool:
        """A known logger lists the best first, and a sensor in the accelerometer's table belongs to its device."""
        if kind == "linear acceleration" and "accelerometer" in self._origins:
            return True
        if (first := self._origins.get(kind)) is None:
            return False
        main = self._origins.get("accelerometer")
        is_at_home = main is not None and main is not first and first.sheet is main.sheet is not second.sheet
        is_listed_first = bool(self.usual_units) and first.sheet is second.sheet
        return first.rank < second.rank or is_listed_first or is_at_home or kind == "gravity"

    def _take(self, reading: Reading, kind: Kind, unit: str | None = None) -> None:
        raw, sensor = self._raw, sensor_of(kind)
        given = None if kind == "gravity" else self.mapping.units.get(sensor)
        usual = self.usual_units.get(sensor) or raw.units.get(sensor)
        sheet, column = reading.sheet, reading.channel.columns[0]
        stated = unit_named(sheet.name_and_unit(column), sensor)
        evidence = UnitEvidence(sheet.path, sheet.titles[column], sensor, given, usual, stated, proven=unit)
        kind, stream, unit = in_plain_units(evidence, kind, reading.stream, raw, expects_gravity=self.expects_gravity)
        if self._is_spare(reading, kind):  # now that the values have told its kind
            return
        if kind in self._origins:
            raise self._found_twice(kind, self._origins[kind], reading)
        raw.streams[kind], raw.columns[kind], self._origins[kind] = stream, reading.references, reading
        raw.units.setdefault(sensor, unit)
        raw.time_flag = raw.time_flag or reading.clock.flag
        reading.note_use(kind)

    def _wants(self, kind: Kind) -> bool:
        return kind not in self._raw.streams and role_of(kind) not in self.mapping.columns

    def _recognise_acceleration(self, readings: Readings) -> None:
        """The accelerometer, or else whichever of gravity and the rest is missing."""
        if {"gravity", "linear acceleration"} <= set(self._raw.streams):
            return
        self._set_angles_aside(readings.loose_triples())
        loose = readings.loose_triples()
        if self._wants("accelerometer"):
            found = behaviour.find_accelerometers([reading.stream for reading in loose])
            if len(found) > 1:
                raise self._found_twice("accelerometer", loose[found[0]], loose[found[1]])
            if not found and len(loose) == 1 and "accelerometer" in self.mapping.units and not self._raw.streams:
                found = [0]
            if found:
                self._take_match(loose, "accelerometer", Match(found[0]))
                return
        if self._wants("gravity"):
            self._take_match(loose, "gravity", behaviour.find_gravity([reading.stream for reading in loose]))
        if self._wants("linear acceleration") and (motion := behaviour.motion_of(self._raw.streams)):
            if not readings.named("gyroscope"):
                self._recognise_gyroscope(readings)  # which averages out too
            loose = readings.loose_triples()
            match = behaviour.find_linear_acceleration(motion, [reading.stream for reading in loose])
            self._take_match(loose, "linear acceleration", match)

    def _set_angles_aside(self, loose: list[Reading]) -> None:
        found = behaviour.find_gravity([reading.stream for reading in loose])
        gravity = behaviour.motion_of({"gravity": loose[found.index].stream} if found else self._raw.streams)
        for reading in loose:
            if gravity and not units.is_gravity_alone(reading.stream) and behaviour.are_angles(gravity, reading.stream):
                reading.sheet.note_use(reading.channel.columns, ANGLES)

    def _recognise_gyroscope(self, readings: Readings) -> None:
        loose = readings.loose_triples() if self._wants("gyroscope") else []
        if loose and (motion := behaviour.motion_of(self._raw.streams)):
            self._take_match(loose, "gyroscope", behaviour.find_gyroscope(motion, [each.stream for each in loose]))

    def _recognise_others(self, readings: Readings) -> None:
        loose = readings.loose_triples() if self._wants("magnetometer") else []
        if loose and (motion := behaviour.motion_of(self._raw.streams)):
            match = behaviour.find_magnetometer(
                motion, self._raw.streams.get("gyroscope"), [each.stream for each in loose]
            )
            self._take_match(loose, "magnetometer", match)
        if self._wants("barometer") and not self.usual_units:
            pressures = [reading for reading in readings.loose_singles() if units.is_atmosphere(reading.stream)]
            self._take_match(pressures, "barometer", Match(0) if len(pressures) == 1 else None)

    def _take_match(self, candidates: list[Reading], kind: Kind, match: Match | None) -> None:
        if match is None or (self.usual_units and not match.is_proven):
            return
        reading = candidates[match.index]
        self._take(reading, kind, match.unit)
        is_sure = match.is_proven and reading.is_whole_triple
        message = f"{reading.description} taken as the {kind}, since {_EVIDENCE[kind]}."
        if not match.is_proven:
            message = f"{reading.description} taken as the {kind}, which the log neither proves nor refutes."
        elif not is_sure:
            message += " The columns beside them could belong to it instead."
        fix = f"{COLUMN_FLAGS[role_of(kind)]} overrides that."
        self._raw.findings.append(checks.COLUMNS_INFERRED.found(message, fix, severity=None if is_sure else "doubt"))

    def _found_twice(self, kind: Kind, first: Reading, second: Reading) -> Exception:
        are_titled = first.channel.kind and second.channel.kind
        if kind in ACCELERATIONS and first.sheet.path != second.sheet.path and are_titled:
            return several_logs(self.export.path, [first.sheet.path, second.sheet.path])
        cause = f"both {first.flag_value} and {second.flag_value} could be the {kind}"
        return NeedsMapping(
            first.sheet.path, cause, f"choose, as in {COLUMN_FLAGS[sensor_of(kind)]} {first.flag_value}"
        )

    def _no_accelerometer(self, sheet: Sheet) -> NeedsMapping:
        if self._raw.streams:
            cause = f"it holds no accelerometer, only: {', '.join(self._raw.streams)}"
            return NeedsMapping(self.export.path, cause, "open the whole export, or give --accel-columns X,Y,Z")
        cause = f"no columns are clearly an accelerometer's ({describe_columns(sheet)})"
        return NeedsMapping(self.export.path, cause, "if it is a sensor log, name them with --accel-columns X,Y,Z")


def _count_from_first_sample(raw: RawLog, is_unix: bool) -> None:
    origin_s = min(np.nanmin(stream.time_s) for stream in raw.streams.values())
    raw.streams = {kind: Stream(np.round(s.time_s - origin_s, 6), s.values) for kind, s in raw.streams.items()}
    if raw.gnss is not None:
        raw.gnss[:, 0] -= origin_s
    if is_unix:
        raw.wall_clock_s = np.array([[0.0, origin_s]])
