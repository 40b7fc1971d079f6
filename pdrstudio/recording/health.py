"""Counts of a log's faults, and the findings that follow from them."""

from collections.abc import Iterator

from pdrstudio.common.findings import Finding, Severity
from pdrstudio.common.model import Model
from pdrstudio.common.numerals import counted
from pdrstudio.recording import checks

RELIABLE_RATE_HZ = 12.0
_SLIGHT_GAPS_S = 1.0  # two steps at most


class SensorHealth(Model):
    sensor: str
    samples: int
    rate_hz: float
    backwards_timestamps: int = 0
    clock_restarts: int = 0
    repeated_timestamps: int = 0
    unreadable_samples: int = 0
    stale_fraction: float = 0.0
    clipped_samples: int = 0
    impossible_samples: int = 0

    def severity_of(self, faulty_samples: int) -> Severity:
        """Under one sample in a hundred does no harm."""
        return "note" if faulty_samples < 0.01 * self.samples else "doubt"


class Health(Model):
    """Times are on the log's clock. A pause is its time and how many seconds of real time the clock stood still."""

    duration_s: float = 0.0
    sensors: tuple[SensorHealth, ...] = ()
    gaps_s: tuple[tuple[float, float], ...] = ()
    pauses_s: tuple[tuple[float, float], ...] = ()
    has_gravity: bool = True
    magnetometer_looks_uncalibrated: bool = False
    calibration: tuple[str, ...] = ()

    def has(self, sensor: str) -> bool:
        return any(health.sensor == sensor for health in self.sensors)

    def summary(self) -> str:
        rates = ", ".join(f"{health.sensor} {health.rate_hz:.3g} Hz" for health in self.sensors)
        return f"{self.duration_s:.1f} s; {rates}"

    def findings(self) -> list[Finding]:
        """What could spoil a track, as far as these figures show it."""
        return [*self._about_time(), *self._about_samples(), *self._about_sensors()]

    def _about_time(self) -> Iterator[Finding]:
        if self.gaps_s:
            start_s, end_s = max(self.gaps_s, key=lambda gap: gap[1] - gap[0])
            where = f"the longest is {end_s - start_s:.1f} s, from {start_s:.1f} s"
            is_slight = sum(end - start for start, end in self.gaps_s) < _SLIGHT_GAPS_S
            message = f"The log has {counted(len(self.gaps_s), 'gap')} ({where})."
            yield checks.GAP.found(message, severity="note" if is_slight else None, span_s=(start_s, end_s))
        if self.pauses_s:
            total_s, at_s = sum(length_s for _, length_s in self.pauses_s), self.pauses_s[0][0]
            pauses = f"{counted(len(self.pauses_s), 'pause')} ({total_s:.0f} s in all)"
            yield checks.PAUSE.found(f"The log's clock stood still during {pauses}.", span_s=(at_s, at_s))
        backwards = max((each.backwards_timestamps - each.clock_restarts for each in self.sensors), default=0)
        if backwards and 0.05 < backwards / max(each.samples for each in self.sensors) < 0.95:
            message = f"Time runs backwards at {counted(backwards, 'sample')}; the samples were put in order."
            yield checks.OUT_OF_ORDER.found(message)

    def _about_samples(self) -> Iterator[Finding]:
        for health in self.sensors:
            sensor = health.sensor
            if count := health.unreadable_samples:
                message = f"The {sensor} has {counted(count, 'unreadable sample')}, left out."
                yield checks.UNREADABLE.found(message, severity=health.severity_of(count), subject=sensor)
            if health.stale_fraction > (0.98 if sensor == "magnetometer" else 0.9):
                message = f"The {sensor} repeats a stale value in {health.stale_fraction:.0%} of its rows."
                yield checks.STALE.found(message, subject=sensor)
            count = health.clipped_samples
            # Rotation that the gyroscope missed stays in the heading, however few samples it took.
            if count and (health.severity_of(count) == "doubt" or (sensor == "gyroscope" and count > 5)):
                message = f"The {sensor} is clipped at its range in {counted(count, 'sample')}."
                yield checks.CLIPPED.found(message, subject=sensor)
        if self.sensors and self.sensors[0].rate_hz < RELIABLE_RATE_HZ:
            yield checks.SLOW.found(f"At {self.sensors[0].rate_hz:.3g} Hz steps are easily missed.")

    def _about_sensors(self) -> Iterator[Finding]:
        missing = checks.SENSOR_MISSING.found
        if not self.has_gravity:
            yield checks.NO_GRAVITY.found()
        elif not self.has("magnetometer") and self.has("gyroscope"):
            yield missing("No magnetometer was read, so heading is relative to the start heading.")
        elif not self.has("magnetometer"):
            yield missing(
                "No gyroscope or magnetometer was read, so there is no heading. Steps and distance still work."
            )
        elif not self.has("gyroscope"):
            yield missing("No gyroscope was read, so heading rests on the magnetometer alone.", severity="doubt")
        if self.magnetometer_looks_uncalibrated:
            outcome = next((done for done in self.calibration if done.startswith("Magnetometer")), None)
            if outcome is None or not outcome.startswith("Magnetometer hard iron"):
                yield checks.UNCALIBRATED.found("The magnetometer looks uncalibrated.", outcome)
