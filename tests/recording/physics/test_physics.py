"""Sensors are recognised, oriented and checked by how they behave."""

import os
import random
import re

import numpy as np
import pytest

from pdrstudio.cli.main import main
from pdrstudio.recording.load import load_log
from pdrstudio.recording.mapping import NeedsMapping
from pdrstudio.recording.options import LogOptions
from tests.recording.exports import G, axes, save, table
from tests.recording.walks import MODES, codes, differences, gravity_of, walk

DISGUISES = int(os.environ.get("PDRSTUDIO_DISGUISES", 30))
TITLES = (("acc_{}", "gyro_{}", "mag_{}"), ("Accel {}", "r{}", "h{}"), ("p1{}", "p2{}", "p3{}"), None)
PLAIN = "t,ax,ay,az,gx,gy,gz,mx,my,mz"


def read(tmp_path, text):
    return load_log(save(tmp_path, {"log.csv": text}), LogOptions(calibrate=False))


def disguised(chance, mode):
    time_s, acceleration, rates, field = walk(mode)
    if chance.random() < 0.5:
        rates = rates[:, chance.sample(range(3), 3)] * chance.choices((1, -1), k=3)
    sensors = [
        acceleration * chance.choice((1, -1)) * chance.choice((1, 1 / G, 1000 / G)),
        rates * chance.choice((1, 180 / np.pi)),
        field * chance.choice((1, 1000, 0.01)),
    ]
    order, titles = chance.sample(range(3), 3), chance.choice(TITLES)
    header = titles and "time," + ",".join(axes(titles[at]) for at in order)
    return table(header, (time_s + 5) * chance.choice((1, 1e3, 1e9)), *(sensors[at] for at in order))


def test_a_phone_that_swings_widely_is_still_read_in_g(tmp_path):
    time_s = np.arange(1000) / 50
    angle_rad = 1.15 * np.sin(2 * np.pi * time_s)
    size_g = 1.1 + 0.2 * np.sin(4 * np.pi * time_s)
    acceleration_g = size_g[:, None] * np.column_stack([np.sin(angle_rad), 0 * time_s, np.cos(angle_rad)])
    recording = read(tmp_path, table("time,acc_x,acc_y,acc_z", time_s, acceleration_g)).recording
    assert recording.has_gravity
    np.testing.assert_allclose(recording.acceleration_mps2, G * acceleration_g, atol=1e-3)


def test_an_unnamed_first_column_does_not_make_a_table_sensor_loggers(tmp_path):
    time_s, acceleration, *_ = walk("texting")
    text = table(",time,x,y,z", np.arange(len(time_s)), np.round((time_s + 1.7e9) * 1e9), acceleration / G)
    log = load_log(save(tmp_path, {"accelerometer.csv": text}))
    assert log.format_name == "table"
    np.testing.assert_allclose(log.recording.acceleration_mps2, acceleration, atol=1e-3)


@pytest.mark.parametrize("seed", range(DISGUISES))
def test_a_disguised_walk_gives_the_right_signals_or_a_doubt(tmp_path, seed):
    chance = random.Random(seed)
    mode = chance.choice(MODES)
    log = read(tmp_path, disguised(chance, mode))
    wrong = differences(log.recording, mode)
    assert wrong in ([], ["accelerometer"]) or codes(log, serious=True)
    if "accelerometer" in wrong:
        assert "log-sign-guessed" in codes(log, serious=True)


@pytest.mark.parametrize("mode", MODES)
def test_a_sound_walk_raises_nothing_and_needs_no_titles(tmp_path, mode):
    time_s, acceleration, rates, field = walk(mode)
    assert read(tmp_path, table(PLAIN, *walk(mode))).findings == ()
    log = read(tmp_path, table("", time_s, field, np.degrees(rates), acceleration))
    assert (differences(log.recording, mode), codes(log, serious=True)) == ([], [])


def test_a_tables_gyroscope_gets_its_unit_order_and_signs_from_gravity(tmp_path):
    time_s, acceleration, rates, _ = walk()
    mixed = np.degrees(rates)[:, [2, 0, 1]] * [1, -1, 1]
    log = read(tmp_path, table(f"time,{axes('acc{}')},{axes('gyr{}')}", time_s, acceleration, mixed))
    assert differences(log.recording, sensors=2) == []
    assert any("read as -gyry,gyrz,gyrx" in warning for warning in log.warnings)


