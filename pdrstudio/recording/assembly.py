"""Cleans each sensor's stream, and interpolates them all to the accelerometer's timestamps."""

from collections.abc import Sequence
from pathlib import Path
from typing import get_args

import numpy as np

from pdrstudio.common.arrays import Floats, interpolate_columns, runs_of
from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding
from pdrstudio.recording import checks
from pdrstudio.recording.cleaning import Cleaned, clean, frozen_rows
from pdrstudio.recording.clock_steps import ClockStep, correct_clock_steps
from pdrstudio.recording.health import SensorHealth
from pdrstudio.recording.mapping import UNIT_FLAGS, NeedsMapping
from pdrstudio.recording.model import Mark, Recording
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import ACCELERATIONS, Kind, RawLog, Stream
from pdrstudio.recording.signals import GAP_S

MIN_RATE_HZ = 4.0  # twice a usual cadence
_MIN_COVERAGE = 0.5
_MAX_SILENCE_S: dict[Kind, float] = {"gyroscope": GAP_S, "gravity": 1.0, "magnetometer": 1.0, "barometer": 30.0}


def assemble(path: Path, raw: RawLog, mapping: ColumnMapping) -> tuple[Recording, tuple[SensorHealth, ...]]:
    """Adds to `raw.findings` whatever it has to correct or leave out. The acceleration keeps the file's sign."""
    cleaned = _cleaned(path, raw, mapping)
    kind: Kind = "accelerometer" if "accelerometer" in cleaned else "linear acceleration"
    if kind not in cleaned:
        cause = "it holds no accelerometer samples" + (f", only: {', '.join(cleaned)}" if cleaned else "")
        raise InputError(path, cause, "open the whole export, or record again with the accelerometer switched on")
    main, main_health = cleaned[kind].stream, cleaned[kind].health
    _check_rate(path, main_health, raw)
    healths = [main_health]
    raw.findings += cleaned[kind].findings
    _correct_clock(raw, cleaned[kind].clock_steps)
    streams = _on_one_clock(main, {kind: each.stream for kind, each in cleaned.items()}, raw.findings)

    def other(kind: Kind) -> Floats | None:
        values = _at_times(kind, streams[kind], main.time_s, raw.findings) if kind in streams else None
        if values is not None:
            healths.append(cleaned[kind].health)
            raw.findings += cleaned[kind].findings
        return values

    acceleration = main.values
    has_gravity = mapping.gravity == "included" if mapping.gravity else kind == "accelerometer"
    if not has_gravity and (gravity := other("gravity")) is not None:
        acceleration, has_gravity = acceleration + gravity, True
    gyroscope, magnetic, pressure = other("gyroscope"), other("magnetometer"), other("barometer")
    is_frozen = frozen_rows(main.time_s, acceleration if gyroscope is None else np.hstack([acceleration, gyroscope]))
    rows = ~is_frozen if is_frozen.any() else slice(None)
    recording = Recording(
        time_s=main.time_s[rows],
        acceleration_mps2=acceleration[rows],
        gyroscope_radps=None if gyroscope is None else gyroscope[rows],
        magnetic_ut=None if magnetic is None else magnetic[rows],
        pressure_hpa=None if pressure is None else pressure[rows, 0],
        has_gravity=has_gravity,
        wifi=raw.wifi,
        location_deg=raw.location_deg,
        bluetooth=raw.bluetooth,
    )
    return recording, tuple(healths)


def _cleaned(path: Path, raw: RawLog, mapping: ColumnMapping) -> dict[Kind, Cleaned]:
    left_out = {sensor for sensor, columns in mapping.columns.items() if not columns}
    usable: dict[Kind, Cleaned] = {}
    clock_steps = None
    for kind in (kind for kind in get_args(Kind) if kind in raw.streams and kind not in left_out):
        cleaned = clean(kind, raw.streams[kind], raw.repeats_values, clock_steps)
        health, most_faults = cleaned.health, max(2, len(cleaned.stream) / 3)
        sensor = "acceleration" if kind in ACCELERATIONS else kind  # too few samples remain to tell which kind
        if health.unreadable_samples > most_faults:
            cause = f"{health.unreadable_samples} rows of the {sensor} hold something that is not a usable number"
            if kind in ACCELERATIONS:
                raise InputError(path, cause, "use the file as the logger wrote it, or save its numbers unformatted")
            raw.findings.append(checks.UNREADABLE.found(f"{cause}, so it was left out.", subject=kind))
        elif health.impossible_samples > most_faults:
            cause = f"{health.impossible_samples} rows of the {sensor} hold more than a phone can measure"
            if kind in ACCELERATIONS:
                raise NeedsMapping(path, cause, "give its true unit with --accel-unit")
            fix = f"Give its true unit with {UNIT_FLAGS[kind]}."
            raw.findings.append(checks.IMPOSSIBLE.found(f"{cause}, so it was left out.", fix, subject=kind))
        elif len(cleaned.stream):
            usable[kind], clock_steps = cleaned, cleaned.clock_steps
    return usable


