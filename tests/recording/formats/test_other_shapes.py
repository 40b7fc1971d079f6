"""The loggers' other versions and forms, and tables as other devices lay them out."""

import json
import re

import numpy as np
import pytest

from pdrstudio.recording.tabular.dates import parse_timestamps
from tests.recording import exports
from tests.recording.exports import (
    ACCELERATION,
    GRAVITY,
    GYROSCOPE,
    LINEAR,
    MAGNETIC,
    NINE_AXES,
    UNIX_S,
    G,
    T,
    assert_is_the_motion,
    axes,
    moments,
    read,
    table,
    ticks,
)

EARLY_GYROSCOPE = np.roll(GYROSCOPE, 5, axis=0)  # the same motion, on a clock that starts 0.1 s sooner
IN_TURNS = np.repeat(T, 3), np.hstack(NINE_AXES).reshape(-1, 3)


def sensors(*names):
    return ",".join(axes(name + "{}") for name in names)


@pytest.mark.parametrize("timestamps", [(), (ticks(1000, UNIX_S),)])
def test_early_hyperimu_lists_its_sensors_in_place_of_a_header(tmp_path, timestamps):
    banner = "@ HyperIMU\n@Sensors: MPLLinearAcceleration - MPLGyroscope - MPLAccelerometer\n@ SamplingTime: 20ms\n"
    log = read(tmp_path, banner + table("", *timestamps, LINEAR, GYROSCOPE, ACCELERATION))
    assert_is_the_motion(log.recording, sensors=2)


@pytest.mark.parametrize(("twin", "values"), [("gyroscope_(uncalibrated).", GYROSCOPE + 1), ("idle_gyro.", 0 * LINEAR)])
def test_an_uncalibrated_or_idle_twin_is_passed_over(tmp_path, twin, values):
    text = table(sensors("accelerometer.", twin, "gyroscope."), ACCELERATION, values, GYROSCOPE)
    assert_is_the_motion(read(tmp_path, "@ HyperIMU\n@ Sampling Rate:20ms\n" + text).recording, sensors=2)


@pytest.mark.parametrize("names", [("accelerometer_", "accelerometerUncalibrated_"), ("body_acc_", "total_acc_")])
def test_of_two_accelerations_the_one_with_gravity_is_read(tmp_path, names):
    text = table("time," + sensors(*names), T, LINEAR / G, ACCELERATION / G)
    assert_is_the_motion(read(tmp_path, text).recording, sensors=1)


@pytest.mark.parametrize(("unit", "per_second"), [("nanosec", 1e9), ("sec", 1)])
def test_mars_on_an_iphone_keeps_its_frame_times_in_the_metadata(tmp_path, unit, per_second):
    times = (T + 700) * per_second
    files = {
        "gyro_accel.csv": table(
            f"Timestamp[{unit}],{axes(' g{}[rad/s]')},{axes(' a{}[m/s^2]')}", times, GYROSCOPE, ACCELERATION
        ),
        "movie_metadata.csv": table(f"Timestamp[{unit}], fx[px], fy[px], cx[px]", times[::2], MAGNETIC[::2]),
        "IMG_0042.MP4": b"\0",
    }
    log = read(tmp_path, files)
    np.testing.assert_allclose(log.video_frame_times_s, T[::2] + 700, rtol=0, atol=1e-6)
    assert log.video_path.name == "IMG_0042.MP4"


def test_sensorlog_as_json(tmp_path):
    titles, *rows = (line.split(",") for line in re.sub(r"\(.*?\)", "", exports.sensorlog()["log.csv"]).splitlines())
    records = [dict(zip(titles, row, strict=True)) for row in rows]
    del records[0]["altimeterPressure"]
    log = read(tmp_path, {"log.json": json.dumps(records, indent=1)})
    assert_is_the_motion(log.recording)
    assert log.log_time_of(UNIX_S + 1) == pytest.approx(5001, abs=1e-3)


def test_sensorlog_with_mostly_null_cells_and_a_rounded_clock_loses_no_sample(tmp_path):
    header = f"accelerometerTimestamp_sinceReboot,{sensors('accelerometerAcceleration', 'a', 'b', 'c')}"
    text = table(header, np.floor(10 * T + 1e-6) / 10 + 500, -ACCELERATION / G, np.full((len(T), 9), "null"))
    assert_is_the_motion(read(tmp_path, text).recording, sensors=1)


def test_sensorlog_without_its_clocks_still_has_apples_sign(tmp_path):
    text = table("loggingTime," + axes("accelerometerAcceleration{}(G)"), T, -ACCELERATION / G)
    assert_is_the_motion(read(tmp_path, text).recording, sensors=1)


@pytest.mark.parametrize(
    ("second", "values", "is_in_doubt"),
    [("gravity_", (-LINEAR, -GRAVITY), True), ("totalAcceleration_", (LINEAR, ACCELERATION), False)],
)
def test_sensor_loggers_combined_table_from_either_phone(tmp_path, second, values, is_in_doubt):
    log = read(tmp_path, table("seconds_elapsed," + sensors("accelerometer_", second), T, *values))
    assert_is_the_motion(log.recording, sensors=1)
    assert any("--accel-sign" in warning for warning in log.warnings) == is_in_doubt


