"""A known logger gets the same tests and flags as any table, and is known only by what is its own."""

import json

import numpy as np
import pytest

from pdrstudio.recording.load import load_log
from pdrstudio.recording.mapping import NeedsMapping
from pdrstudio.recording.preview import preview_log
from pdrstudio.session.storage import read_session
from tests.recording import exports
from tests.recording.exports import ACCELERATION, GYROSCOPE, MAGNETIC, UNIX_S, G, T, read, save, table
from tests.recording.formats.test_more_loggers import senslogs
from tests.recording.walks import codes, differences, gravity_of, walk

FIXED = [exports.getsensordata, exports.indoor_location, exports.sensor_logger, exports.sensorlog]


def getsensordata(time_s, *sensors):
    tags = zip(("ACCE", "GYRO", "MAGN"), sensors, strict=False)
    blocks = [table("", [tag] * len(time_s), time_s, time_s, values, time_s * 0, separator=";") for tag, values in tags]
    return "".join(line for lines in zip(*(block.splitlines(True) for block in blocks), strict=True) for line in lines)


def plain(*columns):
    return table("t,ax,ay,az,gx,gy,gz,mx,my,mz", *columns)


@pytest.mark.parametrize("write", [getsensordata, plain])
@pytest.mark.parametrize("factor", [-1 / G, 1 / 0.3048, 1000 / G])
def test_the_size_at_rest_tells_the_unit(tmp_path, write, factor):
    time_s, acceleration, *others = walk("texting")
    log = read(tmp_path, write(time_s, acceleration * factor, *others))
    assert not differences(log.recording, "texting") and "log-unit-inferred" in codes(log)


@pytest.mark.parametrize("write", [getsensordata, plain])
def test_a_size_that_is_no_unit_is_refused_with_the_number_that_reads_it(tmp_path, write):
    time_s, acceleration, *others = walk("texting")
    text = write(time_s, acceleration * 8, *others)
    with pytest.raises(NeedsMapping, match=r"--accel-unit .*\(0\.12\d would make that 1 g"):
        read(tmp_path, text)
    assert not differences(read(tmp_path, text, units={"accelerometer": "0.125"}).recording, "texting")


@pytest.mark.parametrize("write", FIXED)
def test_unit_sign_and_column_flags_reach_every_format(tmp_path, write):
    flags = {"units": {"magnetometer": "0.5"}, "columns": {"gyroscope": ("-gy", "gx", "gz")}}
    as_written, flagged = read(tmp_path, write()).recording, read(tmp_path, write(), **flags).recording
    np.testing.assert_allclose(flagged.magnetic_ut, as_written.magnetic_ut / 2)
    np.testing.assert_allclose(flagged.gyroscope_radps, as_written.gyroscope_radps[:, [1, 0, 2]] * [-1, 1, 1])
    apple, android = (read(tmp_path, write(), acceleration_sign=sign).recording for sign in ("apple", "android"))
    np.testing.assert_allclose(apple.acceleration_mps2, -android.acceleration_mps2)


@pytest.mark.parametrize("write", FIXED)
@pytest.mark.parametrize("flags", [{"rate_hz": 50}, {"time_unit": "ms"}, {"columns": {"gyroscope": ("1", "2", "3")}}])
def test_a_flag_that_cannot_apply_is_refused(tmp_path, write, flags):
    with pytest.raises(NeedsMapping, match="eave out"):
        read(tmp_path, write(), **flags)


def test_the_flag_that_a_finding_names_corrects_a_known_format(tmp_path):
    time_s, acceleration, rates, field = walk()
    text = getsensordata(time_s, acceleration, rates[:, [1, 0, 2]] * [1, -1, 1], field)
    (found,) = [finding for finding in read(tmp_path, text).findings if finding.code == "log-gyroscope-disagrees"]
    columns = tuple(found.fix.partition("--gyro-columns=")[2].rstrip(".").split(","))
    assert not differences(read(tmp_path, text, columns={"gyroscope": columns}).recording)


def test_titles_that_other_devices_share_claim_nothing(tmp_path):
    time_s, acceleration, rates, _ = walk("texting")
    rates = np.where(time_s[:, None] < 2, 0.0, rates)
    titles = "Time(s),ax(g),ay(g),az(g),wx(deg/s),wy(deg/s),wz(deg/s)"
    log = read(tmp_path / "board", table(titles, time_s, acceleration / G, np.degrees(rates)))
    assert log.format_name == "table" and "log-sensor-silent" not in codes(log)
    android = {"accelerometer.csv": table("time,x,y,z", exports.ticks(10**9, UNIX_S), ACCELERATION)}
    assert read(tmp_path / "android", android).format_name == "table"


