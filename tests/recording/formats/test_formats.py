import re

import numpy as np
import pytest

from pdrstudio.common.errors import InputError
from pdrstudio.recording.load import load_log
from pdrstudio.recording.options import ColumnMapping, LogOptions
from tests.recording import exports
from tests.recording.exports import ACCELERATION, EXPORTS, GRAVITY, LINEAR, UNIX_S, G, T, assert_is_the_motion, save

TEXT_EXPORTS = [name for name in EXPORTS if "xls" not in name]
RESAVINGS = {
    "utf-16": lambda text: text.encode("utf-16"),
    "byte-order mark and CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "windows code page and CR": lambda text: text.replace("\n", "\r").encode("cp1252", "replace"),
    "upper case": lambda text: "".join(letter.upper() if letter.isascii() else letter for letter in text),
    "blank rows": lambda text: "\n\n" + text.replace("\n", "\n\n", 5) + "\n\n",
    "no last line end": lambda text: text.rstrip("\n"),
}


def assert_read_rightly(log, name):
    assert log.format_name == EXPORTS[name][0]
    assert_is_the_motion(log.recording, sensors=2 if name == "mars" else 3)


@pytest.mark.parametrize("packing", [None, "zip", "gz"])
@pytest.mark.parametrize("name", EXPORTS)
def test_every_logger_gives_the_same_motion(tmp_path, name, packing):
    path = save(tmp_path, EXPORTS[name][1](), packing)
    assert_read_rightly(load_log(path), name)


@pytest.mark.parametrize("name", TEXT_EXPORTS)
def test_saving_the_text_another_way_changes_nothing(tmp_path, name):
    files = {file: text for file, text in EXPORTS[name][1]().items() if isinstance(text, str)}
    for how, resave in RESAVINGS.items():
        assert_read_rightly(load_log(save(tmp_path / how, {file: resave(text) for file, text in files.items()})), name)


@pytest.mark.parametrize("lost", [1, 4, 9, 30])
def test_a_last_line_cut_short_is_left_out(tmp_path, lost):
    text = exports.plain()["walk.csv"]
    log = load_log(save(tmp_path, {"walk.csv": text[: -1 - lost]}))
    np.testing.assert_allclose(log.recording.pressure_hpa, exports.PRESSURE[:-1], atol=1e-5)
    assert "cut short" in log.warnings[0]


@pytest.mark.parametrize(("name", "packing"), [("plain", "gz"), ("sensor logger json", None)])
def test_a_file_cut_in_half_is_read_as_far_as_it_goes(tmp_path, name, packing):
    path = save(tmp_path, EXPORTS[name][1](), packing)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    log = load_log(path)
    np.testing.assert_allclose(log.recording.acceleration_mps2[:60], ACCELERATION[:60], atol=1e-5)
    assert "cut short" in log.warnings[0]


@pytest.mark.parametrize(
    ("platform", "sensors", "is_in_doubt"),
    [
        ("android", {"TotalAcceleration": ACCELERATION, "Accelerometer": LINEAR}, False),
        ("android", {"AccelerometerUncalibrated": ACCELERATION, "Accelerometer": LINEAR}, False),
        ("ios", {"AccelerometerUncalibrated": -ACCELERATION / G, "Accelerometer": -LINEAR}, False),
        (None, {"AccelerometerUncalibrated": -ACCELERATION / G}, False),
        (None, {"Accelerometer": -LINEAR, "Gravity": -GRAVITY}, True),
        (None, {"Accelerometer": LINEAR, "Gravity": GRAVITY}, True),
    ],
)
def test_sensor_logger_recovers_gravity_and_says_when_the_sign_is_a_guess(tmp_path, platform, sensors, is_in_doubt):
    log = load_log(save(tmp_path, exports.sensor_logger(platform, **sensors)))
    assert_is_the_motion(log.recording, sensors=1)
    assert any("--accel-sign" in warning for warning in log.warnings) == is_in_doubt


def test_without_metadata_the_orientation_tells_that_an_iphone_lay_face_down(tmp_path):
    files = exports.sensor_logger(None, Accelerometer=LINEAR, Gravity=GRAVITY)
    upside_down = np.tile([0.0, 1.0, 0.0, 0.0], (len(T), 1))
    files["Orientation.csv"] = exports.table("time,qx,qy,qz,qw", exports.ticks(10**9, UNIX_S), upside_down)
    np.testing.assert_allclose(load_log(save(tmp_path, files)).recording.acceleration_mps2, -ACCELERATION, atol=1e-5)


def test_one_file_of_an_export_still_takes_its_sign_from_the_metadata(tmp_path):
    log = load_log(save(tmp_path, exports.sensor_logger("ios")) / "Accelerometer.csv")
    assert not log.recording.has_gravity
    np.testing.assert_allclose(log.recording.acceleration_mps2, LINEAR, atol=1e-5)
    assert [file.name for file in log.files] == ["Accelerometer.csv", "Metadata.csv"]
    assert "Open its folder" in log.warnings[0]


