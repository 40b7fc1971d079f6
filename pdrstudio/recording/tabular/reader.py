"""Reads tables into streams. Columns are identified by flags, then by titles, then by their values."""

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
from pdrstudio.recording.tabular.candidates import Candidate, Candidates
from pdrstudio.recording.tabular.choice import role_of, sensor_of
from pdrstudio.recording.tabular.references import describe_columns
from pdrstudio.recording.tabular.scaling import UnitEvidence, to_standard_units
from pdrstudio.recording.tabular.timing import clocks_of
from pdrstudio.recording.tabular.titles import Channel, unit_named

_EVIDENCE: dict[Kind, str] = {
    "accelerometer": "they show gravity",
    "gravity": "their magnitude is constant at 1 g",
    "linear acceleration": "they vary along gravity, as steps do",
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
    _origins: dict[Kind, Candidate] = field(default_factory=dict, init=False)

    def read(self, sheets: list[Sheet]) -> RawLog:
        """The order matters: gravity gives the acceleration's unit, and both are needed to test the gyroscope."""
        raw, candidates = self._raw, Candidates(self.export, sheets, self.mapping, self.usual_units.get("time"))
        self._take_all(candidates.named("gravity", "accelerometer", "linear acceleration"))
        if "accelerometer" not in raw.streams:
            self._recognise_acceleration(candidates)
        self._take_all(candidates.named("magnetometer", "gyroscope", "barometer"))
        if "accelerometer" not in raw.streams and "linear acceleration" not in raw.streams:
            raise candidates.unclear_clock or self._no_accelerometer(sheets[0])
        self._recognise_gyroscope(candidates)
        self._recognise_others(candidates)
        raw.gnss = self._gnss()
        if all(candidate.clock.is_text for candidate in self._origins.values()):
            _count_from_first_sample(raw, all(candidate.clock.is_unix for candidate in self._origins.values()))
        return raw

    def _gnss(self) -> Floats | None:
        """The GNSS rows, on the clock of a sensor in the same table, or else on their table's own."""
        for sheet, columns in located_sheets(self.export.sheets):
            clocks = [candidate.clock for candidate in self._origins.values() if candidate.sheet is sheet]
            own = ColumnMapping(time_unit=self._unit_of_time())
            if self.mapping.time_column in sheet.names:
                own = own.with_time(self.mapping.time_column or "")
            with suppress(NeedsMapping):  # the sensors are read all the same
                clocks = clocks or clocks_of(sheet, [Channel(None, tuple(columns))], own, None)
                return gnss_rows(sheet, columns, clocks[0].time_s)
        return None

    def _unit_of_time(self) -> str | None:
        """The accelerometer's time unit, since a few fixes are too sparse to infer their own."""
        flag, factor = self._raw.time_flag or ("", 0.0)
        return next(
            (unit for unit, each in units.FACTORS["time"].items() if (flag, factor) == ("--time-unit", each)), None
        )

    def _take_all(self, candidates: Iterable[Candidate]) -> None:
        for candidate in candidates:
            kind = self._kind_of(candidate)
            if kind and not self._is_redundant(candidate, kind):
                self._take(candidate, kind)

    def _kind_of(self, candidate: Candidate) -> Kind | None:
        kind, is_named = candidate.channel.kind, bool(candidate.channel.signs)
        if kind == "barometer" and not is_named and not units.guess_pressure_unit(candidate.stream):
            return None
        # Some tables call gravity gx, gy, gz, and phyphox titles it as acceleration.
        is_suspect = not self.usual_units if kind == "gyroscope" else "grav" in candidate.sheet.label
        return "gravity" if is_suspect and not is_named and units.is_gravity_alone(candidate.stream) else kind

    def _is_redundant(self, second: Candidate, kind: Kind) -> bool:
        """Whether the sensor has a better source already. Known loggers list the best first."""
        if kind == "linear acceleration" and "accelerometer" in self._origins:
            return True
        if (first := self._origins.get(kind)) is None:
            return False
        main = self._origins.get("accelerometer")
        is_same_device = main is not None and main is not first and first.sheet is main.sheet is not second.sheet
        is_listed_first = bool(self.usual_units) and first.sheet is second.sheet
        return first.rank < second.rank or is_listed_first or is_same_device or kind == "gravity"

    def _take(self, candidate: Candidate, kind: Kind, unit: str | None = None) -> None:
        raw, sensor = self._raw, sensor_of(kind)
        given = None if kind == "gravity" else self.mapping.units.get(sensor)
        usual = self.usual_units.get(sensor) or raw.units.get(sensor)
        sheet, column = candidate.sheet, candidate.channel.columns[0]
        stated = unit_named(sheet.name_and_unit(column), sensor)
        evidence = UnitEvidence(sheet.path, sheet.titles[column], sensor, given, usual, stated, proven=unit)
        kind, stream, unit = to_standard_units(
            evidence, kind, candidate.stream, raw, expects_gravity=self.expects_gravity
        )
        if self._is_redundant(candidate, kind):  # again, since the values may have changed its kind
            return
        if kind in self._origins:
            raise self._found_twice(kind, self._origins[kind], candidate)
        raw.streams[kind], raw.columns[kind], self._origins[kind] = stream, candidate.references, candidate
        raw.units.setdefault(sensor, unit)
        raw.time_flag = raw.time_flag or candidate.clock.flag
        candidate.note_use(kind)

    def _wants(self, kind: Kind) -> bool:
        return kind not in self._raw.streams and role_of(kind) not in self.mapping.columns

    def _recognise_acceleration(self, candidates: Candidates) -> None:
        """Finds the accelerometer, or else whichever of gravity and linear acceleration is missing."""
        if {"gravity", "linear acceleration"} <= set(self._raw.streams):
            return
        self._set_angles_aside(candidates.unnamed_triples())
        unnamed = candidates.unnamed_triples()
        if self._wants("accelerometer"):
            found = behaviour.find_accelerometers([candidate.stream for candidate in unnamed])
            if len(found) > 1:
                raise self._found_twice("accelerometer", unnamed[found[0]], unnamed[found[1]])
            if not found and len(unnamed) == 1 and "accelerometer" in self.mapping.units and not self._raw.streams:
                found = [0]
            if found:
                self._take_match(unnamed, "accelerometer", Match(found[0]))
                return
        if self._wants("gravity"):
            self._take_match(unnamed, "gravity", behaviour.find_gravity([candidate.stream for candidate in unnamed]))
        if self._wants("linear acceleration") and (motion := behaviour.motion_of(self._raw.streams)):
            if not candidates.named("gyroscope"):
                self._recognise_gyroscope(candidates)  # first, since it could pass for linear acceleration
            unnamed = candidates.unnamed_triples()
            match = behaviour.find_linear_acceleration(motion, [candidate.stream for candidate in unnamed])
            self._take_match(unnamed, "linear acceleration", match)

    def _set_angles_aside(self, unnamed: list[Candidate]) -> None:
        found = behaviour.find_gravity([candidate.stream for candidate in unnamed])
        gravity = behaviour.motion_of({"gravity": unnamed[found.index].stream} if found else self._raw.streams)
        for each in unnamed:
            if gravity and not units.is_gravity_alone(each.stream) and behaviour.are_angles(gravity, each.stream):
                each.sheet.note_use(each.channel.columns, ANGLES)

    def _recognise_gyroscope(self, candidates: Candidates) -> None:
        unnamed = candidates.unnamed_triples() if self._wants("gyroscope") else []
        if unnamed and (motion := behaviour.motion_of(self._raw.streams)):
            self._take_match(unnamed, "gyroscope", behaviour.find_gyroscope(motion, [each.stream for each in unnamed]))

    def _recognise_others(self, candidates: Candidates) -> None:
        unnamed = candidates.unnamed_triples() if self._wants("magnetometer") else []
        if unnamed and (motion := behaviour.motion_of(self._raw.streams)):
            match = behaviour.find_magnetometer(
                motion, self._raw.streams.get("gyroscope"), [each.stream for each in unnamed]
            )
            self._take_match(unnamed, "magnetometer", match)
        if self._wants("barometer") and not self.usual_units:
            pressures = [each for each in candidates.unnamed_singles() if units.is_atmosphere(each.stream)]
            self._take_match(pressures, "barometer", Match(0) if len(pressures) == 1 else None)

    def _take_match(self, choices: list[Candidate], kind: Kind, match: Match | None) -> None:
        if match is None or (self.usual_units and not match.is_proven):
            return
        candidate = choices[match.index]
        self._take(candidate, kind, match.unit)
        is_sure = match.is_proven and candidate.is_whole_triple
        message = f"{candidate.description} taken as the {kind}, since {_EVIDENCE[kind]}."
        if not match.is_proven:
            message = f"{candidate.description} taken as the {kind}, but the motion in the log does not confirm that."
        elif not is_sure:
            message += " The columns beside them could belong to it instead."
        fix = f"{COLUMN_FLAGS[role_of(kind)]} overrides that."
        self._raw.findings.append(checks.COLUMNS_INFERRED.found(message, fix, severity=None if is_sure else "doubt"))

    def _found_twice(self, kind: Kind, first: Candidate, second: Candidate) -> Exception:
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