def test_a_watchs_table_has_the_sign_that_its_metadata_states(tmp_path):
    time_s, acceleration, rates, _ = walk()
    titles = ",".join(["seconds_elapsed", *map(exports.axes, ("rotationRate{}", "gravity{}", "acceleration{}"))])
    files = {
        "WristMotion.csv": table(titles, time_s, rates, -gravity_of() / G, (gravity_of() - acceleration) / G),
        "Metadata.csv": "version,platform,standardisation\n3,ios,false",
    }
    log = read(tmp_path, files)
    assert not differences(log.recording, sensors=2) and "log-sign-guessed" not in codes(log)


def pushed(device, scale=1.0):
    readings = [
        {"name": name, "time": at, "values": dict(zip("xyz", (row * scale).tolist(), strict=True))}
        for name, values in (("totalacceleration", ACCELERATION), ("gyroscope", GYROSCOPE), ("magnetometer", MAGNETIC))
        for at, row in zip(exports.ticks(10**9, UNIX_S), values, strict=True)
    ]
    readings.append({"name": "annotation", "time": (UNIX_S + 2) * 10**9, "values": {"text": f"door of {device}"}})
    return json.dumps({"messageId": 0, "sessionId": "s", "deviceId": device, "payload": readings})


def test_two_phones_in_one_pushed_file_are_two_walks_with_their_annotations(tmp_path):
    files = {"pushed.json": pushed("ann", 1.05) + "\n" + pushed("ben")}
    with pytest.raises(NeedsMapping, match=r"2 walks \(ann, ben\).*--accel-columns ann:ax,ay,az"):
        read(tmp_path, files)
    offered = preview_log(save(tmp_path, files)).tables[1].references
    for columns in (("ben:ax", "ay", "az"), offered):
        log = read(tmp_path, files, columns={"accelerometer": columns})
        exports.assert_is_the_motion(log.recording)
        assert [(mark.time_s, mark.text) for mark in log.marks] == [(2.0, "door of ben")]


def test_senslogs_gives_its_marks_and_its_videos_start(tmp_path):
    files = senslogs() | {
        "references.txt": "references.txt\n\nelapsed-time-system\n1.250 -1.0 -1.0\n2.500\n3.000 45.2 5.8 1.0\n",
        "record.properties": f"[Time]\nStartTime = {UNIX_S}.500\n\n[Camera]\nVideoOffset = 0.73\n",
        "camera.mp4": b"\0",
    }
    log = read(tmp_path, files)
    assert [mark.time_s for mark in log.marks] == [1.25, 2.5] and log.truth_lat_lon.tolist() == [[3.0, 45.2, 5.8]]
    assert (log.video_path.name, log.video_start_guess_s, log.log_time_of(UNIX_S + 2.5)) == ("camera.mp4", 0.73, 2.0)


def test_gnsslogger_without_uncalibrated_rows(tmp_path):
    clocks = exports.ticks(1000, UNIX_S), exports.ticks(10**9, 19_000)
    tags = zip(("Accel", "Gyro", "Mag"), exports.NINE_AXES, strict=True)
    log = read(tmp_path, "# Nav,Svid,Type\n" + "".join(table("", [tag] * len(T), *clocks, each) for tag, each in tags))
    assert log.format_name == "GnssLogger"
    exports.assert_is_the_motion(log.recording)


def test_xsens_increments_become_rates(tmp_path):
    titles = "PacketCounter,SampleTimeFine,dq_W,dq_X,dq_Y,dq_Z,dv[1],dv[2],dv[3]"
    columns = range(len(T)), exports.ticks(10**6, 50), T * 0 + 1, GYROSCOPE / 100, ACCELERATION / 50
    exports.assert_is_the_motion(read(tmp_path, table(titles, *columns, number="{:.9f}")).recording, sensors=2)


def test_an_earlier_session_whose_mapping_was_ignored_reads_its_log_as_it_did(tmp_path):
    path = save(tmp_path, exports.getsensordata())
    log = {"path": path.name, "options": {"mapping": {"rate_hz": 10, "units": {"accelerometer": "g"}}}}
    (tmp_path / "session.json").write_text(
        json.dumps({"format": "pdrstudio session", "format_version": 2, "name": "a", "log": log})
    )
    options = read_session(tmp_path).log.options
    exports.assert_is_the_motion(load_log(path, options).recording)
    with pytest.raises(NeedsMapping):
        load_log(path, options.with_mapping(options.mapping.replace(rate_hz=20)))
