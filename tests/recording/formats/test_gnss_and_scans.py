import json

import numpy as np
import pytest

from pdrstudio.recording.load import load_log
from tests.recording import exports
from tests.recording.exports import UNIX_S, T, read, save, table
from tests.recording.formats.test_more_loggers import gnsslogger

AT_S = np.array([1.0, 2.0, 3.0])
PLACES = np.column_stack([48.1 + AT_S * 1e-5, 11.5 + AT_S * 2e-5])
ACCURACY_M = np.array([3.0, 4.0, 5.0])
FIXES = np.column_stack([AT_S, PLACES, ACCURACY_M]).tolist()
HELD = np.vstack([np.zeros(3), np.column_stack([PLACES, ACCURACY_M])])[T.astype(int)]  # as a wide table repeats them
BEACON = "aa:00:00:00:00:09"


def with_lines(files, *lines):
    return {name: text + "\n".join(lines) + "\n" for name, text in files.items()}


def with_columns(files, header, *columns, separator=","):
    ((name, text),) = files.items()
    added = table(header, *columns, separator=separator).splitlines()
    lines = text.splitlines()
    lines[-len(added) :] = [f"{line}{separator}{more}" for line, more in zip(lines[-len(added) :], added, strict=True)]
    return {name: "\n".join(lines) + "\n"}


def with_records(*records):
    return {"walk.json": json.dumps([*json.loads(exports.sensor_logger_json()["walk.json"]), *records])}


def nanoseconds(time_s):
    return (UNIX_S + int(time_s)) * 10**9


def in_text_time():
    moments = exports.moments(lambda moment: moment.isoformat(timespec="milliseconds"))
    return {"walk.csv": table("time,ax,ay,az,lat,lon,gps_accuracy", moments, exports.ACCELERATION, HELD)}


WITH_GNSS = {
    "Sensor Logger": lambda: exports.sensor_logger()
    | {
        "Location.csv": table(
            "time,seconds_elapsed,verticalAccuracy,horizontalAccuracy,longitude,latitude",
            [*map(nanoseconds, AT_S)], AT_S, AT_S * 9, ACCURACY_M, PLACES[:, ::-1],
        )
    },
    "Sensor Logger JSON": lambda: with_records(
        *(
            {"sensor": "Location", "time": nanoseconds(t), "latitude": lat, "longitude": lon, "horizontalAccuracy": m}
            for t, lat, lon, m in FIXES
        )
    ),
    "phyphox": lambda: exports.phyphox()
    | {
        "Location.csv": table(
            "Time (s),Latitude (°),Longitude (°),Vertical Accuracy (m),Horizontal Accuracy (m)",
            AT_S, PLACES, AT_S * 9, ACCURACY_M,
        )
    },
    "GetSensorData": lambda: with_lines(
        exports.getsensordata(), *(f"GNSS;{t};{t + 500};{lat};{lon};500;90;{m};1.2;9;7" for t, lat, lon, m in FIXES)
    ),
    "GnssLogger": lambda: with_lines(
        {name: text.replace("\nFix,", "\nOld,") for name, text in gnsslogger().items()},
        f"Fix,NLP,48.2,11.6,500,0,90,0,{UNIX_S}500",
        *(f"Fix,GPS,{lat},{lon},500,1.2,{m},90,{UNIX_S + int(t)}000" for t, lat, lon, m in FIXES),
    ),
    "AndroSensor": lambda: with_columns(
        exports.androsensor(), "LOCATION Latitude : ,LOCATION Longitude : ,LOCATION Accuracy ( m)", HELD, separator=";"
    ),
    "SensorLog": lambda: with_columns(
        exports.sensorlog(),
        "locationTimestamp_since1970(s),locationLatitude(WGS84),locationLongitude(WGS84),locationHorizontalAccuracy(m)",
        UNIX_S + np.floor(T), HELD,
    ),
    "a table with dates": in_text_time,
}  # fmt: skip


@pytest.mark.parametrize("name", WITH_GNSS)
def test_the_gnss_track_is_on_the_logs_clock_with_its_stated_accuracy(tmp_path, name):
    log = read(tmp_path, WITH_GNSS[name]())
    assert log.gnss.time_s - log.recording.time_s[0] == pytest.approx(AT_S, abs=0.01)
    assert log.gnss.lat_lon_deg == pytest.approx(PLACES, abs=1e-7)
    assert log.gnss.accuracy_m == pytest.approx(ACCURACY_M)
    assert "3 GNSS fixes" in log.extras()


def test_a_file_of_truth_is_no_gnss_track(tmp_path):
    assert read(tmp_path, exports.phyphox() | {"gps_truth.csv": table("Time (s),lat,lon", AT_S, PLACES)}).gnss is None


WITH_BLUETOOTH = {
    "competition": lambda: with_lines(
        exports.indoor_location(),
        f"{UNIX_S + 2}000\tTYPE_BEACON\tFDA5\t1\t2\t-65\t-80\t14.3\t{BEACON}\t{UNIX_S + 2}000",
    ),
    "iBeacon": lambda: with_lines(exports.getsensordata(), f"BLE4;2.0;iBeacon;{BEACON.upper()};-80;-65;1;2;FDA5"),
    "classic": lambda: with_lines(exports.getsensordata(), f"BLUE;2.0;a;name;{BEACON};-80"),
    "tables": lambda: exports.sensor_logger() | {"Bluetooth.csv": f"time,rssi,id\n{nanoseconds(2)},-80,{BEACON}\n"},
    "JSON": lambda: with_records(
        *(
            {"sensor": "Bluetooth", "time": nanoseconds(2), "id": name, "rssi": rssi}
            for name, rssi in ((BEACON, -80), ("b", None))
        )
    ),
}


@pytest.mark.parametrize("name", WITH_BLUETOOTH)
def test_bluetooth_scans_can_be_read_after_the_archive_is_closed(tmp_path, name):
    recording = load_log(save(tmp_path, WITH_BLUETOOTH[name](), "zip")).recording
    assert "_scans" not in vars(recording.bluetooth)
    (scan,) = recording.bluetooth
    assert (scan.time_s - recording.time_s[0], scan.rssi_dbm) == (pytest.approx(2, abs=0.01), {BEACON: -80})


def test_a_wifi_reading_has_its_age_where_the_log_tells(tmp_path):
    assert read(tmp_path / "a", exports.indoor_location()).recording.wifi[0].age_s == {"aa:00:00:00:00:01": 1.0}
    lines = "WIFI;3.0;500.5;a;aa:00:00:00:00:03;2412;-60", "WIFI;3.0;9e9;b;aa:00:00:00:00:04;2412;-60"
    scan = read(tmp_path / "b", with_lines(exports.getsensordata(), *lines)).recording.wifi[-1]
    assert scan.age_s == {"aa:00:00:00:00:03": pytest.approx(2.5, abs=0.01)}
    assert read(tmp_path / "c", exports.sensor_logger_json()).recording.wifi[0].age_s == {}
