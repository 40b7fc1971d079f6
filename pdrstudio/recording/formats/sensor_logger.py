"""Sensor Logger: a table for each sensor, one JSON array, or pushed messages. `Accelerometer` has gravity removed."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.numerals import is_number, parse_number
from pdrstudio.common.tables import Table
from pdrstudio.recording.files.export import Export, several_logs
from pdrstudio.recording.files.json_records import json_records
from pdrstudio.recording.files.member import Member
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.fixed_layout import device_named
from pdrstudio.recording.location import located_sheets, rough_location_deg
from pdrstudio.recording.mapping import NeedsMapping
from pdrstudio.recording.model import GRAVITY_MPS2, Mark
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import ANDROID, APPLE, Kind, RawLog, SignHint, Stream
from pdrstudio.recording.scans import WIFI_SCAN_S, Reading, Scans
from pdrstudio.recording.tabular.units import AccelerationSize

NAME = "Sensor Logger"
TAKES_COLUMNS = False
_JSON = re.compile(r'\A\s*\[\s*\{(?=.*"sensor"\s*:)(?=.*"(time|seconds_elapsed)"\s*:)', re.IGNORECASE | re.DOTALL)
_PUSHED = re.compile(r'\A[\s\[]*\{(?=.*"payload"\s*:\s*\[)(?=.*"name"\s*:)(?=.*"time"\s*:)', re.DOTALL)
_SENSOR_NAME = re.compile(
    r"(?<![a-z])(total[ _-]?acceleration|(?:accelerometer|gyroscope|magnetometer)(?:[ _-]?uncalibrated)?|gravity"
    r"|barometer|orientation)(?![a-z])",
    re.IGNORECASE,
)
_CLOCKS = ("time", "seconds_elapsed")
_WIFI_FIELDS, _BLUETOOTH_FIELDS = ("time", "bssid", "level"), ("time", "id", "rssi")
_SIDE_RECORDS = ("metadata", "wifi", "bluetooth", "annotation")


@dataclass(frozen=True)
class _Content:
    """`columns` gives one sensor's fields as an array, or None where they were not recorded."""

    columns: Callable[[str, Sequence[str]], Floats | None]
    metadata: dict[str, str]
    wifi: Callable[[], list[Reading]]
    bluetooth: Callable[[], list[Reading]]
    annotations: list[tuple[float, float, str]]


