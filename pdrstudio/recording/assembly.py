"""From each sensor's own samples to one recording at the accelerometer's timestamps."""

from pathlib import Path

import numpy as np

from pdrstudio.common.arrays import Floats, interpolate_columns
from pdrstudio.common.errors import InputError
from pdrstudio.recording.cleaning import clean
from pdrstudio.recording.health import SensorHealth
from pdrstudio.recording.mapping import NeedsMapping
from pdrstudio.recording.model import Recording
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import ACCELERATIONS, Kind, RawLog, Stream
from pdrstudio.recording.signals import GAP_S

LOWEST_RATE_HZ = 4.0  # twice a usual cadence
_LEAST_COVERAGE = 0.5
_LONGEST_SILENCE_S: dict[Kind, float] = {"gyroscope": GAP_S, "gravity": 1.0, "magnetometer": 1.0, "barometer": 30.0}


def assemble(path: Path, raw: RawLog, mapping: ColumnMapping) -> tuple[Recording, tuple[SensorHealth, ...]]:
    """Adds to `raw.warnings` whatever it has to leave out."""
    left_out = {sensor for sensor, columns in mapping.columns.items() if not columns}
    cleaned = {}
    for found, stream in raw.streams.items():
        samples, health = clean(found, stream, raw.repeats_values)
        if health.unreadable_samples > max(2, len(samples) / 3):
            sensor = "acceleration" if found in ACCELERATIONS else found  # too little is left to tell which kind
            cause = f"{health.unreadable_samples} rows of the {sensor} hold something that is not a usable number"
            if found in ACCELERATIONS:
                raise InputError(path, cause, "use the file as the logger wrote it, or save its numbers unformatted")
            raw.warnings.append(f"{cause}, so it was left out.")
        elif len(samples) and found not in left_out:
            cleaned[found] = samples, health
    kind: Kind = "accelerometer" if "accelerometer" in cleaned else "linear acceleration"
    if kind not in cleaned:
        cause = "it holds no accelerometer samples" + (f", only: {', '.join(cleaned)}" if cleaned else "")
        raise InputError(path, cause, "open the whole export, or record again with the accelerometer switched on")
    main, main_health = cleaned[kind]
    _check_rate(path, main_health)
    healths = [main_health]

    def other(kind: Kind) -> Floats | None:
        values = _at_times(kind, cleaned[kind][0], main.time_s, raw.warnings) if kind in cleaned else None
        if values is not None:
            healths.append(cleaned[kind][1])
        return values

    acceleration = main.values
    has_gravity = mapping.gravity == "included" if mapping.gravity else kind == "accelerometer"
    if not has_gravity and (gravity := other("gravity")) is not None:
        acceleration, has_gravity = acceleration + gravity, True
    if raw.sign_doubt and not mapping.acceleration_sign:
        raw.warnings.append(f"{raw.sign_doubt} --accel-sign android or apple settles it.")
    if mapping.acceleration_sign == "apple" or (raw.has_apple_sign and not mapping.acceleration_sign):
        acceleration = -acceleration
    gyroscope, magnetic, pressure = other("gyroscope"), other("magnetometer"), other("barometer")
    pressure = None if pressure is None else pressure[:, 0]
    return Recording(main.time_s, acceleration, gyroscope, magnetic, pressure, has_gravity, raw.wifi), tuple(healths)


def _check_rate(path: Path, health: SensorHealth) -> None:
    if health.samples < 2:
        raise InputError(path, "it holds a single moment's samples", "check its time column, or record again")
    if health.rate_hz < LOWEST_RATE_HZ:
        cause = f"its accelerometer runs at {health.rate_hz:.2g} Hz, too slow to see steps"
        if health.rate_hz < 0.1:
            raise NeedsMapping(path, cause, "if its times are not in seconds, give --time-unit ms, us or ns")
        raise InputError(path, cause, f"record at 50 Hz or more ({LOWEST_RATE_HZ:g} Hz is the least that is read)")


def _at_times(kind: Kind, stream: Stream, time_s: Floats, warnings: list[str]) -> Floats | None:
    if np.array_equal(stream.time_s, time_s):
        return stream.values
    after = np.searchsorted(stream.time_s, time_s)
    neighbours_s = stream.time_s[(after - 1).clip(min=0)], stream.time_s[after.clip(max=len(stream) - 1)]
    is_silent = np.minimum(*(np.abs(time_s - near_s) for near_s in neighbours_s)) > _LONGEST_SILENCE_S[kind]
    if is_silent.mean() > 1 - _LEAST_COVERAGE:
        warnings.append(f"The {kind} covers only {1 - is_silent.mean():.0%} of the log and was left out.")
        return None
    values = interpolate_columns(time_s, stream.time_s, stream.values)
    if kind == "gyroscope":
        values[is_silent] = 0.0  # a turn that nobody measured must not be integrated
    silence_s = np.minimum(np.diff(time_s), GAP_S)[is_silent[1:]].sum()
    if silence_s > 1:
        warnings.append(f"The {kind} is silent for {silence_s:.0f} s while the accelerometer runs.")
    return values
