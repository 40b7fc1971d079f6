"""Odd clocks and dead sensors, on one simulated walk."""

from functools import cache

import numpy as np
import pytest

from pdrstudio.simulation import simulate_walk
from tests.recording.exports import UNIX_S, G, read, table
from tests.recording.walks import codes

NINE = "t,ax,ay,az,gx,gy,gz,mx,my,mz"


@cache
def long_walk(mode="texting"):
    made = simulate_walk([(0, 0), (0, 12), (9, 12), (9, 1), (2, 1)], mode=mode, rate_hz=50, stand_s=1).recording
    return made.time_s, made.acceleration_mps2, made.gyroscope_radps, made.magnetic_ut


def stamped(time_s):
    return table("timestamp,acc_x,acc_y,acc_z,gyro_x,gyro_y,gyro_z", np.round(time_s * 1000), *long_walk()[1:3])


@pytest.mark.parametrize(("batch", "writing_s", "start_s"), [(50, 6e-4, UNIX_S), (50, 0, UNIX_S), (12, 1e-4, 5000)])
def test_samples_stamped_on_delivery_get_their_times_back(tmp_path, batch, writing_s, start_s):
    time_s = long_walk()[0] + start_s + 0.137
    rows = np.arange(len(time_s))
    delivered_s = time_s[np.minimum(rows // batch * batch + batch - 1, rows[-1])] + rows % batch * writing_s
    log = read(tmp_path, stamped(delivered_s))
    np.testing.assert_allclose(log.recording.time_s, time_s, atol=0.015, rtol=0)
    assert not log.health.gaps_s and not codes(log, serious=True)


def test_lost_batches_stay_a_gap(tmp_path):
    time_s, acceleration, rates, _ = (each[:1000] for each in long_walk())
    kept = (time_s < 6 - 1e-6) | (time_s >= 9 - 1e-6)
    delivered_s = np.repeat(time_s[49::50], 50) + np.arange(1000) % 50 * 1e-4
    log = read(tmp_path, table("t,ax,ay,az,gx,gy,gz", delivered_s[kept], acceleration[kept], rates[kept]))
    np.testing.assert_allclose(log.recording.time_s, time_s[kept], atol=0.015)


def test_a_sensor_that_is_switched_on_and_off_keeps_its_times(tmp_path):
    time_s, acceleration, *_ = long_walk()
    kept = time_s % 3.1 < 0.7
    log = read(tmp_path, table("t,ax,ay,az", time_s[kept], acceleration[kept]))
    np.testing.assert_allclose(log.recording.time_s, time_s[kept], atol=1e-5)


@pytest.mark.parametrize("late_rows", [0, 14])
def test_a_gyroscope_on_another_time_base_is_put_on_the_accelerometers(tmp_path, late_rows):
    time_s, acceleration, rates, field = long_walk("pocket")
    files = {
        "accelerometer.csv": table("timestamp,x,y,z", np.round((time_s + 86400) * 1e9), acceleration),
        "gyroscope.csv": table("timestamp,x,y,z", (time_s[late_rows:] + UNIX_S) * 1e3, rates[late_rows:]),
        "magnetometer.csv": table("timestamp,x,y,z", (time_s + UNIX_S) * 1e3, field),
    }
    log = read(tmp_path, files)
    assert np.abs(log.recording.gyroscope_radps - rates)[20:-20].mean() < 0.05
    assert log.recording.magnetic_ut is not None and "log-clocks-joined" not in codes(log)


def test_a_shorter_gyroscope_on_another_time_base_has_an_uncertain_offset(tmp_path):
    time_s, acceleration, rates, _ = long_walk()
    files = {
        "accelerometer.csv": table("t,x,y,z", time_s, acceleration),
        "gyroscope.csv": table("t,x,y,z", time_s[50:] + UNIX_S, rates[50:]),
    }
    log = read(tmp_path, files)
    np.testing.assert_allclose(log.recording.gyroscope_radps[51:], rates[51:], atol=1e-3)
    assert "log-clocks-joined" in codes(log, serious=True)


def test_a_gyroscope_that_only_starts_late_is_not_moved(tmp_path):
    time_s, acceleration, rates, _ = long_walk()
    files = {
        "accelerometer.csv": table("t,x,y,z", time_s, acceleration),
        "gyroscope.csv": table("t,x,y,z", time_s[150:], rates[150:]),
    }
    np.testing.assert_allclose(read(tmp_path, files).recording.gyroscope_radps[150:], rates[150:], atol=1e-5)


@pytest.mark.parametrize("mode", ["texting", "pocket", "swinging"])
@pytest.mark.parametrize("rate_hz", [12.5, 25, 100, 500])
def test_a_wrong_rate_is_named_as_the_clock_with_the_rate_that_corrects_it(tmp_path, mode, rate_hz):
    text = table(NINE[2:], *long_walk(mode)[1:])
    (found,) = [each for each in read(tmp_path, text, rate_hz=rate_hz).findings if each.severity == "wrong"]
    assert found.code == "log-clock-speed"
    assert float(found.fix.split()[-1].rstrip(".")) == pytest.approx(50, rel=0.13)
    assert not codes(read(tmp_path, text, rate_hz=50), serious=True)


@pytest.mark.parametrize("fill", ["zeros", "frozen"])
@pytest.mark.parametrize("end_s", [15, 1000])
def test_zeros_or_frozen_values_are_a_gap(tmp_path, fill, end_s):
    time_s, values = long_walk()[0], np.hstack(long_walk()[1:])
    dead = (time_s > 10) & (time_s < end_s)
    values[dead] = 0 if fill == "zeros" else values[time_s <= 10][-1]
    log = read(tmp_path, table(NINE, time_s, values))
    (gap,) = [finding for finding in log.findings if finding.is_serious]
    assert gap.code == "log-gap" and (gap.start_s, gap.end_s) == pytest.approx((10, min(end_s, time_s[-1])), abs=0.05)
    assert not np.any((log.recording.time_s > 10.05) & (log.recording.time_s < gap.end_s - 0.05))


def test_a_coarse_sensor_at_rest_is_no_gap(tmp_path):
    time_s = np.arange(1000) / 50
    fading = np.abs(time_s - 10)[:, None].clip(3, 10) - 3
    values = np.round((np.sin(11 * time_s)[:, None] * fading * 0.3 + [0, 0, G]) / 0.15) * 0.15
    assert not read(tmp_path, table("t,ax,ay,az", time_s, values)).health.gaps_s


def test_a_log_whose_rate_rises_keeps_its_gravity(tmp_path):
    time_s, acceleration = np.arange(6000) / 52, np.tile([0.0, 3.0, 9.3], (6000, 1))
    acceleration *= 1 + 0.6 * np.sin(2 * np.pi * 1.8 * time_s)[:, None]
    kept = (time_s > 40) | (np.arange(6000) % 9 == 0)
    assert read(tmp_path, table("time (s),acc_x,acc_y,acc_z", time_s[kept], acceleration[kept])).recording.has_gravity


@pytest.mark.parametrize("every_s", [5, 2])
def test_frequent_dropouts_leave_the_sign_tested(tmp_path, every_s):
    time_s, acceleration, rates, _ = long_walk()
    kept = time_s % every_s < every_s - 0.7
    text = table("time,acc_x,acc_y,acc_z,gyro_x,gyro_y,gyro_z", time_s[kept], -acceleration[kept] / G, rates[kept])
    np.testing.assert_allclose(read(tmp_path, text).recording.acceleration_mps2, acceleration[kept], atol=1e-3)


def test_frequent_dropouts_leave_the_axes_tested(tmp_path):
    time_s, acceleration, rates, field = long_walk("pocket")
    kept = time_s % 5 < 4
    text = table(NINE, time_s[kept], acceleration[kept], rates[kept][:, [1, 0, 2]], field[kept])
    assert "log-gyroscope-disagrees" in codes(read(tmp_path, text))