@pytest.mark.parametrize(("sensor", "code"), [(2, "log-gyroscope-disagrees"), (3, "log-magnetometer-disagrees")])
def test_a_known_format_is_not_changed_but_its_finding_names_the_flag_that_corrects_it(tmp_path, sensor, code):
    sensors = list(walk())
    sensors[sensor] = sensors[sensor][:, [1, 0, 2]] * [1, 1, -1]
    log = read(tmp_path, table(PLAIN, *sensors))
    (finding,) = log.findings
    assert (finding.code, len(differences(log.recording))) == (code, 1)
    flag = re.search(r"--\S+(?=\.$)", finding.fix)[0]
    assert main(["convert", str(tmp_path / "log.csv"), str(tmp_path / "out.csv"), flag]) == 0
    assert differences(load_log(tmp_path / "out.csv").recording) == []


def test_another_walks_gyroscope_has_serious_finding(tmp_path):
    time_s, acceleration, _, field = walk("texting")
    rates = np.resize(walk("swinging")[2], acceleration.shape) + np.array([0.4, 0, 0])
    assert "log-gyroscope-disagrees" in codes(read(tmp_path, table(PLAIN, time_s, acceleration, rates, field)))


@pytest.mark.parametrize(
    ("mode", "has_field", "is_settled"),
    [("texting", False, True), ("calling", False, True), ("pocket", True, True), ("pocket", False, False)],
)
def test_apples_sign_is_settled_from_the_evidence_or_reported(tmp_path, mode, has_field, is_settled):
    time_s, acceleration, rates, field = walk(mode)
    header = ",".join(["time", *map(axes, ("acc_{}", "gyro_{}", "mag_{}")[: 2 + has_field])])
    log = read(tmp_path, table(header, time_s, -acceleration / G, rates, *[field][:has_field]))
    assert differences(log.recording, mode, sensors=2) == []
    assert codes(log, serious=True) == ["log-sign-guessed"] * (not is_settled)
    assert any("--accel-sign" in warning for warning in log.warnings)


def test_in_the_south_the_field_points_up(tmp_path):
    time_s, acceleration, rates, field = walk()
    header = f"time,{axes('acc{}')},{axes('gyr{}')},{axes('mag{}')},latitude,longitude"
    place = np.tile([-33.9, 151.2], (len(time_s), 1))
    log = read(tmp_path, table(header, time_s, -acceleration / G, rates, -field, place))
    assert (differences(log.recording, sensors=2), codes(log, serious=True)) == ([], [])


def test_a_plain_log_that_is_carried_face_down_has_serious_finding(tmp_path):
    time_s, acceleration, rates, field = walk("texting")
    (finding,) = read(tmp_path, table(PLAIN, time_s, -acceleration, rates, field)).findings
    assert "--accel-sign apple" in finding.fix


def test_untitled_gravity_and_user_acceleration_are_added_up(tmp_path):
    time_s, acceleration, rates, field = walk()
    x, y, z = (gravity := gravity_of()).T
    attitude = np.column_stack([np.arctan2(y, z), -np.arcsin(x / G), np.sin(time_s / 3)])
    log = read(tmp_path, table("", time_s, attitude, rates, -gravity / G, (gravity - acceleration) / G, field))
    assert (differences(log.recording), codes(log, serious=True)) == ([], [])


def test_a_counter_a_quaternion_and_a_temperature_do_not_shift_the_triples(tmp_path):
    time_s, acceleration, rates, field = walk()
    quaternion = np.column_stack([np.cos(time_s), np.sin(time_s), np.cos(2 * time_s), np.sin(2 * time_s)]) / 2**0.5
    columns = range(len(time_s)), time_s, acceleration, 31 + np.sin(time_s) / 20, rates, quaternion, field
    assert differences(read(tmp_path, table("", *columns)).recording) == []


@pytest.mark.parametrize("labels", [(1, 2, 3), (7, 4, 2), ("s1", "s2", "s3"), ("acc", "gyr", "mag")])
@pytest.mark.parametrize("batch", [1, 40, 10_000])
def test_rows_of_several_sensors_are_split(tmp_path, labels, batch):
    time_s, *sensors = walk()
    order = np.argsort(np.tile(np.arange(len(time_s)) // batch, 3), kind="stable")
    columns = (
        np.tile(time_s, 3)[order],
        np.repeat(np.array(labels, object), len(time_s))[order],
        np.vstack(sensors)[order],
    )
    assert differences(read(tmp_path, table("", *columns, separator=" ")).recording) == []


def test_rows_of_two_devices_are_never_merged(tmp_path):
    time_s, acceleration, *_ = walk()
    both = np.hstack([acceleration, acceleration[::-1]]).reshape(-1, 3)
    with pytest.raises(NeedsMapping, match="--accel-columns 1:"):
        read(tmp_path, table("time,unit,ax,ay,az", np.repeat(time_s, 2), [1, 2] * len(time_s), both))
