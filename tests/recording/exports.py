"""One made-up motion, written as each logger would write it."""

import gzip
import io
import json
import zipfile
from datetime import UTC, datetime, timedelta

import numpy as np

from pdrstudio.recording.load import load_log
from pdrstudio.recording.options import ColumnMapping, LogOptions

G = 9.80665
UNIX_S = 1_700_000_000
T = np.arange(200) / 50
# Every axis has its own level and rhythm, so that a swap, a sign or a unit cannot pass for another.
GRAVITY = np.tile([1.2, 4.9, np.sqrt(G**2 - 1.2**2 - 4.9**2)], (len(T), 1))
LINEAR = np.sin(2 * np.pi * T[:, None] * [1, 3, 2] + [0.3, 1.1, 2.0]) * [0.9, 1.4, 2.8]
ACCELERATION = GRAVITY + LINEAR
GYROSCOPE = np.sin(2 * np.pi * T[:, None] * [2, 1, 3] + [0.5, 0.2, 0.9]) * [0.9, 0.5, 0.3] + [0.1, -0.2, 0.3]
MAGNETIC = np.sin(T[:, None] * [1, 2, 3]) + np.array([12.0, -20.0, -35.0])
PRESSURE = 1003.2 + 0.01 * T
NINE_AXES = ACCELERATION, GYROSCOPE, MAGNETIC


def table(header, *columns, separator=",", number="{:.6f}"):
    cells = np.column_stack([np.asarray(column, dtype=object) for column in columns])
    rows = [separator.join(number.format(c) if isinstance(c, float) else str(c) for c in row) for row in cells]
    return "\n".join([header.replace(",", separator), *rows] if header else rows) + "\n"


def axes(pattern):
    return ",".join(pattern.format(axis) for axis in "xyz")


def ticks(per_second, start_s=0):
    return [start_s * per_second + round(time_s * per_second) for time_s in T]


def moments(pattern):
    return [pattern(datetime.fromtimestamp(UNIX_S, UTC) + timedelta(seconds=time_s)) for time_s in T]


def plain():
    return {"walk.csv": table("t,ax,ay,az,gx,gy,gz,mx,my,mz,pressure", T, *NINE_AXES, PRESSURE)}


def sensor_logger(platform="android", standardised=None, **sensors):
    sign = -1 if platform == "ios" and not standardised else 1
    sensors = sensors or {
        "Accelerometer": sign * LINEAR,
        "Gravity": sign * GRAVITY,
        "Gyroscope": GYROSCOPE,
        "Magnetometer": MAGNETIC,
    }
    files = {
        f"{name}.csv": table("time,seconds_elapsed,z,y,x", ticks(10**9, UNIX_S), T, values[:, ::-1])
        for name, values in sensors.items()
    }
    if platform:
        setting = ("", "") if standardised is None else (",standardisation", f",{str(standardised).lower()}")
        files["Metadata.csv"] = f"version,device name,platform{setting[0]}\n3,Phone,{platform}{setting[1]}"
    return files | {"Annotation.csv": ""}


def sensor_logger_json():
    sensors = {"Accelerometer": -LINEAR, "Gravity": -GRAVITY, "Gyroscope": GYROSCOPE, "Magnetometer": MAGNETIC}
    records = [
        {"sensor": name, "time": str(time), "seconds_elapsed": str(T[row])}
        | {axis: f"{value:.6f}" for axis, value in zip("zyx", values[row, ::-1], strict=True)}
        for row, time in enumerate(ticks(10**9, UNIX_S))
        for name, values in sensors.items()
    ]
    wifi = {"sensor": "WiFi", "time": str((UNIX_S + 1) * 10**9), "bssid": "AA:00:00:00:00:01", "level": "-60"}
    return {"walk.json": json.dumps([{"sensor": "Metadata", "platform": "ios"}, wifi, *records])}


def phyphox(separator=",", android=True):
    sensors = {
        "Accelerometer": ("Acceleration {} (m/s^2)", "{} (m/s^2)", ACCELERATION),
        "Linear Acceleration": ("Linear Acceleration {} (m/s^2)", "{} (m/s^2)", LINEAR),
        "Gravity": ("Acceleration {} (m/s^2)", "{} (m/s^2)", GRAVITY),
        "Gyroscope": ("Gyroscope {} (rad/s)", "{} (rad/s)", GYROSCOPE),
        "Magnetometer": ("Magnetic field {} (µT)", "{} (µT)", MAGNETIC),
    }
    files = {
        f"{name}.csv": table(
            f'"Time (s)",{axes(f"{chr(34)}{long if android else short}{chr(34)}")}', T, values, number="{:.9E}"
        )
        for name, (long, short, values) in sensors.items()
    }
    files["Barometer.csv"] = table('"Time (s)","X (hPa)"', T, PRESSURE)
    files["Orientation.csv"] = table('"Time (s)","w","x","y","z"', T, T, GYROSCOPE)
    files["meta/device.csv"] = '"property","value"\n"version","1.1.16"\n'
    files["meta/time.csv"] = (
        '"event","experiment time","system time","system time text"\n'
        f'"START",0.0E0,{UNIX_S}.0,"text"\n"PAUSE",2.0E0,{UNIX_S + 2}.0,"text"\n"START",2.0E0,{UNIX_S + 32}.0,"text"\n'
    )
    if separator != ",":
        files = {name: text.replace(",", separator).replace(".", ",") for name, text in files.items()}
    return files