def test_sensor_logger_files_with_another_time_unit_and_spaced_names(tmp_path):
    files = {
        f"{name}.csv": table("time,seconds_elapsed,x,y,z", ticks(1000, UNIX_S), T, values)
        for name, values in {"Accelerometer": LINEAR, "Total Acceleration": ACCELERATION}.items()
    }
    assert_is_the_motion(read(tmp_path, files).recording, sensors=1)


def test_phyphox_gravity_is_not_taken_for_the_accelerometer_once_renamed(tmp_path):
    files = {f"walk {name}": exports.phyphox()[name] for name in ("Gravity.csv", "Linear Acceleration.csv")}
    assert_is_the_motion(read(tmp_path, files).recording, sensors=1)


def test_a_first_column_in_seconds_is_the_time_in_any_language(tmp_path):
    text = table("Aika (s)," + axes("Kiihtyvyys {} (m/s^2)"), T, ACCELERATION)
    assert_is_the_motion(read(tmp_path, text).recording, sensors=1)


@pytest.mark.parametrize(
    "text",
    [
        table(f"{axes('acc{}')},t1,{axes('gyr{}')},t2", ACCELERATION, T, EARLY_GYROSCOPE, T - 0.1),
        table(f"acc_time,gyr_time,{sensors('acc', 'gyr')}", T, T - 0.1, ACCELERATION, EARLY_GYROSCOPE),
    ],
    ids=["after", "named"],
)
def test_a_sensors_own_time_may_follow_its_axes_or_bear_its_name(tmp_path, text):
    np.testing.assert_allclose(read(tmp_path, text).recording.gyroscope_radps[:-5], GYROSCOPE[:-5], atol=1e-4)


def test_files_that_each_count_from_their_own_start_are_joined_by_unix_time(tmp_path):
    files = {
        f"board_16.10.08_{name}_50.0Hz.csv": table(
            f"epoc (ms),elapsed (s),{axes('{}-axis')}", np.add(ticks(1000, UNIX_S), start_ms), T, values
        )
        for name, start_ms, values in (("Accelerometer", 0, ACCELERATION), ("Gyroscope", -100, EARLY_GYROSCOPE))
    }
    np.testing.assert_allclose(read(tmp_path, files).recording.gyroscope_radps[:-5], GYROSCOPE[:-5], atol=1e-4)


@pytest.mark.parametrize(
    ("titles", "wholes", "per_second"),
    [
        ("stamp.sec,stamp.nanosec", UNIX_S + T // 1, 10**9),
        ("Time,Milliseconds", moments(lambda moment: f"{moment:%H:%M:%S}"), 1000),
    ],
)
def test_a_time_in_two_columns(tmp_path, titles, wholes, per_second):
    text = table(f"{titles},ax,ay,az", wholes, np.mod(ticks(per_second), per_second), ACCELERATION)
    assert_is_the_motion(read(tmp_path, text).recording, sensors=1)


@pytest.mark.parametrize(
    "fractions", [(".5", ".80", ".100", ".950"), (":0005", ":0080", ":0100", ":0950"), (".005", ".08", ".1", ".95")]
)
def test_milliseconds_with_any_number_of_leading_zeros(fractions):
    seconds, _ = parse_timestamps([f"00:00:01{fraction}" for fraction in fractions])
    np.testing.assert_allclose(seconds, [1.005, 1.08, 1.1, 1.95])


@pytest.mark.parametrize(
    ("header", "mapping", "found"),
    [
        ("MessageType,time," + axes("Measurement{}"), {}, 3),
        ("sensor,time,x,y,z", {"units": {"accelerometer": "m/s2"}}, 3),
        ("", {"time_column": "2", "columns": {"accelerometer": ("3", "4", "5")}}, 1),
    ],
)
def test_rows_that_name_their_sensor_are_never_mixed(tmp_path, header, mapping, found):
    text = table(header, ["UncalAccel", "UncalGyro", "UncalMag"] * len(T), *IN_TURNS)
    assert_is_the_motion(read(tmp_path, text, **mapping).recording, sensors=found)


@pytest.mark.parametrize(("title", "first"), [("type", "stairs"), ("label", "accelerating")])
def test_labels_for_stretches_of_the_walk_are_not_sensors(tmp_path, title, first):
    text = table(f"time,x,y,z,{title}", T, ACCELERATION, np.where(T < 2, first, "walking"))
    assert_is_the_motion(read(tmp_path, text).recording, sensors=1)


def test_one_infinite_value_does_not_make_the_gyroscopes_unit_unclear(tmp_path):
    damaged = ACCELERATION.copy()
    damaged[0, 0] = np.inf
    log = read(tmp_path, table("time," + sensors("acc", "gyro"), T, damaged, GYROSCOPE))
    np.testing.assert_allclose(log.recording.gyroscope_radps, GYROSCOPE[1:], atol=1e-5)
