import numpy as np
import pytest

from pdrstudio.recording.load import load_log
from pdrstudio.recording.mapping import NeedsMapping
from pdrstudio.recording.tabular.dates import parse_timestamps
from pdrstudio.simulation import simulate_walk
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
    save,
    table,
    ticks,
)

DEGREES = np.degrees(GYROSCOPE)


@pytest.mark.parametrize(
    ("patterns", "values"),
    [
        (("acc_{}", "gyro_{}", "mag_{}"), NINE_AXES),
        (("Acc{}", "Gyr{}", "Mag{}"), (ACCELERATION / G, DEGREES, MAGNETIC / 100)),
        (("a{}", "g{}", "m{}"), (ACCELERATION / G, DEGREES, MAGNETIC * 1000)),
        (("{}acc", "{}gyro", "{}mag"), (ACCELERATION / G * 1000, GYROSCOPE, MAGNETIC)),
        (("accel_{}_g", "gyro_{}_dps", "mag_{}_uT"), (ACCELERATION / G, DEGREES, MAGNETIC)),
        (("A {} [mg]", "G {} [mdps]", "M {} [mG]"), (ACCELERATION / G * 1000, DEGREES * 1000, MAGNETIC * 10)),
        (("{} (m/s²)", "{} (°/s)", "{} (µT)"), (ACCELERATION, DEGREES, MAGNETIC)),
        (("Beschleunigung {}", "Drehrate {}", "Magnetfeld {}"), NINE_AXES),
        (("Aceleración {}", "Giroscopio {}", "Campo magnético {}"), NINE_AXES),
        (("加速度{}(g)", "角速度{}(°/s)", "磁场{}(μt)"), (ACCELERATION / G, DEGREES, MAGNETIC)),
        (("field.linear_acceleration.{}", "field.angular_velocity.{}", "magnetic_field.{}"), NINE_AXES),
        (("a_RS_S_{} [m s^-2]", "w_RS_S_{} [rad s^-1]", "B{}"), NINE_AXES),
        (
            ("acc{}", "gyro{}", "mag{}", "linacc{}", "mag_uncal_{}", "pos_{}"),
            (*NINE_AXES, LINEAR, MAGNETIC + 99, LINEAR),
        ),
        (("lin_acc_{}", "g{}", "w{}", "m{}"), (LINEAR, GRAVITY, GYROSCOPE, MAGNETIC)),
        (
            ("gravity.{}", "rotationRate.{}", "userAcceleration.{}", "m{}"),
            (-GRAVITY / G, GYROSCOPE, -LINEAR / G, MAGNETIC),
        ),
    ],
)
def test_sensors_are_found_from_names_units_and_values(tmp_path, patterns, values):
    assert_is_the_motion(read(tmp_path, table("time," + ",".join(map(axes, patterns)), T, *values)).recording)


@pytest.mark.parametrize(
    ("title", "times", "first_s"),
    [
        ("t", T + 3, 3),
        ("t", ticks(1000, 3), 3),
        ("Timestamp", ticks(10**6, 3), 3),
        ("timestamp", ticks(10**9, 3), 3),
        ("epoch", ticks(1000, UNIX_S), UNIX_S),
        ("time_ns", ticks(10**9, UNIX_S), UNIX_S),
        ("Zeit [ms]", ticks(1000), 0),
        ("date", moments(lambda moment: moment.isoformat()), 0),
        ("time", moments(lambda moment: f"{moment:%d/%m/%Y %H:%M:%S.%f}"), 0),
        ("time", moments(lambda moment: f"{moment:%H:%M:%S}:{moment.microsecond // 1000}"), 0),
        ("time", moments(lambda moment: f"{moment:%M:%S.%f}"), 0),
    ],
)
def test_times_from_seconds_to_nanoseconds_and_dates(tmp_path, title, times, first_s):
    recording = read(tmp_path, table(f"id,{title},ax,ay,az", range(len(T)), times, ACCELERATION)).recording
    assert_is_the_motion(recording, sensors=1)
    assert recording.time_s[0] == pytest.approx(first_s, abs=1e-5)


