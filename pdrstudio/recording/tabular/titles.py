"""What column titles say: which three are the axes of a sensor, which is the time, and in what unit."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby

from pdrstudio.recording.raw import Kind

_ACCELERATION = r"acc|acel|accél|beschl|versnell|przysp|zrychl|ivme|ускор|аксел|加速|가속"
_NOT_A_SENSOR = re.compile(
    r"orient|quat|rot\w*[ _-]?vec|euler|attitude|angle|posit|bias|offset|drift|heading|world|earth|accuracy|covar|std"
    r"|(?<![a-z])rv(?![a-z])"
)
# What phones and boards also record, or work out from the sensors, and what describes a recording.
_NOT_NEEDED = re.compile(
    r"roll|pitch|yaw|azimuth|bearing|compass|course|latit|longit|altit|elevat|speed|veloc|velinc|oriinc|locat|gps|gnss|nmea"
    r"|satell|odom|pose|truth|light|illum|lux|sound|audio|micro(?![st])|loud|decibel|humid|therm|temp(?!s|o\b)|proxim"
    r"|batter|volt|step|pedomet|activit|heart|wifi|wi-fi|rssi|ssid|bluetooth|beacon|network|nfc|absolut|magnitude|norm"
    r"|count|index|packet|frame|camera|status|valid|label|annot|meta|device|readme|licen[cs]e|propert|descript|config"
    r"|^(alpha|beta|gamma)$|calibration|screen|bright|watch|wrist|headphone|height|floor|dist|year|month|hour|minute|interval|significant"
    r"|(?<![a-z])(lat|lon|lng|alt|pos|vel|ori|id|seq|day|dt|mat|q[wxyz0-4]|[abw]t|t?gf|(gf|[abw])?total)(?![a-z])"
)
_BIAS = re.compile(r"bias|drift")
_KINDS: tuple[tuple[Kind, str], ...] = (
    ("linear acceleration", rf"(^|[^a-z])(lin|user|free|лин|线性|線形).*({_ACCELERATION})|({_ACCELERATION}).*lin"),
    ("linear acceleration", r"useracc|^l$|^la$|^lin(ear)?$|(without|ohne|sans|sin|no)[ _]?g\b"),
    ("accelerometer", r"(incl|with)\w*[ _]?grav"),
    ("gravity", r"grav|schwerkraft|гравит|重力"),
    (
        "gyroscope",
        r"gyr|giro|żyro|rotation[ _]?rate|angular|ang[ _]?vel|omega|drehrate|гиро|陀螺|角速|ジャイロ|자이로",
    ),
    ("accelerometer", rf"{_ACCELERATION}|^(a|ac|gf|fg)$|g[ _-]?force"),
    ("gyroscope", r"^(g|w|ω|gy)$"),
    ("magnetometer", r"(?<!i)mag(?!nitude)|compass|магн|磁|자기|^[bm]$"),
    ("barometer", r"press|baro|millibar|^(mbar|hpa)$|druck|presi[oó]n|давлен|气压|気圧|^p$"),
)
_KIND_BY_UNIT: tuple[tuple[Kind, str], ...] = (
    ("accelerometer", r"\bm/s\W{0,2}2|\bm s\W{0,2}2|[\[(]g[\])]"),
    ("gyroscope", r"(rad|deg|°)[/ ]s|dps"),
    ("magnetometer", r"\b[μun]t\b|tesla|gauss"),
    ("barometer", r"\b(hpa|kpa|mbar)\b"),
)
_UNITS = {
    "time": {
        "ns": r"ns|nsecs?|nanos?|nanosec\w*",
        "us": r"[uμ]s|usecs?|micros?|microsec\w*",
        "ms": r"ms|msecs?|millis?|millisec\w*",
        "s": r"s|secs?|seconds?|sekunden|с",
        "min": r"min|minutes",
    },
    "accelerometer": {"m/s2": r"m[/_ ]?p?s\S*|m s.*", "mg": r"mg|millig", "g": r"g|gs", "ft/s2": r"ft/s\S*"},
    "gyroscope": {"rad/s": r"rads?|radps|radians?", "mdps": r"mdps", "deg/s": r"degs?|degrees?|dps|[°º]/?s?\w*"},
    "magnetometer": {
        "uT": r"\W?[uμ?]t|microt\w*",
        "nT": r"nt|nanot\w*",
        "mG": r"mg|mgauss|milligauss",
        "gauss": r"g|gs|gauss",
        "mT": r"mt",
        "T": r"t|tesla",
        "a.u.": r"a\.?u\.?",
    },
    "barometer": {"hPa": r"hpa|mbar|mb|millibars?", "kPa": r"kpa", "Pa": r"pa|pascals?"},
}
_TIME = re.compile(
    r"time|stamp|elapsed|epoc|date|zeit|temps|tiempo|tempo\b|tijd|czas|čas|время|时间|時間|時刻|시간|yyyy"
    r"|^(t|ts|utc|unix|clock|[mnu]?secs?|(milli|micro|nano)?sec(ond)?s?|millis|micros|nanos|[mnu]s)($|[^a-z])"
)
_TIME_STEP = re.compile(r"(d|δ|delta[ _]?)t(ime)?([ _].*)?|time[ _]?(step|delta|diff).*|(sample[ _]?)?interval.*")
_BRACKETS = re.compile(r"\s*[\[(][^\])]{2,}[\])]|\s*[\[(][gst][\])]")
_UNCALIBRATED = re.compile(r"uncal|raw|high[ _-]?g")
_AXES = (("x", "y", "z"), ("alpha", "beta", "gamma"))  # browsers give the rates about x, y and z these names


@dataclass(frozen=True)
class Channel:
    """The columns of one sensor. `kind` is None where nothing says which sensor it is.

    Attributes:
        signs: One for each column, if the user named them.
        calibration_rank: 0 for one that is called calibrated, 2 for an uncalibrated or coarse one, and else 1.
        bias: The columns to subtract.
    """

    kind: Kind | None
    columns: tuple[int, ...]
    signs: tuple[int, ...] = ()
    calibration_rank: int = 1
    bias: tuple[int, ...] = ()


def calibration_rank_of(name: str) -> int:
    return 2 if _UNCALIBRATED.search(name.replace("raw data", "")) else 0 if "calibrated" in name else 1


@lru_cache(maxsize=1024)
def is_not_needed(name: str) -> bool:
    """Whether a title or file name stands for something that the tracker does not use."""
    return bool(_NOT_A_SENSOR.search(name) or (_NOT_NEEDED.search(name) and not kind_named(name)))


def time_step_columns(names: Sequence[str]) -> list[int]:
    return [at for at, name in enumerate(names) if _TIME_STEP.fullmatch(_BRACKETS.sub("", name))]


@lru_cache(maxsize=1024)
def kind_named(text: str) -> Kind | None:
    text = re.sub(r"^[\W_]+|[\W_]+$", "", text.lower())
    if _NOT_A_SENSOR.search(text):
        return None
    return next((kind for kind, pattern in _KINDS if re.search(pattern, text)), None)


@lru_cache(maxsize=1024)
def unit_named(name: str, quantity: str) -> str | None:
    """The unit in brackets, or else among the words after the first."""
    if quantity == "accelerometer" and re.fullmatch("(gf|fg)[xyz]", name):
        return "g"
    brackets = re.findall(r"[\[(]\s*([^\])]*?)\s*[\])]", name)
    words = re.findall(r"m[/_]s\S*|°/s|[^\W_]+", _BRACKETS.sub("", name))
    words = words if quantity == "time" else words[1:]
    if quantity == "time" and (joined := re.search(r"(?:time|stamp|epoch)(ms|us|ns|millis|micros|nanos)\b", name)):
        words.append(joined[1])
    for word in [*brackets, *(re.split(r"[/ _]", bracket)[0] for bracket in brackets), *reversed(words)]:
        for unit, pattern in _UNITS[quantity].items():
            if re.fullmatch(pattern, word):
                return unit
    return None


def time_columns(names: Sequence[str]) -> list[int]:
    """The columns that are titled as times. Failing that, a first column whose unit is seconds."""
    named = [
        index
        for index, name in enumerate(names)
        if _TIME.search(name) and not re.search("zone|delta|diff|step|altimet|update|valid", name)
    ]
    return named or [0 for name in names[:1] if re.fullmatch(r"\w{4,} ?[\[(]m?s[\])]", name)]


@lru_cache(maxsize=256)
def find_channels(names: tuple[str, ...], file_name: str = "") -> tuple[Channel, ...]:
    """Three titles that differ only in x, y and z are one sensor. The file's name tells what bare axes measure."""
    channels: list[Channel] = []
    bare_names = [_BRACKETS.sub("", name) for name in names]
    triples = _triples(bare_names)
    for pattern, columns in triples.items():
        stem = re.sub(r"axis|values?|measurement|data|[\W_]", " ", _without_unit(pattern.strip())).strip()
        is_bare = stem in ("", "sensor")
        kind = _kind_of(stem, names[columns[0]], file_name if is_bare else "")
        if not kind and not is_not_needed(stem) and len(file_name) > 2 and len(triples) == 1:
            kind = kind_named(file_name)
        if kind == "accelerometer" and file_name == "gravity":
            kind = "gravity"
        if _BIAS.search(stem):
            channels = _with_bias(channels, stem, columns)
        elif kind != "barometer" and (kind or not (is_not_needed(stem) or _NOT_A_SENSOR.search(file_name))):
            channels.append(
                Channel(kind, columns, calibration_rank=calibration_rank_of(f"{names[columns[0]]} {file_name}"))
            )
    taken = {column for columns in triples.values() for column in columns}
    kinds = [
        None if at in taken or len(name) < 3 or _TIME.search(name) else kind_named(name)
        for at, name in enumerate(bare_names)
    ]
    for kind, run in groupby(range(len(names)), kinds.__getitem__):  # such as gyr1, gyr2, gyr3
        if kind and kind != "barometer" and len(columns := tuple(run)) == 3:
            channels.append(Channel(kind, columns, calibration_rank=2))
    for index, name in enumerate(names):
        is_named = kind_named(_without_unit(bare_names[index])) == "barometer" or _kind_by_unit(name) == "barometer"
        if is_named and not re.search(r"time|temp|alti|sound|\.[yz]$", name):
            channels.append(Channel("barometer", (index,)))
            break
    return tuple(channels)