def _phyphox_worksheets():
    names = {"meta/device.csv": "Metadata Device", "meta/time.csv": "Metadata Time"}
    for name, text in phyphox().items():
        rows = [[c.strip('"') if '"' in c else float(c) for c in line.split(",")] for line in text.splitlines()]
        yield names.get(name, name.removesuffix(".csv")), rows


def phyphox_xls():
    import xlwt

    book, content = xlwt.Workbook(), io.BytesIO()
    for name, rows in _phyphox_worksheets():
        sheet = book.add_sheet(name)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                sheet.write(row, column, cell)
    book.save(content)
    return {"walk.xls": content.getvalue()}


def phyphox_xlsx():
    import openpyxl

    book, content = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, rows in _phyphox_worksheets():
        sheet = book.create_sheet(name)
        for cells in rows:
            sheet.append(cells)
    book.save(content)
    return {"walk.xlsx": content.getvalue()}


def getsensordata():
    lines = [
        "% LogFile created by the 'GetSensorData' App",
        "% Date of creation: Tue Nov 14 23:13:20 GMT+01:00 2023",
        "",
    ]
    for row, time_s in enumerate(T):
        for tag, values in zip(("ACCE", "GYRO", "MAGN"), NINE_AXES, strict=True):
            jitter_s = 0.004 * (row % 3 - 1)
            lines.append(
                f"{tag};{time_s + jitter_s:.4f};{time_s + 500:.4f};" + "{:.5f};{:.5f};{:.5f};3".format(*values[row])
            )
    lines += [
        "WIFI;1.000;501.0;a;name;aa:00:00:00:00:01;2412;-60",
        'WIFI;1.001;501.0;"old;aa:00:00:00:00:02;-70',
        "POSI;0.5;1;60.0;10.0;1;1",
        "POSI;3.5;2;60.0001;10.0002;1;1",
    ]
    return {"log.txt": "\n".join(lines) + "\n"}


def indoor_location():
    lines = ["#\tstartTime:1700000000000", f"{UNIX_S}000\tTYPE_WAYPOINT\t75.5\t159.0"]
    for row, time in enumerate(ticks(1000, UNIX_S)):
        for tag, values in zip(("ACCELEROMETER", "GYROSCOPE", "MAGNETIC_FIELD"), NINE_AXES, strict=True):
            lines.append(f"{time}\tTYPE_{tag}\t" + "{:.6f}\t{:.6f}\t{:.6f}\t3".format(*values[row]))
        lines.append(f"{time}\tTYPE_MAGNETIC_FIELD_UNCALIBRATED\t-53.4\t-30.0\t-358.8\t-55.3\t-2.2\t-341.1\t3")
    lines.append(f"{UNIX_S + 1}000\tTYPE_WIFI\t\taa:00:00:00:00:01\t-60\t5785\t{UNIX_S}000")
    lines[-1] += f"{UNIX_S + 3}000\tTYPE_WAYPOINT\t78.5\t155.0"
    return {"trace.txt": "\n".join(lines) + "\n"}


def physics_toolbox():
    """Each sample is written three times, as other sensors report, after a row in which none has yet."""
    rows = np.repeat(np.hstack([ACCELERATION / G, LINEAR, GYROSCOPE, MAGNETIC]), 3, axis=0)
    times = np.append(-0.01, (T[:, None] + [0, 0.002, 0.005]).ravel())
    text = table("time,gFx,gFy,gFz,ax,ay,az,wx,wy,wz,Bx,By,Bz", times, np.vstack([0 * rows[0], rows]), separator=";")
    return {"sensor.csv": "\n" + text.replace(".", ",").replace("\n", ";\n")}


def androsensor():
    sensors = ("ACCELEROMETER {} (m/s²)", "GRAVITY {} (m/s²)", "GYROSCOPE {} (rad/s)", "MAGNETIC FIELD {} (μT)")
    header = ",".join(map(axes, sensors)) + ",Satellites in range,Time since start in ms ,YYYY-MO-DD HH-MI-SS_SSS"
    dates = moments(lambda moment: f"{moment:%Y-%m-%d %H:%M:%S:%f}"[:-3])
    columns = ACCELERATION, GRAVITY, GYROSCOPE, MAGNETIC, ["0 / 17"] * len(T), ticks(1000), dates
    return {"Sensor_record.csv": "sep=;\n" + table(header, *columns, separator=";")}