def recognises(export: Export) -> bool:
    return bool(_tables(export) or _json_members(export))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    content = _from_tables(export) if _tables(export) else _from_json(export.only(_json_members(export)), mapping)
    origin_s = _origin_s(content)

    def first_of(*sensors: str, fields: Sequence[str] = "xyz") -> Stream | None:
        for sensor in sensors:
            rows = content.columns(sensor, ["seconds_elapsed" if origin_s is None else "time", *fields])
            if rows is not None:
                time_s = rows[:, 0] if origin_s is None else rows[:, 0] / 1e9 - origin_s
                return Stream(np.round(time_s, 6), rows[:, 1:])
        return None

    found: dict[Kind, Stream | None] = {
        "gyroscope": first_of("gyroscope", "gyroscopeuncalibrated"),
        "magnetometer": first_of("magnetometer", "magnetometeruncalibrated"),
        "barometer": first_of("barometer", fields=["pressure"]),
    }
    is_in_g = False
    if total := first_of("totalacceleration"):
        found["accelerometer"] = total
    elif (linear := first_of("accelerometer")) and AccelerationSize.of(linear).includes_gravity(expected=False):
        found["accelerometer"] = linear
    elif linear and (gravity := first_of("gravity")):
        found["linear acceleration"], found["gravity"] = linear, gravity
    elif uncalibrated := first_of("accelerometeruncalibrated"):
        is_in_g = AccelerationSize.of(uncalibrated).low < GRAVITY_MPS2 / 2
        found["accelerometer"] = uncalibrated
    else:
        found["linear acceleration"] = linear
    raw = RawLog({kind: stream for kind, stream in found.items() if stream})
    raw.units["accelerometer"] = "g" if is_in_g else "m/s2"
    if stated := _sign_in(content.metadata):
        raw.sign = stated
    elif is_in_g or total:
        raw.sign = APPLE if is_in_g else ANDROID
    else:
        raw.sign = _sign_without_metadata(raw, first_of("orientation", fields=["qx", "qy", "qz", "qw"]))
    marks = [
        Mark(
            elapsed_s if math.isfinite(elapsed_s) else round(unix_ns / 1e9 - (origin_s or math.nan), 6), text or "Mark"
        )
        for elapsed_s, unix_ns, text in content.annotations
    ]
    raw.marks = tuple(mark for mark in marks if math.isfinite(mark.time_s))
    if (fixes_deg := content.columns("location", ["latitude", "longitude"])) is not None:
        raw.location_deg = rough_location_deg(fixes_deg)
    if fixes := first_of("location", fields=["latitude", "longitude"]):
        accuracy = first_of("location", fields=["horizontalaccuracy"])
        raw.gnss = np.column_stack([fixes.time_s, fixes.values, accuracy.values if accuracy else fixes.time_s * np.nan])
    if origin_s is None:
        return raw
    raw.wifi = Scans(content.wifi, WIFI_SCAN_S, unit_s=1e-9, origin_s=origin_s)
    raw.bluetooth = Scans(content.bluetooth, unit_s=1e-9, origin_s=origin_s)
    raw.wall_clock_s = np.array([[0.0, origin_s]])
    # A video is named after the Unix milliseconds at which it began.
    if video := next((each for each in export.videos("Camera") if re.fullmatch(r"[0-9]{13}\.\w+", each.name)), None):
        raw.video, raw.video_start_guess_s = video, int(video.name[:13]) / 1000 - origin_s
    return raw


def stated_sign(export: Export) -> SignHint | None:
    """What the app's metadata says, for its tables that are not the phone's own sensors, such as a watch's."""
    member = export.companion("Metadata.csv")
    return _sign_in(_metadata(member.table(("platform",)) if member and member.size else None))


def walks_in(export: Export) -> list[str]:
    """The names of the recordings whose pushed messages share a file."""
    return [name for member in export.matching(_PUSHED)[:1] for name in _by_walk(json_records(member))]


def _metadata(table: Table | None) -> dict[str, str]:
    return dict(zip(table.columns, map(str.lower, table.rows[0]), strict=True)) if table else {}


def _sign_in(metadata: dict[str, str]) -> SignHint | None:
    if not metadata.get("platform"):
        return None
    is_standardised = metadata.get("standardisation") in ("true", "1", "1.0", "yes", "on")
    return APPLE if metadata["platform"] in ("ios", "ipados", "watchos") and not is_standardised else ANDROID


def _json_members(export: Export) -> list[Member]:
    return export.matching(_JSON) or export.matching(_PUSHED)


def _tables(export: Export) -> dict[str, Sheet]:
    """The tables by sensor. They are recognised by the sensor in the file's name, and by the app's time columns."""
    tables: dict[str, Sheet] = {}
    has_metadata = any("metadata" in member.stem and "platform" in member.head.lower() for member in export.members)
    for member in export.members:
        named = _SENSOR_NAME.search(member.path.name.lower())
        if named and member.sheet and _has_own_clock(member.sheet, has_metadata):
            if (sensor := re.sub("[ _-]", "", named[0])) in tables:
                raise several_logs(export.path, [tables[sensor].path, member.path])
            tables[sensor] = member.sheet
    return tables if any({"x", "y", "z"} <= set(sheet.names) for sheet in tables.values()) else {}


