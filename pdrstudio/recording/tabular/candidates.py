"""The groups of columns that could be a sensor, each with its times, in the file's own units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pdrstudio.common.arrays import Floats, interpolate_columns
from pdrstudio.recording.files.export import Export, several_logs
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.mapping import NeedsMapping
from pdrstudio.recording.options import BIASES, ColumnMapping
from pdrstudio.recording.raw import ACCELERATIONS, Kind, Stream
from pdrstudio.recording.tabular.choice import chosen_channels, named_columns
from pdrstudio.recording.tabular.clock import Clock
from pdrstudio.recording.tabular.references import mappings_by_sheet, references_to
from pdrstudio.recording.tabular.rows import parts_of
from pdrstudio.recording.tabular.timing import clocks_of
from pdrstudio.recording.tabular.titles import Channel, is_not_needed, kind_named
from pdrstudio.recording.tabular.units import AccelerationSize
from pdrstudio.recording.tabular.untitled import triples_among, unnamed_columns

_MAX_TABLES_SEARCHED = 24


@dataclass(frozen=True, eq=False)
class Candidate:
    """`is_whole_triple` is false where the columns did not divide into threes."""

    sheet: Sheet
    channel: Channel
    clock: Clock
    stream: Stream
    is_one_of_several: bool
    is_whole_triple: bool = True

    @cached_property
    def rank(self) -> tuple[bool, int, bool]:
        """A sort key that prefers one with gravity, then a calibrated one, then one that is not all zeros."""
        is_accelerometer = self.channel.kind == "accelerometer"
        lacks_gravity = is_accelerometer and not AccelerationSize.of(self.stream).unit_of_gravity()
        return lacks_gravity, self.channel.calibration_rank, not np.nan_to_num(self.stream.values).any()

    @property
    def references(self) -> tuple[str, ...]:
        columns = references_to(self.sheet, self.channel.columns, with_source=False).split(",")
        source, signs = f"{self.sheet.source}:" * self.is_one_of_several, self.channel.signs or (1, 1, 1)
        return tuple("-" * (sign < 0) + source + column for column, sign in zip(columns, signs, strict=False))

    @property
    def flag_value(self) -> str:
        return references_to(self.sheet, self.channel.columns, with_source=self.is_one_of_several)

    @property
    def description(self) -> str:
        titles = ", ".join(self.sheet.titles[column] for column in self.channel.columns)
        where = f" of {self.sheet.description}" * self.is_one_of_several
        return f"Columns {titles}{where} were" if len(self.channel.columns) > 1 else f"Column {titles}{where} was"

    def note_use(self, kind: Kind) -> None:
        self.sheet.note_use(self.channel.columns, kind)
        self.sheet.note_use(self.channel.bias, f"{kind} bias")
        self.sheet.note_use(self.clock.columns, "time")
        self.sheet.findings.extend(self.clock.findings)


class Candidates:
    """The candidates of all the tables. A table is parsed only once one of its columns is needed.

    Attributes:
        unclear_clock: The error for a table that was skipped, because its time column is unclear.
    """

    def __init__(self, export: Export, sheets: Sequence[Sheet], mapping: ColumnMapping, time_unit: str | None) -> None:
        self.unclear_clock: NeedsMapping | None = None
        self._time_unit = time_unit
        is_searched = len(sheets) <= _MAX_TABLES_SEARCHED
        self._sheets = [
            part
            for sheet in sheets
            for part in (parts_of(sheet) if len(sheets) == 1 or (is_searched and _may_mix(sheet)) else [sheet])
        ]
        self._mappings = mappings_by_sheet(self._sheets, mapping)
        self._channels = {sheet: chosen_channels(sheet, self._mappings[sheet]) for sheet in self._sheets}
        moving = [s.path for s, channels in self._channels.items() if any(c.kind in ACCELERATIONS for c in channels)]
        if len(set(moving)) > 3 * len(ACCELERATIONS):
            raise several_logs(export.path, moving)

    def named(self, *kinds: Kind) -> list[Candidate]:
        """The candidates that a flag, title or file name gives as one of `kinds`, in that order and the best first."""
        accelerometer_sheet = next((sheet for sheet in self._sheets if "accelerometer" in sheet.uses.values()), None)
        found = [candidate for candidate in self._named if candidate.channel.kind in kinds]
        return sorted(
            found, key=lambda each: (kinds.index(each.channel.kind), each.rank, each.sheet is not accelerometer_sheet)
        )

    def unnamed_triples(self) -> list[Candidate]:
        """The groups of three columns that nothing names and that are not yet in use."""
        return [each for each in self._unnamed if len(each.channel.columns) == 3 and _is_free(each)]

    def unnamed_singles(self) -> list[Candidate]:
        return [each for each in self._unnamed if len(each.channel.columns) == 1 and _is_free(each)]

    @cached_property
    def _named(self) -> list[Candidate]:
        candidates: list[Candidate] = []
        for sheet, channels in self._channels.items():
            try:
                candidates += self._read(sheet, [channel for channel in channels if channel.kind])
            except NeedsMapping as error:
                # A folder may hold a few lines of calibration under a sensor's name.
                if len(self._sheets) == 1 or len(sheet.numbers(0)) > 20:
                    raise
                self.unclear_clock = self.unclear_clock or error
        return [self._less_bias(candidate) for candidate in candidates]

    @cached_property
    def _unnamed(self) -> list[Candidate]:
        candidates: list[Candidate] = []
        sheets = [sheet for sheet in self._sheets if len(self._sheets) == 1 or not is_not_needed(sheet.label)]
        for sheet in sheets[:_MAX_TABLES_SEARCHED]:
            channels = self._channels[sheet]
            titled = [channel for channel in channels if not channel.kind]
            columns = unnamed_columns(sheet, {at for channel in channels for at in (*channel.columns, *channel.bias)})
            triples, is_exact = triples_among(sheet, columns)
            singles = [(at,) for at in columns if not any(at in triple for triple in triples)]
            try:
                found = self._read(sheet, titled + [Channel(None, group) for group in triples + singles])
            except NeedsMapping as error:
                if titled or triples:
                    self.unclear_clock = self.unclear_clock or error
            else:
                candidates += [replace(each, is_whole_triple=is_exact or each.channel in titled) for each in found]
        return candidates

    def _read(self, sheet: Sheet, channels: list[Channel]) -> list[Candidate]:
        clocks = clocks_of(sheet, channels, self._mappings[sheet], self._time_unit) if channels else []
        candidates = []
        for channel, clock in zip(channels, clocks, strict=True):
            values = sheet.block(channel.columns)
            stream = Stream(clock.time_s, values * channel.signs if channel.signs else values)
            if np.isfinite(values).all(axis=1).any():
                candidates.append(Candidate(sheet, channel, clock, stream, len(self._sheets) > 1))
            elif np.isfinite(first := values[:, :1]).any() and not channel.kind:  # one value, such as a pressure
                single = Channel(None, channel.columns[:1])
                candidates.append(Candidate(sheet, single, clock, Stream(clock.time_s, first), len(self._sheets) > 1))
        return candidates

    def _less_bias(self, candidate: Candidate) -> Candidate:
        bias = self._named_bias(candidate)
        if bias is None and candidate.channel.bias:
            bias = candidate.sheet.block(candidate.channel.bias)
        if bias is None:
            return candidate
        return replace(candidate, stream=Stream(candidate.stream.time_s, candidate.stream.values - np.nan_to_num(bias)))

    def _named_bias(self, candidate: Candidate) -> Floats | None:
        if (role := BIASES.get(candidate.channel.kind or "")) is None:
            return None
        for sheet, mapping in self._mappings.items():
            if found := named_columns(sheet, mapping, role):
                sheet.note_use(found[0], role)
                if sheet is candidate.sheet:
                    return sheet.block(found[0]) * found[1]
                for bias in self._read(sheet, [Channel(candidate.channel.kind, *found)]):
                    return interpolate_columns(candidate.stream.time_s, bias.stream.time_s, bias.stream.values)
        return np.zeros(3) if role in self._mappings[candidate.sheet].columns else None


def _may_mix(sheet: Sheet) -> bool:
    return not is_not_needed(sheet.label) and kind_named(sheet.label) is None


def _is_free(candidate: Candidate) -> bool:
    return candidate.sheet.uses.keys().isdisjoint(candidate.channel.columns)
