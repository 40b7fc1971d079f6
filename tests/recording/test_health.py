import numpy as np
import pytest

from pdrstudio.common.errors import InputError
from pdrstudio.recording.load import load_log
from pdrstudio.recording.options import LogOptions
from tests.recording.exports import (
    ACCELERATION,
    GYROSCOPE,
    LINEAR,
    MAGNETIC,
    NINE_AXES,
    PRESSURE,
    T,
    assert_is_the_motion,
    save,
    table,
)


def read(tmp_path, *columns, header="t,ax,ay,az,gx,gy,gz,mx,my,mz", rows=slice(None)):
    kept = np.column_stack(columns)[rows]
    return load_log(save(tmp_path, {"log.csv": table(",".join(header.split(",")[: kept.shape[1]]), kept)}))


def test_a_good_log_has_no_warnings(tmp_path):
    log = read(tmp_path, T, *NINE_AXES)
    assert log.warnings == ()
    assert log.health.summary() == "4.0 s; accelerometer 50 Hz, gyroscope 50 Hz, magnetometer 50 Hz"


def test_gaps_are_listed_and_do_not_lower_the_rate(tmp_path):
    health = read(tmp_path, T, *NINE_AXES, rows=np.r_[:50, 100:200]).health
    assert (health.gaps_s, health.sensors[0].rate_hz) == (((0.98, 2.0),), 50)


@pytest.mark.parametrize(
    ("rows", "backwards", "repeated"),
    [
        (np.r_[:50, 51, 50, 52:200], 1, 0),
        (np.r_[:50, 49:200], 0, 1),
        (np.r_[199:-1:-1], 199, 0),
        (np.r_[:200, :200], 1, 200),
    ],
)
def test_backwards_and_repeated_rows_are_counted_and_corrected(tmp_path, rows, backwards, repeated):
    log = read(tmp_path, T, *NINE_AXES, rows=rows)
    sensor = log.health.sensors[0]
    assert (sensor.backwards_timestamps, sensor.repeated_timestamps) == (backwards, repeated)
    np.testing.assert_allclose(log.recording.acceleration_mps2, ACCELERATION, atol=1e-5)
    assert log.findings == ()


def test_rows_that_are_much_out_of_order_are_a_doubt(tmp_path):
    log = read(tmp_path, T, *NINE_AXES, rows=np.arange(200).reshape(-1, 2)[:, ::-1].ravel())
    assert finding(log, "log-out-of-order").severity == "doubt"


def test_a_clock_that_starts_again_does_not_shuffle_two_walks_together(tmp_path):
    both = np.vstack([ACCELERATION, ACCELERATION + 0.123])
    log = read(tmp_path, np.append(T, T), both)
    np.testing.assert_allclose(log.recording.acceleration_mps2, both, atol=1e-5)
    np.testing.assert_allclose(log.health.gaps_s, [[3.98, 4.98]])
    assert "starts again" in " ".join(log.warnings)


def test_samples_that_share_a_coarse_timestamp_are_spread_over_it(tmp_path):
    np.testing.assert_allclose(read(tmp_path, np.floor(T), ACCELERATION).recording.time_s, T, atol=1e-9)


def test_unreadable_values_and_a_stray_time_are_left_out(tmp_path):
    time_s, acceleration = T + 1000, ACCELERATION.copy()
    time_s[70], acceleration[20, 1], acceleration[30, 0] = 0, np.nan, np.inf
    log = read(tmp_path, time_s, acceleration)
    assert (log.health.sensors[0].unreadable_samples, log.health.duration_s) == (3, 3.98)


def test_stale_values_and_clipping_are_reported(tmp_path):
    loud = ACCELERATION + 4 * LINEAR
    log = read(tmp_path, T, loud.clip(max=19.6), np.repeat(GYROSCOPE[::20], 20, axis=0))
    accelerometer, gyroscope = log.health.sensors
    assert accelerometer.clipped_samples == np.count_nonzero(loud >= 19.6)
    assert gyroscope.stale_fraction == 0.95
    assert [word for word in ("clipped", "stale") if word in " ".join(log.warnings)] == ["clipped", "stale"]