@pytest.mark.parametrize("day", ["", "2024-03-05 "])
def test_a_twelve_hour_clock_runs_on_past_one(day):
    seconds, _ = parse_timestamps([f"{day}12:59:59.98", f"{day}01:00:00.00", f"{day}01:00:00.02"])
    assert np.diff(seconds) == pytest.approx(0.02, abs=1e-6)


def test_dates_run_on_past_midnight_and_through_a_change_of_zone():
    assert parse_timestamps(["23:59:59.5", "00:00:00.5"])[0].tolist() == [86399.5, 86400.5]
    seconds, is_unix = parse_timestamps(["2023-10-29T02:59:59+02:00", "2023-10-29T02:00:00+01:00", "soon"])
    assert is_unix
    np.testing.assert_equal(seconds, [1698541199, 1698541200, np.nan])


@pytest.mark.parametrize(
    "text",
    [
        table("t,z,y,x", T, ACCELERATION[:, ::-1]),
        table("", T, ACCELERATION),
        table("t,ax,ay,az", T, ACCELERATION, separator="   "),
        table("t,ax,ay,az", T, ACCELERATION, separator=", "),
        table("t,ax,ay,az", T, ACCELERATION, separator="|"),
        table("", [33] * len(T), ["Walking"] * len(T), T, ACCELERATION).replace("\n", ";\n"),
        table("when,a,b,c", T, ACCELERATION),
        table("t,acc1,acc2,acc3", T, ACCELERATION),
        table("dt,ax,ay,az", [0.02] * len(T), ACCELERATION),
        "// Sample rate: 50 Hz\n" + table("ax,ay,az", ACCELERATION),
        "Walk 3, corridor B,,\nRate,50,,\n,,,\n" + table("t,ax,ay,az", T, ACCELERATION) + ",,,\n",
        "# made by hand\n" + table("# t,ax,ay,az", T, ACCELERATION) + "# the end\n",
        table("t,ax,ay,az\nms,g,g,g", ticks(1000), ACCELERATION / G),
        table('"t","ax","ay","az"', T, ACCELERATION, number='"{:.6f}"').replace(".", ","),
        table("t,ax,ay,az,note", T, ACCELERATION, ["a"] * len(T)).replace(",a\n", "\n", 150),
    ],
)
def test_layouts(tmp_path, text):
    assert_is_the_motion(read(tmp_path, text).recording, sensors=1)


@pytest.mark.parametrize("header", ["time,sensor,x,y,z", "time,Accel,AccelX,AccelY,AccelZ"])
def test_rows_that_name_their_sensor_are_taken_apart(tmp_path, header):
    names = ["ACC", "GYRO", "MAG"] * len(T)
    text = table(header, np.repeat(T, 3), names, np.hstack(NINE_AXES).reshape(-1, 3))
    assert_is_the_motion(read(tmp_path, text).recording)


def test_a_folder_with_a_table_for_each_sensor(tmp_path):
    files = {
        f"{name}.csv": table("t,x,y,z", T, values)
        for name, values in zip(("accel", "gyro", "mag"), NINE_AXES, strict=True)
    }
    assert_is_the_motion(load_log(save(tmp_path, files | {"route.csv": table("t,x,y,z", T, LINEAR)})).recording)


def test_each_sensor_may_have_its_own_time_column(tmp_path):
    header = f"t_acc,{axes('acc{}')},t_gyr,{axes('gyr{}')}"
    recording = read(tmp_path, table(header, T, ACCELERATION, T - 0.1, GYROSCOPE)).recording
    np.testing.assert_allclose(recording.gyroscope_radps[:-5], GYROSCOPE[5:], atol=1e-4)


def test_gravity_is_judged_from_the_calm_parts(tmp_path):
    swinging = np.where(T[:, None] < 1.2, 0.02 * LINEAR, LINEAR + np.array([0, -9.5, 0]))
    assert not read(tmp_path, table("time,ax,ay,az", T, swinging)).recording.has_gravity


