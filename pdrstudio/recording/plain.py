"""Writing the plain log."""

import gzip
import io
from pathlib import Path

import numpy as np

from pdrstudio.common.atomic import write_atomically
from pdrstudio.recording.model import Recording


def write_plain_log(path: Path, recording: Recording, decimals: int = 6) -> None:
    """Compressed if the name ends in .gz. `decimals` is for the sensors; times keep their microseconds."""
    import pyarrow as pa
    from pyarrow import csv

    columns = {"t": np.round(recording.time_s, 6)}
    sensors = {
        "a" if recording.has_gravity else "l": recording.acceleration_mps2,
        "g": recording.gyroscope_radps,
        "m": recording.magnetic_ut,
    }
    for letter, values in sensors.items():
        if values is not None:
            columns |= {letter + axis: np.round(values[:, index], decimals) + 0.0 for index, axis in enumerate("xyz")}
    if recording.pressure_hpa is not None:
        columns["pressure"] = np.round(recording.pressure_hpa, max(decimals, 4))
    text = io.BytesIO()
    text.write(",".join(columns).encode() + b"\n")
    csv.write_csv(pa.table(columns), text, csv.WriteOptions(include_header=False))
    content = text.getvalue()
    write_atomically(path, gzip.compress(content, 6, mtime=0) if path.suffix.lower() == ".gz" else content)