def test_a_rate_too_low_for_steps_is_refused_with_the_rate(tmp_path):
    with pytest.raises(InputError, match="runs at 2 Hz"):
        read(tmp_path, T * 25, ACCELERATION)


def test_a_gyroscope_that_falls_silent_is_not_integrated(tmp_path):
    log = read(tmp_path, T, ACCELERATION, np.where(T[:, None] < 2.4, GYROSCOPE, np.nan))
    assert not log.recording.gyroscope_radps[T > 2.8].any()
    assert "gyroscope is silent" in log.warnings[0]


@pytest.mark.parametrize(
    ("columns", "header", "said"),
    [
        ((ACCELERATION, GYROSCOPE), "t,ax,ay,az,gx,gy,gz", "relative to the start heading"),
        ((ACCELERATION,), "t,ax,ay,az", "there is no heading"),
        ((LINEAR,), "t,lx,ly,lz", "gravity removed"),
    ],
)
def test_what_is_missing_is_explained(tmp_path, columns, header, said):
    (warning,) = read(tmp_path, T, *columns, header=header).warnings
    assert said in warning


def test_an_uncalibrated_magnetometer_is_a_finding_only_while_it_is_not_corrected(tmp_path):
    log = read(tmp_path, T, ACCELERATION, GYROSCOPE, MAGNETIC + 300)
    assert log.findings == () and "hard iron" in log.health.calibration[0]
    as_measured = load_log(log.files[0], LogOptions(calibrate=False))
    assert finding(as_measured, "log-magnetometer-uncalibrated").severity == "doubt"


def finding(log, code):
    (found,) = (each for each in log.findings if each.code == code)
    return found


@pytest.mark.parametrize(
    ("column", "value", "sensor"),
    [
        (4, 54.0, "gyroscope"),
        (5, -20.0, "gyroscope"),
        (2, 400.0, "accelerometer"),
        (3, 120.0, "accelerometer"),
        (7, 9000.0, "magnetometer"),
        (8, 300.0, "magnetometer"),
        (10, 0.0, "barometer"),
        (10, 1030.0, "barometer"),
    ],
)
def test_a_sample_that_no_phone_can_measure_is_dropped(tmp_path, column, value, sensor):
    rows = np.column_stack([T, *NINE_AXES, PRESSURE])
    damaged = rows.copy()
    damaged[100, column] = value
    log = read(tmp_path, damaged, header="t,ax,ay,az,gx,gy,gz,mx,my,mz,pressure")
    found, got = finding(log, "log-impossible-samples"), log.recording
    assert (found.subject, found.start_s) == (sensor, 2.0)
    kept = np.column_stack([got.time_s, got.acceleration_mps2, got.gyroscope_radps, got.magnetic_ut, got.pressure_hpa])
    np.testing.assert_allclose(kept, np.delete(rows, 100, 0) if sensor == "accelerometer" else rows, atol=0.03)


@pytest.mark.parametrize("size_s", [0.2, 0.8, 1.5, 3600])
def test_a_clock_that_steps_back_is_corrected_with_its_place_and_size(tmp_path, size_s):
    log = read(tmp_path, 5000 + T - size_s * (T >= 3), *NINE_AXES)
    assert_is_the_motion(log.recording)
    found = finding(log, "log-clock-stepped")
    assert (found.start_s, found.end_s) == (5002.98, 5003)
    assert f"{size_s:.2f} s" in found.message


def test_a_block_of_rows_that_came_late_is_no_step_of_the_clock(tmp_path):
    log = read(tmp_path, T, *NINE_AXES, rows=np.r_[:50, 90:130, 50:90, 130:200])
    assert_is_the_motion(log.recording)
    assert "log-clock-stepped" not in [each.code for each in log.findings]
