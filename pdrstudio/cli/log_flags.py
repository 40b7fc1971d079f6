"""The flags that say how to read a log, for every command that reads one."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from pdrstudio.cli.options import rate_hz

if TYPE_CHECKING:
    from pdrstudio.recording.options import LogOptions

_SENSORS = (
    ("accelerometer", "accel", "m/s2, g, mg or ft/s2"),
    ("gyroscope", "gyro", "rad/s, deg/s or mdps"),
    ("magnetometer", "mag", "uT, nT, mT, T, gauss, mG or a.u."),
    ("barometer", "pressure", "hPa, kPa or Pa"),
)
_OTHER_COLUMNS = (
    ("gravity", "gravity", "gravity, where the accelerometer's columns lack it"),
    ("accelerometer bias", "accel-bias", "a bias to subtract from the accelerometer"),
    ("gyroscope bias", "gyro-bias", "a bias to subtract from the gyroscope"),
    ("magnetometer bias", "mag-bias", "a bias to subtract from the magnetometer"),
)


def add_log_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "reading the log",
        "Needed only where an error asks for them. A column is its title or its number from 1, and a minus in front "
        "negates it; 'none' leaves a sensor out. In a folder, the file's name may come first, as in "
        "gyro.txt:2,3,4. A unit may also be a number to multiply by.",
    )
    group.add_argument("--mapping", type=Path, metavar="FILE", help="these settings, as 'convert' or the window saved")
    group.add_argument("--time-column", metavar="COLUMN", help="the column of times")
    group.add_argument("--time-step-column", metavar="COLUMN", help="the time since the row before, if none has times")
    group.add_argument("--time-unit", metavar="UNIT", help="s, ms, us, ns or min")
    group.add_argument("--rate", type=rate_hz, metavar="HZ", help="rows a second, for a table with no times")
    for sensor, flag, units in _SENSORS:
        name, shape = (f"--{flag}-column", "COLUMN") if sensor == "barometer" else (f"--{flag}-columns", "X,Y,Z")
        group.add_argument(name, type=_columns, dest=f"{sensor}_columns", metavar=shape, help=f"the {sensor}")
        group.add_argument(f"--{flag}-unit", dest=f"{sensor}_unit", metavar="UNIT", help=units)
    for role, flag, meaning in _OTHER_COLUMNS:
        group.add_argument(f"--{flag}-columns", type=_columns, dest=f"{role}_columns", metavar="X,Y,Z", help=meaning)
    group.add_argument("--gravity", choices=("included", "removed"), help="whether the acceleration holds gravity")
    group.add_argument("--accel-sign", choices=("android", "apple"), help="face up, Android reads +9.8 and Apple -9.8")
    group.add_argument(
        "--calibrate", action=argparse.BooleanOptionalAction, help="correct the sensors where the data supports it"
    )


def log_options(args: argparse.Namespace, base: "LogOptions | None" = None) -> "LogOptions":
    """Flags override the mapping file, which replaces the mapping in `base`."""
    from pdrstudio.recording.options import MAPPING_FILE, LogOptions

    base = base or LogOptions()
    mapping = MAPPING_FILE.read(args.mapping) if args.mapping else base.mapping

    def given(what: str) -> dict[str, object]:
        values = {sensor: getattr(args, f"{sensor}_{what}", None) for sensor, _, _ in _SENSORS + _OTHER_COLUMNS}
        return {sensor: value for sensor, value in values.items() if value is not None}

    if args.time_column or args.time_step_column or args.rate:
        mapping = mapping.replace(
            time_column=args.time_column, time_step_column=args.time_step_column, rate_hz=args.rate
        )
    mapping = mapping.replace(
        time_unit=args.time_unit or mapping.time_unit,
        columns={**mapping.columns, **given("columns")},
        units={**mapping.units, **given("unit")},
        gravity=args.gravity or mapping.gravity,
        acceleration_sign=args.accel_sign or mapping.acceleration_sign,
    )
    return base.with_mapping(mapping).replace(calibrate=base.calibrate if args.calibrate is None else args.calibrate)


def _columns(text: str) -> tuple[str, ...]:
    return () if text.lower() == "none" else tuple(column.strip() for column in text.split(","))
