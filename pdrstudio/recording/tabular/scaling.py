"""Chooses a sensor's unit from the user's flag, the title and the values, in that order."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pdrstudio.recording import checks
from pdrstudio.recording.mapping import UNIT_FLAGS, NeedsMapping
from pdrstudio.recording.model import GRAVITY_MPS2
from pdrstudio.recording.options import Sensor
from pdrstudio.recording.raw import Kind, RawLog, Stream
from pdrstudio.recording.tabular import units
from pdrstudio.recording.tabular.behaviour import gyroscope_unit, motion_of
from pdrstudio.recording.tabular.units import FACTORS, AccelerationSize

SI_UNITS = {"time": "s", "accelerometer": "m/s2", "gyroscope": "rad/s", "magnetometer": "uT", "barometer": "hPa"}
_MAX_CALM_MPS2 = 2.2 * GRAVITY_MPS2  # no runner's calmest seconds average more


@dataclass(frozen=True)
class UnitEvidence:
    """`given` comes from the user, and `usual` from the format or another sensor. The title has `stated` one,
    and physics `proven` one.
    """

    path: Path
    title: str
    sensor: Sensor
    given: str | None
    usual: str | None
    stated: str | None = None
    proven: str | None = None

    def question(self, cause: str, if_counts: str = "") -> NeedsMapping:
        fix = f"give {UNIT_FLAGS[self.sensor]} {', '.join(FACTORS[self.sensor])} or a number to multiply by{if_counts}"
        return NeedsMapping(self.path, cause, fix)


def to_standard_units(
    evidence: UnitEvidence, kind: Kind, stream: Stream, raw: RawLog, *, expects_gravity: bool
) -> tuple[Kind, Stream, str]:
    """Returns the stream's kind, corrected by whether it holds gravity, the converted stream, and its old unit."""
    unit = _choose_unit(evidence, stream, raw)
    stream = stream.scaled(units.factor_of(evidence.sensor, unit) or 1.0)
    if kind == "accelerometer" or kind == "linear acceleration":
        size = AccelerationSize.of(stream)
        if size.low > _MAX_CALM_MPS2 and size.steadiness > 0.75:
            cause = f"in {unit}, '{evidence.title}' would read {size.low / GRAVITY_MPS2:.3g} g at its calmest"
            factor = (units.factor_of("accelerometer", unit) or 1.0) * GRAVITY_MPS2 / size.low
            raise evidence.question(cause, f" ({factor:.3g} would make that 1 g)")
        has_gravity = size.includes_gravity(expected=kind == "accelerometer" and (expects_gravity or unit == "g"))
        kind = "accelerometer" if has_gravity else "linear acceleration"
    return kind, stream, unit


def _choose_unit(evidence: UnitEvidence, stream: Stream, raw: RawLog) -> str:
    """Raises if two units are plausible, and adds a finding if it infers one that is not SI."""
    sensor, title, stated = evidence.sensor, evidence.title, evidence.stated
    if evidence.given:
        if units.factor_of(sensor, evidence.given) is None:
            raise evidence.question(f"'{evidence.given}' is not a unit of the {sensor}")
        return evidence.given
    certain, likely = _read_off_values(sensor, stream, raw)
    if sensor == "gyroscope" and not stated:
        certain = evidence.proven or _proven_by_turning(stream, raw, is_unclear=likely is None) or certain
    if sensor == "magnetometer" and not stated and evidence.usual and not units.could_be_field(stream, evidence.usual):
        certain = likely
    if sensor == "magnetometer" and stated and not units.could_be_field(stream, stated):
        certain = likely
    if stated and certain and stated != certain and sensor != "barometer":
        raise evidence.question(f"'{title}' says {stated}, but its values look like {certain}")
    unit = certain or stated or evidence.usual or likely
    if unit is None:
        typical = np.median(units.magnitudes_of(stream))
        is_counts = sensor == "accelerometer" and typical > 25
        if_counts = f" ({GRAVITY_MPS2 / typical:.3g} would make that 1 g)" if is_counts else ""
        raise evidence.question(f"the unit of '{title}' is unclear (it typically reads {typical:.3g})", if_counts)
    if unit not in (stated, evidence.usual) and (
        FACTORS[sensor][unit] != 1 or (sensor == "accelerometer" and not certain)
    ):
        message = f"The {sensor} was read as {unit}, going by its values."
        raw.findings.append(
            checks.UNIT_INFERRED.found(message, f"{UNIT_FLAGS[sensor]} overrides that.", subject=sensor)
        )
    return unit


def _proven_by_turning(stream: Stream, raw: RawLog, *, is_unclear: bool) -> str | None:
    """Tests the unit against gravity's rotation, if the magnitude is ambiguous or near the gyroscope's range."""
    is_fast = 13 < np.quantile(units.magnitudes_of(stream), 0.98) < 60
    if not (is_unclear or is_fast) or (motion := motion_of(raw.streams)) is None:
        return None
    return gyroscope_unit(motion, stream)


def _read_off_values(sensor: Sensor, stream: Stream, raw: RawLog) -> tuple[str | None, str | None]:
    """The unit that the values prove, and the one that they suggest."""
    if sensor == "accelerometer":
        size = AccelerationSize.of(stream)
        return size.unit_of_gravity(), size.guess_unit()
    if sensor == "gyroscope":
        unit = units.guess_gyroscope_unit(
            stream, raw.streams.get("accelerometer") or raw.streams.get("linear acceleration")
        )
        return unit if unit == "deg/s" else None, unit
    if sensor == "magnetometer":
        unit = units.guess_magnetometer_unit(stream)
        return unit if unit in ("nT", "T") else None, unit
    return units.guess_pressure_unit(stream), None
