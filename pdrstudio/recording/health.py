"""What is worth knowing about a log before trusting it."""

from collections.abc import Iterator

from pdrstudio.common.model import Model
from pdrstudio.common.numerals import counted

RELIABLE_RATE_HZ = 12.0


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

    def warnings(self) -> list[str]:
        """What could spoil a track, as sentences."""
        return [*self._about_time(), *self._about_samples(), *self._about_sensors()]

    def _about_time(self) -> Iterator[str]:
        if self.gaps_s:
            start_s, end_s = max(self.gaps_s, key=lambda gap: gap[1] - gap[0])
            where = f"the longest is {end_s - start_s:.1f} s, from {start_s:.1f} s"
            yield f"The log has {counted(len(self.gaps_s), 'gap')} ({where}). No steps are counted in a gap."
        if self.pauses_s:
            total_s = sum(length_s for _, length_s in self.pauses_s)
            pauses = f"{counted(len(self.pauses_s), 'pause')} ({total_s:.0f} s in all)"
            yield f"The log's clock stood still during {pauses}. Walking during a pause is missing from it."
        if restarts := max((health.clock_restarts for health in self.sensors), default=0):
            yield f"The clock starts again {counted(restarts, 'time')}. Each later part was put after the one before."
        if backwards := max((h.backwards_timestamps - h.clock_restarts for h in self.sensors), default=0):
            yield f"Time runs backwards at {counted(backwards, 'sample')}; the samples were put in order."
        if repeated := max((health.repeated_timestamps for health in self.sensors), default=0):
            yield f"The timestamp before is repeated at {counted(repeated, 'sample')}."

    def _about_samples(self) -> Iterator[str]:
        for health in self.sensors:
            if health.unreadable_samples:
                yield f"The {health.sensor} has {counted(health.unreadable_samples, 'unreadable sample')}, left out."
            if health.stale_fraction > (0.9 if health.sensor == "magnetometer" else 0.5):
                yield f"The {health.sensor} repeats a stale value in {health.stale_fraction:.0%} of its rows."
            if health.clipped_samples:
                yield f"The {health.sensor} is clipped at its range in {counted(health.clipped_samples, 'sample')}."
        if self.sensors and self.sensors[0].rate_hz < RELIABLE_RATE_HZ:
            yield f"At {self.sensors[0].rate_hz:.3g} Hz steps are easily missed. Record at 50 Hz or more."

    def _about_sensors(self) -> Iterator[str]:
        if not self.has_gravity:
            yield "The acceleration has gravity removed, so which way is up is unknown. Steps and distance still work."
        elif not self.has("magnetometer") and self.has("gyroscope"):
            yield "There is no magnetometer, so heading is relative to the start heading."
        elif not self.has("magnetometer"):
            yield "There is no gyroscope or magnetometer, so there is no heading. Steps and distance still work."
        elif not self.has("gyroscope"):
            yield "There is no gyroscope, so heading rests on the magnetometer alone."
        if self.magnetometer_looks_uncalibrated:
            outcome = next((done for done in self.calibration if done.startswith("Magnetometer")), None)
            yield f"The magnetometer looks uncalibrated. {outcome or 'Next time, start with a few figures of eight.'}"
