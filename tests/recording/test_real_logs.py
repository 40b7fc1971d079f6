import numpy as np
import pytest

import pdrstudio
from pdrstudio.common.errors import InputError
from pdrstudio.common.tables import read_table
from pdrstudio.recording.load import load_log
from pdrstudio.recording.options import LogOptions

# The format, whether there is gravity, the duration, and the mean acceleration.
EXPECTED = {
    "generic/accelerometer-only.csv": ("table", True, 33.4, (0.5, -8.35, 2.0)),
    "getsensordata/no-magnetometer.txt": ("GetSensorData", True, 187.1, (1.1, 4.0, 7.9)),
    "hyperimu/with-timestamp.csv": ("HyperIMU", True, 3.3, (-0.3, -2.5, 6.8)),
    "hyperimu/without-timestamp.csv": ("HyperIMU", True, 1.15, (-0.2, 6.0, 7.6)),
    "phyphox/iphone-semicolon": ("phyphox", True, 35.3, (1.9, 1.7, 3.8)),
    "phyphox/iphone-walk": ("phyphox", True, 105.0, (0.6, 1.85, 9.6)),
    "phyphox/linear-only (1).csv": ("phyphox", False, 13.7, (-0.5, -0.8, 0.2)),
    "phyphox/paused": ("phyphox", True, 200.3, (8.1, -5.2, 1.4)),
    "physics-toolbox/decimal-comma.csv": ("Physics Toolbox", True, 67.1, (1.3, 7.3, 5.9)),
    "physics-toolbox/single-sensor-walk.csv": ("Physics Toolbox", False, 71.5, (4.7, -5.65, 1.2)),
    "sensor-logger/android-total-acceleration": ("Sensor Logger", True, 60.7, (0.1, 0.0, 9.7)),
    "sensor-logger/export-a.zip": ("Sensor Logger", False, 61.4, (0.1, -0.3, 0.2)),
    "sensor-logger/export-rewrapped.zip": ("Sensor Logger", True, 128.2, (-3.3, -9.0, 0.8)),
    "sensor-logger/iphone-hand-28-steps": ("Sensor Logger", True, 17.4, (0.05, 5.1, 8.1)),
    "sensor-logger/iphone-uncalibrated-only": ("Sensor Logger", True, 27.2, (0.0, 3.9, 3.35)),
    "sensorlog-ios/hand-walk.csv": ("SensorLog", True, 91.5, (-1.4, 2.2, 9.3)),
    "../video/mars-bundle": ("MARS logger", True, 0.8, (0.2, 9.8, 1.6)),
}


@pytest.mark.parametrize("name", EXPECTED)
def test_real_exports(shared, name):
    format_name, has_gravity, duration_s, mean_mps2 = EXPECTED[name]
    log = load_log(shared / "logs" / name)
    assert (log.format_name, log.recording.has_gravity) == (format_name, has_gravity)
    assert log.health.duration_s == pytest.approx(duration_s, abs=0.06)
    np.testing.assert_allclose(log.recording.acceleration_mps2.mean(axis=0), mean_mps2, atol=0.06)
    assert not any("disagrees" in finding.code for finding in log.findings)
    assert not any("going by its values" in warning for warning in log.warnings)


# The duration, the mean acceleration, the gyroscope's RMS and the mean field.
POCKET = 4.0, (-0.40, -9.82, 1.02), 1.83
CASES = {
    "rows-by-sensor-number.dat": (4.0, (-0.68, 2.75, 8.93), 0.40, 35.1),
    "apple-sign-at-the-ear": (3.99, (6.15, 6.68, -3.29), 0.43, None),
    "apple-sign-pocket.csv": (*POCKET, None),
    "stray-scanner": (*POCKET, None),
    "scancapture": (*POCKET, None),
    "oxiod-layout.csv": (*POCKET, 43.4),
    "comment-line-folder": (3.97, (-0.54, 7.75, 3.93), 2.80, 34.5),
    "xsens-empty-time.txt": (3.99, (-0.87, 7.98, -8.19), None, None),
    "gnsslogger.txt": (2.99, (3.08, 5.63, 7.61), 0.07, 32.3),
    "matlab-mobile.mat": (74.56, (1.29, 1.17, 9.57), 0.57, 42.9),
    "x-imu3": (2.99, (0.41, -1.82, 8.31), 3.65, None),
    "prefixed-metadata": (2.99, (-0.38, -9.77, 0.97), 1.79, None),
}