def _correct_clock(raw: RawLog, clock_steps: Sequence[ClockStep]) -> None:
    """Shifts waypoints, GNSS fixes and marks like the sensors. Radio scans are sorted already, and cannot be."""
    if not clock_steps:
        return
    raw.findings += [step.finding() for step in clock_steps]
    for rows in (raw.truth_positions, raw.truth_lat_lon, raw.gnss):
        if rows is not None:
            rows[:, 0] = correct_clock_steps(rows[:, 0], clock_steps)
    marked_s = correct_clock_steps(np.array([mark.time_s for mark in raw.marks]), clock_steps).tolist()
    raw.marks = tuple(Mark(time_s, mark.text) for time_s, mark in zip(marked_s, raw.marks, strict=True))


def _on_one_clock(main: Stream, streams: dict[Kind, Stream], findings: list[Finding]) -> dict[Kind, Stream]:
    """Shifts a sensor whose first and last timestamps differ from the accelerometer's by the same offset."""
    shifts_s: list[float] = []
    for kind, stream in streams.items():
        offsets_s = main.time_s[[0, -1]] - stream.time_s[[0, -1]]
        slack_s, shift_s = float(np.ptp(offsets_s)), float(offsets_s[1])  # sensors start one by one, but stop together
        if abs(shift_s) < 1 + 3 * slack_s or slack_s > 0.2 * np.ptp(main.time_s):
            continue
        shared = [other_s for other_s in shifts_s if abs(other_s - shift_s) < 1 + slack_s]
        shifts_s.append(shift_s := shared[0] if shared else shift_s)
        streams[kind] = Stream(stream.time_s + shift_s, stream.values)
        if not shared and slack_s >= 0.5 and kind != "barometer":
            message = (
                f"The {kind} has a clock of its own, and was moved by {shift_s:+.2f} s onto the accelerometer's. "
                f"Their lengths differ by {slack_s:.1f} s, so it may be off by that much."
            )
            findings.append(checks.CLOCKS_JOINED.found(message, subject=kind))
    return streams


def _check_rate(path: Path, health: SensorHealth, raw: RawLog) -> None:
    if health.samples < 2:
        raise InputError(path, "it holds a single moment's samples", "check its time column, or record again")
    if health.rate_hz < MIN_RATE_HZ:
        cause = f"its accelerometer runs at {health.rate_hz:.2g} Hz, too slow to see steps"
        if health.rate_hz < 0.1 and raw.time_flag and raw.time_flag[0] == "--time-unit":
            raise NeedsMapping(path, cause, "if its times are not in seconds, give --time-unit ms, us or ns")
        raise InputError(path, cause, f"record at 50 Hz or more ({MIN_RATE_HZ:g} Hz is the least that is read)")


def _at_times(kind: Kind, stream: Stream, time_s: Floats, findings: list[Finding]) -> Floats | None:
    if stream.time_s is time_s or np.array_equal(stream.time_s, time_s):
        return stream.values
    after = np.searchsorted(stream.time_s, time_s)
    neighbours_s = stream.time_s[(after - 1).clip(min=0)], stream.time_s[after.clip(max=len(stream) - 1)]
    is_silent = np.minimum(*(np.abs(time_s - near_s) for near_s in neighbours_s)) > _MAX_SILENCE_S[kind]
    if is_silent.mean() > 1 - _MIN_COVERAGE:
        message = f"The {kind} covers only {1 - is_silent.mean():.0%} of the log and was left out."
        findings.append(checks.SILENT.found(message, subject=kind))
        return None
    values = interpolate_columns(time_s, stream.time_s, stream.values)
    if kind == "gyroscope":
        values[is_silent] = 0.0  # do not integrate a rotation that was not measured
    silence_s = np.minimum(np.diff(time_s), GAP_S)[is_silent[1:]].sum()
    if silence_s > 1:
        start, end = max(runs_of(is_silent).tolist(), key=lambda run: run[1] - run[0])
        message = f"The {kind} is silent for {silence_s:.0f} s while the accelerometer runs."
        findings.append(checks.SILENT.found(message, span_s=time_s[[start, end - 1]], subject=kind))
    return values