def sensorlog():
    header = (
        f"loggingTime(txt),accelerometerTimestamp_sinceReboot(s),{axes('accelerometerAcceleration{}(G)')},"
        f"magnetometerTimestamp_sinceReboot(s),{axes('magnetometer{}(µT)')},motionTimestamp_sinceReboot(s),"
        f"{axes('motionRotationRate{}(rad/s)')},{axes('motionMagneticField{}(µT)')},"
        "altimeterTimestamp_sinceReboot(s),altimeterPressure(kPa)"
    )
    dates = moments(lambda moment: moment.isoformat(timespec="milliseconds"))
    clock = T + 5000
    columns = dates, clock, -ACCELERATION / G, clock, MAGNETIC + 300, clock, GYROSCOPE, MAGNETIC, clock, PRESSURE / 10
    return {"log.csv": table(header, *columns)}


def hyperimu():
    header = ",".join(
        map(axes, ("mmc5616_magnetometer.{}", "als_B.{}", "icm456_gyroscope.{}", "icm456_accelerometer.{}"))
    )
    banner = "@ HyperIMU - ianovir\n@ Date:Wed Mar 25 17:55:25 EDT 2026, Sampling Rate:20ms\n\n"
    return {"HIMU.csv": banner + table(header, MAGNETIC, LINEAR, GYROSCOPE, ACCELERATION)}


def mars():
    header = f"Timestamp[nanosec],{axes('g{}[rad/s]')},{axes('a{}[m/s^2]')},Unix time[nanosec]"
    frames = "".join(f"{2000 * 10**9 + frame * 40_000_000},{UNIX_S * 10**9}\n" for frame in range(90))
    return {
        "gyro_accel.csv": table(header, ticks(10**9, 7000), GYROSCOPE, ACCELERATION, ticks(10**9, UNIX_S)),
        "frame_timestamps.txt": "Frame timestamp[nanosec],Unix time[nanosec]\n" + frames,
        "edge_epochs.txt": f"#elapsedRealtimeNanos()\tnanoTime()\n{7000 * 10**9}\t{2000 * 10**9}\n",
        "movie.mp4": b"\0",
    }


EXPORTS = {
    "plain": ("plain log", plain),
    "sensor logger android": ("Sensor Logger", sensor_logger),
    "sensor logger ios": ("Sensor Logger", lambda: sensor_logger("ios")),
    "sensor logger standardised": ("Sensor Logger", lambda: sensor_logger("ios", standardised=True)),
    "sensor logger json": ("Sensor Logger", sensor_logger_json),
    "phyphox android": ("phyphox", phyphox),
    "phyphox iphone": ("phyphox", lambda: phyphox(";", android=False)),
    "phyphox tabs": ("phyphox", lambda: phyphox("\t")),
    "phyphox xls": ("phyphox", phyphox_xls),
    "phyphox xlsx": ("phyphox", phyphox_xlsx),
    "getsensordata": ("GetSensorData", getsensordata),
    "indoor location": ("Indoor Location Competition", indoor_location),
    "physics toolbox": ("Physics Toolbox", physics_toolbox),
    "androsensor": ("AndroSensor", androsensor),
    "sensorlog": ("SensorLog", sensorlog),
    "hyperimu": ("HyperIMU", hyperimu),
    "mars": ("MARS logger", mars),
}


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def save(folder, files, packing=None):
    """The path that a user would open: the one file, or else the folder, or a zip or .gz of it."""
    folder.mkdir(parents=True, exist_ok=True)
    if packing == "zip":
        with zipfile.ZipFile(folder / "export.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(f"My walk/{name}", content)
                archive.writestr(f"__MACOSX/My walk/._{name}", b"\0\5\26\7")
        return folder / "export.zip"
    if packing == "gz":
        files = {f"{name}.gz": gzip.compress(as_bytes(content)) for name, content in files.items()}
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(as_bytes(content))
    return folder / next(iter(files)) if len(files) == 1 else folder


def read(tmp_path, files, **mapping):
    files = {"log.csv": files} if isinstance(files, str) else files
    return load_log(save(tmp_path, files), LogOptions(mapping=ColumnMapping(**mapping)))


def assert_is_the_motion(recording, sensors=3):
    np.testing.assert_allclose(recording.time_s - recording.time_s[0], T, atol=1e-5)
    assert recording.has_gravity
    read = recording.acceleration_mps2, recording.gyroscope_radps, recording.magnetic_ut
    for values, expected in list(zip(read, NINE_AXES, strict=True))[:sensors]:
        np.testing.assert_allclose(values, expected, atol=2e-4)