def test_sensor_logger_video_is_placed_by_its_name(tmp_path):
    log = load_log(save(tmp_path, exports.sensor_logger() | {f"Camera/{UNIX_S}750.mp4": b"\0"}))
    assert log.video_start_guess_s == pytest.approx(0.75, abs=1e-5)
    assert log.video_path.parent.name == "Camera"


@pytest.mark.parametrize("name", ["phyphox android", "phyphox iphone", "phyphox xls"])
def test_phyphox_pauses_map_real_time_onto_the_log(tmp_path, name):
    log = load_log(save(tmp_path, EXPORTS[name][1]()))
    assert log.health.pauses_s == ((2.0, 30.0),)
    assert [log.log_time_of(UNIX_S + later_s) for later_s in (1, 20, 33)] == [1.0, 2.0, 3.0]
    np.testing.assert_allclose(log.recording.pressure_hpa, exports.PRESSURE)


@pytest.mark.parametrize(
    ("title", "values", "has_gravity"),
    [("Acceleration", ACCELERATION, True), ("Linear Acceleration", LINEAR, False), ("", LINEAR, False)],
)
def test_phyphox_raw_data_is_recognised_by_its_header_and_values(tmp_path, title, values, has_gravity):
    header = f"Time (s),{exports.axes(title + ' {} (m/s^2)')},Absolute acceleration (m/s^2)"
    log = load_log(save(tmp_path, {"Raw Data.csv": exports.table(header, T, values, T)}))
    assert (log.format_name, log.recording.has_gravity) == ("phyphox", has_gravity)
    np.testing.assert_allclose(log.recording.acceleration_mps2, values, atol=1e-5)


def test_physics_toolbox_on_an_iphone_has_apples_sign(tmp_path):
    dates = exports.moments(lambda moment: f"{moment:%Y-%m-%d %H:%M:%S.%f}"[:-2])
    log = load_log(save(tmp_path, {"a.csv": exports.table("time,gFx,gFy,gFz,gFTotal", dates, -ACCELERATION / G, T)}))
    assert_is_the_motion(log.recording, sensors=1)
    assert "--accel-sign" in log.warnings[0]


def test_physics_toolbox_takes_the_g_force_when_both_hold_gravity(tmp_path):
    text = exports.table("time,gFx,gFy,gFz,ax,ay,az", T, ACCELERATION / G, ACCELERATION + 0.1)
    assert_is_the_motion(load_log(save(tmp_path, {"a.csv": text})).recording, sensors=1)


@pytest.mark.parametrize("header", ["time,ax,ay,az,aT", f"Time (s),{exports.axes('Linear Acceleration {} (m/s^2)')},t"])
def test_a_runners_arm_is_not_taken_for_gravity(tmp_path, header):
    swinging = 3 * LINEAR + [0, -10.5, 0]
    assert not load_log(save(tmp_path, {"a.csv": exports.table(header, T, swinging, T)})).recording.has_gravity


def test_getsensordata_brings_truth_wifi_and_the_date(tmp_path):
    log = load_log(save(tmp_path, exports.getsensordata()))
    assert log.recording.time_s[0] == pytest.approx(0.0, abs=1e-6)
    assert log.truth_lat_lon.tolist() == [[0.5, 60.0, 10.0], [3.5, 60.0001, 10.0002]]
    np.testing.assert_allclose(log.truth.positions, [[0.5, 0, 0], [3.5, 11.160, 11.141]], atol=0.002)
    (scan,) = log.recording.wifi
    assert (scan.time_s, scan.rssi_dbm) == (1.0, {"aa:00:00:00:00:01": -60, "aa:00:00:00:00:02": -70})
    assert log.log_time_of(UNIX_S + 2) == 2


def test_a_competition_trace_brings_truth_wifi_and_its_plan(tmp_path):
    (tmp_path / "geojson_map.json").write_text("{}")
    log = load_log(save(tmp_path / "path_data_files", exports.indoor_location()))
    assert log.truth.positions.tolist() == [[UNIX_S, 75.5, 159.0], [UNIX_S + 3, 78.5, 155.0]]
    assert [(scan.time_s, scan.rssi_dbm) for scan in log.recording.wifi] == [(UNIX_S + 1, {"aa:00:00:00:00:01": -60})]
    assert log.plan_path == tmp_path / "geojson_map.json"


def test_mars_frames_are_put_on_the_sensors_clock(tmp_path):
    log = load_log(save(tmp_path, exports.mars()) / "gyro_accel.csv")
    np.testing.assert_allclose(log.video_frame_times_s, 7000 + np.arange(90) * 0.04, rtol=0, atol=1e-6)
    assert (log.video_path.name, log.wall_clock_s) == ("movie.mp4", None)