def test_a_phone_that_is_shaken_hard_is_not_taken_for_degrees(tmp_path):
    text = table("time,ax,ay,az,gx,gy,gz", T, GRAVITY + 5 * LINEAR, 25 * GYROSCOPE)
    np.testing.assert_allclose(read(tmp_path, text).recording.gyroscope_radps, 25 * GYROSCOPE, atol=1e-5)


def test_an_inferred_unit_or_an_uncertain_sign_is_mentioned(tmp_path):
    warnings = " ".join(read(tmp_path, table("time,ax,ay,az", T, -ACCELERATION / G)).warnings)
    assert "read as g" in warnings
    assert "--accel-sign" in warnings


@pytest.mark.parametrize(
    ("text", "flag", "mapping"),
    [
        (table("ax,ay,az", ACCELERATION), "--rate", {"rate_hz": 50}),
        (table("time,ax,ay,az", range(len(T)), ACCELERATION), "--rate", {"rate_hz": 50}),
        (table("n,ax,ay,az", range(len(T)), ACCELERATION), "--rate", {"rate_hz": 50}),
        (table("time (ms),ax,ay,az", T, ACCELERATION), "--time-unit", {"time_unit": "s"}),
        (
            table(f"time,{axes('wrist_acc_{}')},{axes('hip_acc_{}')}", T, ACCELERATION[::-1], ACCELERATION),
            "--accel-columns",
            {"columns": {"accelerometer": ("hip_acc_x", "hip_acc_y", "hip_acc_z")}},
        ),
        (table("time," + axes("a{} (m/s^2)"), T, ACCELERATION / G), "--accel-unit", {"units": {"accelerometer": "G"}}),
        (table("time,ax,ay,az", T, ACCELERATION * 400), "--accel-unit", {"units": {"accelerometer": "0.0025"}}),
    ],
)
def test_an_ambiguous_table_names_the_flag_that_settles_it(tmp_path, text, flag, mapping):
    with pytest.raises(NeedsMapping, match=flag):
        read(tmp_path, text)
    assert_is_the_motion(read(tmp_path, text, **mapping).recording, sensors=1)


def test_small_values_without_gravity_could_be_either_unit(tmp_path):
    text = table("time,ax,ay,az", T, LINEAR / G)
    with pytest.raises(NeedsMapping, match="--accel-unit"):
        read(tmp_path, text)
    recording = read(tmp_path, text, units={"accelerometer": "g"}).recording
    assert not recording.has_gravity
    np.testing.assert_allclose(recording.acceleration_mps2, LINEAR, atol=1e-4)


def test_a_field_that_cannot_be_in_its_stated_unit_is_asked_about(tmp_path):
    text = table(f"time,{axes('acc {}')},{axes('mag {} (mT)')}", T, ACCELERATION, MAGNETIC)
    with pytest.raises(NeedsMapping, match="says mT, but its values look like uT"):
        read(tmp_path, text)


def test_sensor_loggers_data_in_one_table_asks_for_its_sign(tmp_path):
    text = table(f"seconds_elapsed,{axes('accelerometer_{}')}", T, ACCELERATION)
    assert any("--accel-sign" in warning for warning in read(tmp_path, text).warnings)
    assert not any("--accel-sign" in warning for warning in read(tmp_path, text, acceleration_sign="android").warnings)


def test_a_weak_field_in_an_untitled_table_is_no_second_accelerometer(tmp_path):
    walk = simulate_walk([(0, 0), (0, 20), (20, 20), (20, 0)]).recording
    field_ut = 20 * walk.magnetic_ut / np.median(np.linalg.norm(walk.magnetic_ut, axis=1))
    log = read(tmp_path, table("", walk.time_s, field_ut, walk.acceleration_mps2, walk.gyroscope_radps))
    np.testing.assert_allclose(log.recording.acceleration_mps2, walk.acceleration_mps2, atol=1e-4)
