"""The peak memory of `pdrstudio run` on ten simulated hours with a plan."""

import dataclasses
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.particles import laps, seconds_and_peak_mb
from benchmarks.support import show, sized
from pdrstudio.recording.model import Recording
from pdrstudio.recording.plain import write_plain_log
from pdrstudio.simulation.office import ROUTES_M
from pdrstudio.simulation.office_dxf import write_office_dxf

HOURS = sized(10, tiny=0.01)
SIMULATED_MINUTES = sized(30, tiny=0.5)


def repeated(recording: Recording, duration_s: float) -> Recording:
    """Simulating all of a long walk would take more memory than tracking it."""
    interval_s = recording.time_s[1] - recording.time_s[0]
    sample = np.arange(round(duration_s / interval_s))
    sensors = {
        name: values[sample % len(values)]
        for name in ("acceleration_mps2", "gyroscope_radps", "magnetic_ut", "pressure_hpa")
        if (values := getattr(recording, name)) is not None
    }
    return dataclasses.replace(recording, time_s=sample * interval_s, **sensors)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, start = Path(scratch), ",".join(map(str, ROUTES_M["loop"][0]))
        write_office_dxf(folder / "office.dxf")
        write_plain_log(folder / "log.csv", repeated(laps(SIMULATED_MINUTES), HOURS * 3600))
        inputs = (folder / "log.csv", "--map", folder / "office.dxf", "--start", start)
        seconds, peak_mb = seconds_and_peak_mb("run", *inputs, "--out", folder / "out")
    show(f"pdrstudio run on {HOURS} simulated hours at 100 Hz", seconds, "s")
    show("Its peak memory", peak_mb, "MB", at_most=1500)


if __name__ == "__main__":
    main()
