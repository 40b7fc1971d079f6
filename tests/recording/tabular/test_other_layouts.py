"""Tables that come as JSON, as named values, or in sections."""

import json

import numpy as np
import pytest

from tests.recording.exports import UNIX_S, read, table
from tests.recording.walks import differences, walk

TIME_S, ACCELERATION, RATES, _ = walk()
MILLISECONDS = np.round((TIME_S + UNIX_S) * 1000).astype(int)
SENSORS = {"Gyro": RATES, "Accel": ACCELERATION}


def rows(name, values):
    return table("", [name] * len(TIME_S), MILLISECONDS * 0, range(len(TIME_S)), MILLISECONDS, values)


def records(values):
    return [
        dict(zip("xyz", row, strict=True)) | {"time_ms": at}
        for at, row in zip(MILLISECONDS.tolist(), values.tolist(), strict=True)
    ]


def sections(frames):
    depth = table("Stream,Index,Frame,Timestamp (ms)", ["Depth"] * frames, [0] * frames, range(frames), range(frames))
    header = "\nStream,Index,Frame,Timestamp (ms),x,y,z\n"
    return (
        "Setup:\nStream,Name,Rate\nAccel,Accel,50\n\n"
        + depth
        + "".join(header + rows(*each) for each in SENSORS.items())
    )


def named_values(pattern):
    return "".join(
        pattern.format(at, name, *values[row])
        for row, at in enumerate(MILLISECONDS)
        for name, values in SENSORS.items()
    )


def nested():
    pairs = zip(MILLISECONDS.tolist(), ACCELERATION.tolist(), records(RATES), strict=True)
    return "".join(
        json.dumps({"t": at, "acc": acc, "gyro": dict(list(gyro.items())[:3])}) + "\n" for at, acc, gyro in pairs
    )


def by_column():
    values = np.column_stack([TIME_S, ACCELERATION, RATES]).T.tolist()
    return json.dumps(
        {"data": dict(zip(["time", "accX", "accY", "accZ", "gyrX", "gyrY", "gyrZ"], values, strict=True))}
    )


LAYOUTS = {
    "sections after a long one": {"log.csv": sections(900)},
    "sections after a short one": {"log.csv": sections(40)},
    "sections under titles": {
        "log.csv": "".join(f"{name}\n" + table("time,x,y,z", TIME_S, values) for name, values in SENSORS.items())
    },
    "named values": {"log.txt": named_values("7 {} {}: x={:.5f} y={:.5f} z={:.5f}\n")},
    "named values with colons": {"log.txt": named_values("t: {}, {}, x: {:.5f}, y: {:.5f}, z: {:.5f}\n")},
    "JSON under keys": {"log.json": json.dumps({name: records(values) for name, values in SENSORS.items()}, indent=1)},
    "JSON files": {
        "a.json": json.dumps({"accelerations": records(ACCELERATION)}),
        "b.json": json.dumps({"rotations": records(RATES)}),
    },
    "JSON lines": {"log.jsonl": nested()},
    "JSON by column": {"log.json": by_column()},
}


@pytest.mark.parametrize("files", LAYOUTS.values(), ids=LAYOUTS)
def test_each_layout_gives_the_walk(tmp_path, files):
    log = read(tmp_path, files)
    assert not differences(log.recording, sensors=2)
    np.testing.assert_allclose(log.recording.time_s - log.recording.time_s[0], TIME_S, atol=1e-3)
    assert sorted(path.name for path in log.files) == sorted(files)


@pytest.mark.parametrize("headers", [True, False])
def test_flags_reach_rows_that_are_wider_than_the_first(tmp_path, headers):
    text = sections(900)
    text = text if headers else "".join(line for line in text.splitlines(True)[5:] if not line.startswith("Stream"))
    columns = {"accelerometer": ("accel:5", "6", "7"), "gyroscope": ("gyro:5", "6", "7")}
    assert not differences(read(tmp_path, text, columns=columns, time_column="4").recording, sensors=2)