def _has_own_clock(sheet: Sheet, has_metadata: bool) -> bool:
    cells = [cell for row in sheet.sample for name, cell in zip(sheet.names, row, strict=False) if name == "time"]
    has_nanoseconds = any(is_number(cell) and 1e18 < parse_number(cell) < 4e18 for cell in cells)
    # Only this app writes the axes in the order z, y, x.
    is_backwards = [name for name in sheet.names if name in ("x", "y", "z")] != ["x", "y", "z"]
    return (has_nanoseconds and (is_backwards or has_metadata)) or "seconds_elapsed" in sheet.names


def _from_tables(export: Export) -> _Content:
    tables = _tables(export)
    located = next((sheet for sheet, _ in located_sheets([each for each in export.sheets if not each.uses])), None)

    def columns(sensor: str, fields: Sequence[str]) -> Floats | None:
        sheet = located if sensor == "location" else tables.get(sensor)
        if sheet is None or not set(fields) <= set(sheet.names):
            return None
        for field in fields:
            sheet.uses.setdefault(sheet.names.index(field), "time" if field in _CLOCKS else sensor)
        return sheet.block([sheet.names.index(field) for field in fields])

    def side_file(name: str) -> Member | None:
        """Whoever renames the files of an export gives them all the same prefix or suffix."""
        renamed = [_SENSOR_NAME.sub(name, sheet.source, count=1) for sheet in tables.values()]
        alike = [member.path.name for member in export.members if name.lower() in member.stem]
        member = export.companion(*renamed) or export.companion(f"{name}.csv", *alike[: len(alike) == 1])
        return member if member and member.size else None

    def side_table(name: str, fields: Sequence[str]) -> Table | None:
        return member.table(fields) if (member := side_file(name)) else None

    def readings_later(name: str, fields: Sequence[str]) -> Callable[[], list[Reading]]:
        """Keeps the bytes for parsing later, when the archive will be closed."""
        if (member := side_file(name)) is None:
            return list
        kept = Member.in_memory(member.path, member.file, member.content())
        member.use = "scans"
        return lambda: _readings(zip(*map(table.texts, fields), strict=True)) if (table := kept.table(fields)) else []

    metadata, annotations = _metadata(side_table("Metadata", ("platform",))), []
    wifi, bluetooth = readings_later("WiFi", _WIFI_FIELDS), readings_later("Bluetooth", _BLUETOOTH_FIELDS)
    if table := side_table("Annotation", ("seconds_elapsed", "text")):
        annotations = [
            (parse_number(at), math.nan, text)
            for at, text in zip(table.texts("seconds_elapsed"), table.texts("text"), strict=True)
            if is_number(at)
        ]
    return _Content(columns, metadata, wifi, bluetooth, annotations)


def _readings(rows: Iterable[Sequence[object]]) -> list[Reading]:
    """The app does not say on its own clock when a transmitter was last heard."""
    return [(str(time), str(name or ""), str(level), "") for time, name, level in rows]


def _from_json(member: Member, mapping: ColumnMapping) -> _Content:
    walks, by_sensor = _by_walk(json_records(member)), defaultdict(list)
    wanted = device_named(mapping).lower() if len(walks) > 1 else ""
    chosen = [name for name in walks if name.lower() == wanted] or [name for name in walks if wanted in name.lower()]
    if len(walks) > 1 and len(chosen) != 1:
        fix = f"choose one, as in --accel-columns {next(iter(walks))}:ax,ay,az"
        raise NeedsMapping(member.path, f"it holds {len(walks)} walks ({', '.join(list(walks)[:6])})", fix)
    for record in _flattened([record for name in chosen for record in walks[name]]):
        record = record if "sensor" in record else {key.lower(): value for key, value in record.items()}
        by_sensor[str(record.get("sensor")).strip().lower()].append(record)
    member.use, member.skipped = "sensors", [name for name in by_sensor if name not in _SIDE_RECORDS]

    def columns(sensor: str, fields: Sequence[str]) -> Floats | None:
        keys = [field.replace("accuracy", "Accuracy") for field in fields]
        rows = np.array([[_number(record.get(key)) for key in keys] for record in by_sensor[sensor]])
        if sensor in member.skipped:
            member.skipped.remove(sensor)
        return rows if len(rows) and np.isfinite(rows).all(axis=1).any() else None

    metadata = {key: str(value).lower() for record in by_sensor["metadata"] for key, value in record.items()}
    wifi, bluetooth = (
        _readings([record.get(field) for field in fields] for record in by_sensor[sensor])
        for sensor, fields in (("wifi", _WIFI_FIELDS), ("bluetooth", _BLUETOOTH_FIELDS))
    )
    annotations = [
        (_number(note.get("seconds_elapsed")), _number(note.get("time")), str(note.get("text") or ""))
        for note in by_sensor["annotation"]
    ]
    return _Content(columns, metadata, wifi.copy, bluetooth.copy, annotations)


