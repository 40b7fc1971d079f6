"""Where on Earth a log was recorded, from the phone's own fixes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.recording.files.sheet import Sheet

ACCURACY_PER_SD = 1.51  # a phone states the radius that holds 68% of its fixes
NAMES_TRUTH = re.compile(r"truth|true|waypoint|reference|(?<![a-z])(gt|ref)(?![a-z])")

_LATITUDE = re.compile(r"latitud|breitengrad|(?<![a-z])lat(?![a-z])")
_LONGITUDE = re.compile(r"longitud(?!inal)|längengrad|(?<![a-z])(lon|lng|long)(?![a-z])")
_ACCURACY = re.compile(r"(gps|gnss|location|horizontale?|^)[ _.]?(accuracy|genauigkeit)|^h_?acc\b")
_FIXES_FILE = re.compile(r"locat|gps|gnss|standort|^position$")


@dataclass(frozen=True, eq=False)
class GnssTrack:
    """In time order. `accuracy_m` is as the phone states it, and NaN where it does not."""

    time_s: Floats
    lat_lon_deg: Floats
    accuracy_m: Floats

    @classmethod
    def of(cls, rows: Floats | None) -> "GnssTrack | None":
        """From rows of time, latitude, longitude and accuracy. A fix that the logger repeats counts once."""
        if rows is None:
            return None
        # iOS marks an invalid fix with a negative accuracy.
        rows = rows[np.isfinite(rows[:, 0]) & is_on_earth(rows[:, 1:3]) & ~(rows[:, 3] < 0)]
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        rows = rows[np.diff(rows[:, 1:3], axis=0, prepend=0).any(axis=1)]
        return cls(rows[:, 0], rows[:, 1:3], np.where(rows[:, 3] > 0, rows[:, 3], np.nan)) if len(rows) else None


def is_on_earth(lat_lon_deg: Floats) -> Bools:
    """Loggers write zero until there is a fix."""
    return (np.abs(lat_lon_deg) <= (90, 180)).all(axis=1) & lat_lon_deg.all(axis=1)


def rough_location_deg(fixes_deg: Floats) -> tuple[float, float] | None:
    """The median latitude and longitude, rounded to a kilometre so that it cannot serve as a position."""
    if not (is_fix := is_on_earth(fixes_deg)).any():
        return None
    latitude_deg, longitude_deg = np.quantile(fixes_deg[is_fix], 0.5, axis=0, method="lower").round(2).tolist()
    return latitude_deg, longitude_deg


def location_in(sheets: list[Sheet]) -> tuple[float, float] | None:
    for sheet, columns in located_sheets(sheets):
        sheet.note_use(columns, "location")
        return rough_location_deg(sheet.block(columns))
    return None


def located_sheets(sheets: list[Sheet]) -> Iterator[tuple[Sheet, list[int]]]:
    """Yields the tables that hold the phone's fixes, with their columns of latitude and longitude.

    Such a table holds a sensor too, or is named after the phone's location. Any other could be ground truth.
    """
    for sheet in sheets:
        file_name = sheet.path.name.lower()
        if (sheet.uses or _FIXES_FILE.search(file_name)) and not NAMES_TRUTH.search(file_name):
            names = ["" if NAMES_TRUTH.search(name) else name for name in sheet.names]
            found = [[at for at, name in enumerate(names) if axis.search(name)] for axis in (_LATITUDE, _LONGITUDE)]
            if all(found) and is_on_earth(sheet.block(columns := [first for first, *_ in found])).any():
                yield sheet, columns


def gnss_rows(sheet: Sheet, columns: list[int], time_s: Floats) -> Floats:
    """For `GnssTrack.of`. Beside a sensor, an accuracy that comes before the latitude is that sensor's."""
    first = columns[0] if set(sheet.uses.values()) - {"time", "location"} else 0
    stated = (at for at, name in enumerate(sheet.names) if at >= first and _ACCURACY.search(name))
    accuracy_m = next(map(sheet.numbers, stated), np.full(len(time_s), np.nan))
    return np.column_stack([time_s, sheet.block(columns), accuracy_m])