@pytest.mark.parametrize("name", CASES)
def test_other_loggers_files_need_no_flags(shared, name):
    duration_s, mean_mps2, rms_radps, field_ut = CASES[name]
    log = load_log(shared / "cases/logs" / name, LogOptions(calibrate=False))
    rates, field = log.recording.gyroscope_radps, log.recording.magnetic_ut
    assert log.health.duration_s == pytest.approx(duration_s, abs=0.01)
    np.testing.assert_allclose(log.recording.acceleration_mps2.mean(axis=0), mean_mps2, atol=0.015)
    assert rms_radps == (rates if rates is None else pytest.approx(np.sqrt((rates**2).sum(axis=1).mean()), abs=0.01))
    assert field_ut == (field if field is None else pytest.approx(np.linalg.norm(field, axis=1).mean(), abs=0.1))
    assert {finding.code for finding in log.findings if finding.is_serious} <= {"log-sign-guessed"}


def test_two_hertz_is_too_slow(shared):
    with pytest.raises(InputError, match="2 Hz, too slow"):
        load_log(shared / "logs/androsensor/two-hertz.csv")


@pytest.mark.parametrize(
    ("native", "walk"),
    [
        ("getsensordata/trial04-1.txt", "ipin/trial04-1"),
        ("ilc-native/site2-F8/path_data_files/5dd4da9cd48f840006f144e0.txt.gz", "ilc/site2-F8-6f144e0-da9c"),
    ],
)
def test_native_logs_are_the_same_walks_as_their_plain_copies(shared, native, walk):
    log, plain = load_log(shared / "logs" / native), load_log(shared / f"walks/{walk}.csv.gz").recording
    table = read_table(shared / f"walks/{walk}.positions.csv", ("t", "x", "y"))
    truth = np.column_stack([table.numbers(column) for column in "txy"])
    shift_s = log.truth.positions[0, 0] - truth[0, 0]
    np.testing.assert_allclose(log.truth.positions - [shift_s, 0, 0], truth, atol=0.005)
    np.testing.assert_allclose(log.recording.time_s - shift_s, plain.time_s, atol=0.002)
    np.testing.assert_allclose(log.recording.acceleration_mps2, plain.acceleration_mps2, atol=0.006)
    np.testing.assert_allclose(log.recording.magnetic_ut, plain.magnetic_ut, atol=0.6)


@pytest.mark.parametrize(("name", "steps"), [("iphone-hand-28-steps", 28), ("android-pocket-27-steps", 27)])
def test_counted_walks_come_within_two_steps(shared, name, steps):
    result = pdrstudio.track(pdrstudio.load(shared / "logs/sensor-logger" / name))
    assert result.metrics["steps"] == pytest.approx(steps, abs=2)


def test_calibration_leaves_a_malls_disturbed_field_alone_and_corrects_a_raw_one(shared):
    for path in sorted((shared / "walks/ilc").glob("site2-F3-*.csv.gz")):
        assert load_log(path).health.calibration == ()
    raw = shared / "logs/sensor-logger/iphone-uncalibrated-only"
    before, after = (load_log(raw, LogOptions(calibrate=on)).recording.magnetic_ut for on in (False, True))
    assert np.linalg.norm(before, axis=1).min() > 500
    assert np.quantile(np.linalg.norm(after, axis=1), [0.05, 0.95]) == pytest.approx(45, abs=5)