def _by_walk(records: list[dict[str, Any]]) -> dict[str, list[dict[str, Any]]]:
    """Groups pushed messages by recording. A recording is named after its phone, and its id too if that is needed."""
    walks = defaultdict(list)
    for record in records:
        walks[str(record.get("deviceId", "")), str(record.get("sessionId", ""))].append(record)
    devices = [device for device, _ in walks]
    return {
        re.sub(r"[^\w.-]", "_", device if devices.count(device) == 1 else f"{device}.{session}"): own
        for (device, session), own in walks.items()
    }


def _flattened(records: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """A pushed message holds many readings, each with its sensor as `name` and its fields under `values`."""
    for record in records:
        if not isinstance(payload := record.get("payload"), list):
            yield record
            continue
        for reading in (each for each in payload if isinstance(each, dict)):
            values = reading.get("values")
            yield {**reading, **(values if isinstance(values, dict) else {}), "sensor": reading.get("name")}


def _number(value: object) -> float:
    try:
        return float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return np.nan


def _origin_s(content: _Content) -> float | None:
    """The Unix time at which `seconds_elapsed` is zero, or that of the first sample in exports too old to have it.

    None where `time` is gone, is in another unit, or was rounded away by a spreadsheet that saved it as 1.7E+18.
    """
    for fields in (["time", "seconds_elapsed"], ["time"]):
        for sensor in ("totalacceleration", "accelerometer", "accelerometeruncalibrated", "gyroscope"):
            rows = content.columns(sensor, fields)
            if rows is None or not len(rows := rows[np.isfinite(rows).all(axis=1)]):
                continue
            if len(fields) == 1:
                return round(float(rows[:, 0].min() / 1e9), 6)
            origins_s = rows[:99, 0] / 1e9 - rows[:99, 1]
            origin_s = float(np.median(origins_s))
            return round(origin_s, 6) if np.median(np.abs(origins_s - origin_s)) < 0.002 else None
    return None


def _sign_without_metadata(raw: RawLog, orientation: Stream | None) -> SignHint:
    """Infers the sign from the orientation, or else from the precision, since only Android writes float32."""
    stream = raw.streams.get("gravity") or raw.streams.get("accelerometer") or raw.streams.get("linear acceleration")
    if orientation and (with_gravity := raw.streams.get("accelerometer") or raw.streams.get("gravity")):
        mean_mps2 = np.mean(with_gravity.values, axis=0, where=np.isfinite(with_gravity.values))
        x, y, z, w = orientation.values.T
        up = np.nanmean([2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)], axis=1)
        if abs(up @ mean_mps2) > 0.1 * GRAVITY_MPS2:
            return APPLE if up @ mean_mps2 < 0 else ANDROID
    if stream is None or np.mean(stream.values.astype(np.float32) == stream.values) >= 0.9:
        return ANDROID
    return SignHint(-2.0, "No Metadata.csv says which phone this was, and the numbers are as long as an iPhone's.")