def _with_bias(channels: list[Channel], stem: str, columns: tuple[int, ...]) -> list[Channel]:
    """A bias that names a sensor may be a filter's estimate, so it counts only for an uncalibrated one."""
    kind = kind_named(_BIAS.sub("", stem))
    for at, channel in enumerate(channels):
        if (
            (channel.kind == kind and channel.calibration_rank == 2)
            if kind
            else max(channel.columns) + 1 == min(columns)
        ):
            return [*channels[:at], replace(channel, bias=columns, calibration_rank=2), *channels[at + 1 :]]
    return channels


def _without_unit(name: str) -> str:
    return re.sub(r"(?<=.)[ _](m[/_]?p?s\S*|m?g|rad\S*|deg\S*|dps|[uμn]t|gauss|[hk]?pa)$", "", name)


@lru_cache(maxsize=1024)
def _kind_by_unit(name: str) -> Kind | None:
    return next((kind for kind, pattern in _KIND_BY_UNIT if re.search(pattern, name)), None)


def _kind_of(stem: str, name: str, file_name: str) -> Kind | None:
    if _NOT_A_SENSOR.search(stem):
        return None
    named, by_unit = kind_named(stem) or (kind_named(file_name) if len(file_name) > 2 else None), _kind_by_unit(name)
    if by_unit == "accelerometer" and named in ("linear acceleration", "gravity"):
        return named
    if named == "magnetometer" and name.endswith(("(g)", "[g]")):
        return named
    return by_unit or named


def _triples(names: Sequence[str]) -> dict[str, tuple[int, ...]]:
    """By the title with its axis letter blanked out."""
    groups: dict[tuple[str, int, tuple[str, ...]], dict[str, int]] = defaultdict(dict)
    seen: dict[str, int] = defaultdict(int)
    for index, name in enumerate(names):
        seen[name] += 1
        for axes in _AXES:
            for found in re.finditer("|".join(axes), name):
                groups[name[: found.start()] + " " + name[found.end() :], seen[name], axes][found[0]] = index
    return {
        pattern + " " * (2 * repeat + _AXES.index(axes)): tuple(columns[axis] for axis in axes)
        for (pattern, repeat, axes), columns in groups.items()
        if len(columns) == 3
    }