def test_sensorlog_gives_pressure_in_hectopascals_and_knows_the_real_time(tmp_path):
    log = load_log(save(tmp_path, exports.sensorlog()))
    np.testing.assert_allclose(log.recording.pressure_hpa, exports.PRESSURE, atol=1e-4)
    assert log.log_time_of(UNIX_S + 1) == pytest.approx(5001, abs=1e-3)


def test_the_users_word_on_the_sign_outranks_the_format(tmp_path):
    options = LogOptions(mapping=ColumnMapping(acceleration_sign="android", columns={"magnetometer": ()}))
    recording = load_log(save(tmp_path, exports.sensor_logger("ios")), options).recording
    np.testing.assert_allclose(recording.acceleration_mps2, -ACCELERATION, atol=1e-5)
    assert recording.magnetic_ut is None


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({"a.csv": ""}, "empty"),
        ({"a.csv": "t,ax,ay,az\n"}, "no rows of numbers"),
        ({"a.csv": bytes(range(256)) * 9}, "not text"),
        ({"a.zip": b"PK\3\4" + bytes(99)}, "damaged"),
        ({"a.xls": b"\xd0\xcf\x11\xe0" + bytes(999)}, "Excel"),
        ({"a.csv": "t,ax,ay,az\n0,00,1,20,4,90,8,41\n0,02,1,21,4,91,8,42\n"}, "decimal commas"),
        ({"a.csv": exports.plain()["walk.csv"], "b.csv": exports.plain()["walk.csv"]}, "several logs"),
        ({"a/x.csv": exports.plain()["walk.csv"], "b/x.csv": exports.plain()["walk.csv"]}, "several logs"),
        ({"a.csv": exports.plain()["walk.csv"].replace(",1.", ",about 1.")}, "not a usable number"),
        ({"Gyroscope.csv": exports.phyphox()["Gyroscope.csv"]}, "no accelerometer"),
    ],
)
def test_what_is_no_log_is_refused_with_the_cause(tmp_path, files, said):
    with pytest.raises(InputError, match=said):
        load_log(save(tmp_path / "export", files))


@pytest.mark.parametrize(("pattern", "replacement"), [(r"^\d{19},", "1.7E+18,"), (r"^(time|\d{19}),", "")])
def test_sensor_logger_files_that_a_spreadsheet_saved_keep_their_clock_and_sign(tmp_path, pattern, replacement):
    files = exports.sensor_logger("ios")
    log = load_log(save(tmp_path, {name: re.sub(pattern, replacement, files[name], flags=re.M) for name in files}))
    assert_is_the_motion(log.recording)
    assert log.wall_clock_s is None


@pytest.mark.parametrize("export", [exports.phyphox, exports.sensor_logger])
def test_a_converted_copy_in_the_folder_does_not_hide_the_export(tmp_path, export):
    (plain,) = exports.plain().values()
    log = load_log(save(tmp_path, export() | {"converted.csv": plain}))
    assert_is_the_motion(log.recording)
    assert log.wall_clock_s[0, 1] == pytest.approx(UNIX_S)


def test_getsensordata_keeps_floors_and_marks_and_takes_its_location_from_fixes_alone(tmp_path):
    text = exports.getsensordata()["log.txt"] + "POSI;2.5;3;0.00000000;0.00000000;0;0\n"
    log = exports.read(tmp_path, text)
    assert (log.truth.floors.tolist(), log.recording.location_deg) == ([1, 1], None)
    assert [(mark.time_s, mark.text) for mark in log.marks] == [(2.5, "Mark 3")]
    log = exports.read(tmp_path, text + "GNSS;1.0;501.0;48.1234;11.5678;520.0;0.0;8.0;1.2;9;7\n")
    assert log.recording.location_deg == (48.12, 11.57)


@pytest.mark.parametrize(("name", "location_deg"), [("Location.csv", (48.12, -11.57)), ("ground_truth.csv", None)])
def test_the_location_comes_from_the_phones_fixes_and_not_from_truth(tmp_path, name, location_deg):
    fixes = exports.table("Time (s),Latitude (°),Longitude (°)", T, 48.1234 + 0 * T, -11.5678 + 0 * T)
    assert exports.read(tmp_path, exports.phyphox() | {name: fixes}).recording.location_deg == location_deg


@pytest.mark.parametrize("damaged", [np.inf, -np.inf, np.nan])
def test_one_damaged_value_does_not_change_the_sign_that_the_orientation_tells(tmp_path, damaged):
    gravity = GRAVITY.copy()
    gravity[5, 2] = damaged
    files = exports.sensor_logger(None, Accelerometer=LINEAR, Gravity=gravity)
    upside_down = np.tile([0.0, 1.0, 0.0, 0.0], (len(T), 1))
    files["Orientation.csv"] = exports.table("time,qx,qy,qz,qw", exports.ticks(10**9, UNIX_S), upside_down)
    recording = load_log(save(tmp_path, files)).recording
    np.testing.assert_allclose(recording.acceleration_mps2[10:], -ACCELERATION[10:], atol=1e-5)
