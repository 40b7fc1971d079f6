"""The lanes that a log gives by itself."""

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.gui.signals.lanes import Lane, Line
from pdrstudio.gui.signals.series import Series
from pdrstudio.recording.health import Health
from pdrstudio.recording.model import GRAVITY_MPS2, Recording
from pdrstudio.recording.signals import GAP_S, resample
from pdrstudio.truth import Span

GAIT_CUTOFF_HZ = 3.0
ACCELERATION = "Acceleration"


def raw_lanes(recording: Recording) -> list[Lane]:
    """Every sample, at its own time."""
    gaps = np.flatnonzero(np.diff(recording.time_s) > GAP_S)

    def line(name: str, role: str, values: Floats) -> Line:
        return Line(name, role, Series(recording.time_s, values).broken_after(gaps))

    def axes(title: str, unit: str, values: Floats | None) -> Lane:
        columns = () if values is None else values.T
        return Lane(title, unit, tuple(line(axis, axis, column) for axis, column in zip("xyz", columns, strict=False)))

    lanes = [
        Lane(ACCELERATION, "m/s²", (line(_magnitude_name(recording), "raw", _magnitude(recording)),)),
        axes("Accelerometer axes", "m/s²", recording.acceleration_mps2),
        axes("Gyroscope axes", "rad/s", recording.gyroscope_radps),
        axes("Magnetometer axes", "µT", recording.magnetic_ut),
    ]
    if recording.magnetic_ut is not None:
        strength_ut = np.linalg.norm(recording.magnetic_ut, axis=1)
        change = line("field strength less its median", "run3", strength_ut - np.median(strength_ut))
        lanes.append(Lane("Magnetic disturbance", "µT", (change,)))
    if recording.pressure_hpa is not None:
        lanes.append(Lane("Pressure", "hPa", (line("pressure", "z", recording.pressure_hpa),)))
    return lanes


def filtered_lanes(recording: Recording) -> list[Lane]:
    """Low-passed without delay, so that peaks stay at their time."""
    from pdrstudio.tracking.filters import low_pass  # scipy is slow to import

    signals = resample(recording)
    is_filler = signals.in_gap(signals.time_s)

    def line(name: str, role: str, values: Floats) -> Line:
        smooth = low_pass(values, GAIT_CUTOFF_HZ, signals.rate_hz)
        return Line(name, role, Series(signals.time_s, np.where(is_filler, np.nan, smooth)))

    magnitude = np.interp(signals.time_s, recording.time_s, _magnitude(recording))
    lanes = [Lane(ACCELERATION, "m/s²", (line(f"below {GAIT_CUTOFF_HZ:g} Hz", "text", magnitude),))]
    sensors = {("Accelerometer", "m/s²"): signals.acceleration_mps2, ("Gyroscope", "rad/s"): signals.gyroscope_radps}
    for (sensor, unit), values in sensors.items():
        if values is not None:
            lines = tuple(line(axis, axis, column) for axis, column in zip("xyz", values.T, strict=True))
            lanes.append(Lane(f"{sensor} axes, filtered", unit, lines))
    return lanes


def breaks_in(health: Health) -> list[Span]:
    """The log's gaps and the pauses of its clock, each with a sentence about it."""
    gaps = [Span(start, end, f"The log has no samples for {end - start:.2f} s") for start, end in health.gaps_s]
    return gaps + [Span(at, at, f"The log's clock stood still for {length:.0f} s") for at, length in health.pauses_s]


def _magnitude(recording: Recording) -> Floats:
    return np.linalg.norm(recording.acceleration_mps2, axis=1) - GRAVITY_MPS2 * recording.has_gravity


def _magnitude_name(recording: Recording) -> str:
    return "magnitude less gravity" if recording.has_gravity else "magnitude"
