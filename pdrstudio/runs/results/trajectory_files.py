"""Reading a trajectory as other programs write it: a table with any titles or none, TUM, .npy or .npz."""

import io
import re
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding
from pdrstudio.common.limits import MOST_TEXT_MB, check_megabytes, read_bytes
from pdrstudio.common.numerals import is_number
from pdrstudio.common.tables import parse_table
from pdrstudio.common.text import read_text
from pdrstudio.common.vocabulary import ACTIVITIES, MODES
from pdrstudio.runs.results.checks import TRAJECTORY_ROWS_LEFT_OUT, TRAJECTORY_UNKNOWN_WORD

ROLES = ("t", "x", "y", "z", "floor")
"""What `columns` name, in this order. The first three are needed, and "" skips one."""

_TUM_WIDTH = 8
_LINES_SEARCHED = 40
_OURS = ("length", "heading_deg", "radius95_m")
_WORDS = {"mode": MODES, "activity": ACTIVITIES}
_TIME = re.compile(r"(unix|epoch|log|header|field)*(t|ts|time|times|timestamps?|stamp|seconds|secs?|nanos|millis)")
_UNITS = {"m", "s", "sec", "ms", "us", "µs", "ns"}
_AXES = {"x": "x", "y": "y", "z": "z", "east": "x", "easting": "x", "north": "y", "northing": "y", "up": "z"}
_NO_POSITION = re.compile(r"q|quat.*|ori.*|rot.*|v|vel.*|a|acc.*|g|w|gyr.*|m|mag.*|b|l|std|sd|sigma|var|cov|err.*")
_TRUE = re.compile(r"gt|true|truth|ref|reference|ground")
_FIX = "choose the columns of time, x and y, or give --trajectory-columns T,X,Y"


class NeedsColumns(InputError):
    """The file reads, and only its user can say which column is which. `rows` are its first few."""

    titles: Sequence[str] = ()
    rows: Sequence[Sequence[float]] = ()


@dataclass
class _Columns:
    """A table with no titles has its columns' numbers, from 1, for titles."""

    titles: list[str]
    numbers: Callable[[int], Floats]
    texts: Callable[[int], list[str]] | None = None
    findings: list[Finding] = field(default_factory=list)


def read_trajectory(path: Path, columns: Sequence[str] = ()) -> tuple[dict[str, np.ndarray], list[Finding]]:
    """By role or by the name in track.csv. Times are as the file has them, and "t" is missing from bare positions."""
    table = _arrays_in(path) if path.suffix.lower() in (".npy", ".npz") else _table_in(path)
    titles = [title.lower() for title in table.titles]
    places = _chosen(path, titles, columns) if any(columns) else _guessed(table)
    if places is None:
        shown = ", ".join(table.titles)[:80]
        error = NeedsColumns(path, f"not a trajectory whose columns can be told apart (they are: {shown})", _FIX)
        error.titles, error.rows = table.titles, _first_rows(table)
        raise error
    places |= {name: titles.index(name) for name in _OURS if name in titles}
    found: dict[str, np.ndarray] = {role: table.numbers(place) for role, place in places.items()}
    for name, words in [(name, table.texts(titles.index(name))) for name in _WORDS if table.texts and name in titles]:
        found[name] = np.array([re.sub(r"[\s-]+", "_", word.lower()) for word in words], dtype=str)
        if unknown := sorted(set(found[name].tolist()) - {"", *_WORDS[name]}):
            message = f"{path.name}: the {name} {unknown[0]!r} is none of {', '.join(_WORDS[name])}."
            table.findings.append(TRAJECTORY_UNKNOWN_WORD.found(message))
    return found, table.findings


def _table_in(path: Path) -> _Columns:
    """Over rows of numbers, the header may be a comment, as TUM's is, or be missing."""
    text = read_text(path)
    lines = [line.strip() for line in text.splitlines()]
    first = next((number for number, line in enumerate(lines[:_LINES_SEARCHED]) if _is_numbers(line)), None)
    if first is None:
        table = parse_table(text, path, (*ROLES, *_OURS, "time"))
    else:
        cells, separator = _cells_of(lines[first]), _separator_of(lines[first])
        headers = [line for line in reversed(lines[:first]) if _is_header(line, lines[first])]
        header = max(headers, key=_names_a_time, default="")  # the nearest may be a row of units
        titles = _cells_of(header.lstrip("#% ")) if header else [str(place + 1) for place in range(len(cells))]
        first += cells == list(map(str, range(len(cells))))  # pandas numbers the columns that have no names
        names = [f"c{place}" for place in range(len(titles))]
        rows = (re.sub(" +", " ", line) * (line != header) for line in lines[first:])
        end = "\n" * text.endswith("\n")  # without it, a short last row was cut off
        table = parse_table("\n".join([separator.join(names), *rows]) + end, path, names)
        table = replace(
            table,
            titles=tuple(titles),
            columns=tuple(f"column {place + 1}" for place in range(len(titles))),
            lines=tuple(line + first - 1 for line in table.lines),
            cut_line=table.cut_line and table.cut_line + first - 1,
        )
    findings = [TRAJECTORY_ROWS_LEFT_OUT.found(finding.message) for finding in table.findings]
    own = table.columns
    return _Columns(list(table.titles), lambda at: table.numbers(own[at]), lambda at: table.texts(own[at]), findings)


def _separator_of(line: str) -> str:
    return next((each for each in ";\t|," if each in line), " ")


def _cells_of(line: str) -> list[str]:
    separator = _separator_of(line)
    return [cell.strip(' "') for cell in line.rstrip(separator).split(None if separator == " " else separator)]


def _is_header(line: str, row: str) -> bool:
    """A comment may happen to have as many words as a row has cells."""
    is_comment = _separator_of(line) == " " and not (_names_a_time(line) and "x" in line.lower())
    return len(_cells_of(line.lstrip("#% "))) >= len(_cells_of(row)) and not is_comment


def _names_a_time(line: str) -> bool:
    return any(map(_TIME.fullmatch, re.findall(r"[^\W_]+", line.lower())))


def _is_numbers(line: str) -> bool:
    cells = _cells_of(line)
    return len(cells) > 1 and not line.startswith("#") and 2 * sum(map(is_number, filter(None, cells))) > len(cells)


def _arrays_in(path: Path) -> _Columns:
    try:
        loaded = np.load(io.BytesIO(read_bytes(path)), allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            arrays = {name: loaded[name] for name in loaded.dtype.names} if loaded.dtype.names else {"": loaded}
        else:
            check_megabytes(path, sum(entry.file_size for entry in loaded.zip.filelist), MOST_TEXT_MB)
            arrays = dict(loaded)
    except (OSError, ValueError, EOFError, MemoryError, zipfile.BadZipFile) as error:
        raise InputError(path, "it holds no plain NumPy arrays", "save numbers, and no Python objects") from error
    arrays = {name: np.squeeze(each) for name, each in arrays.items() if each.dtype.kind in "fiu" and each.size > 1}
    arrays = {name: each.T if each.shape[0] < min(9, each.shape[-1]) else each for name, each in arrays.items()}
    count = max(map(len, arrays.values()), default=0)
    columns: dict[str, Floats] = {}
    for name, each in arrays.items():
        if len(each) == count and each.ndim <= 2:
            parts = each.reshape(count, -1).T
            ends = [""] if len(parts) == 1 else [f"_{axis}" for axis in "xyz"] if len(parts) <= 3 else []
            for number, part in enumerate(parts):
                title = name + (ends[number] if ends else f"_{number + 1}") if len(arrays) > 1 else str(number + 1)
                columns[title] = part.astype(float)
    return _Columns(list(columns), list(columns.values()).__getitem__)


def _chosen(path: Path, titles: list[str], columns: Sequence[str]) -> dict[str, int]:
    """Each is a title, or a number from 1."""
    numbers = [str(place + 1) for place in range(len(titles))]
    wanted = {role: title.strip().lower() for role, title in zip(ROLES, columns, strict=False) if title.strip()}
    if lacking := [title for title in wanted.values() if title not in (*titles, *numbers)]:
        raise InputError(path, f"it has no column {lacking[0]!r}", f"choose from {', '.join(titles)[:120]}")
    if not {"x", "y"} <= wanted.keys():
        raise InputError(path, "no columns are chosen for x and y", _FIX)
    return {role: (titles if title in titles else numbers).index(title) for role, title in wanted.items()}


def _guessed(table: _Columns) -> dict[str, int] | None:
    """None unless exactly one assignment of the columns fits."""
    count = len(table.titles)
    if all(map(str.isdecimal, table.titles)):
        if count == 2:
            return {"x": 0, "y": 1}
        rises = [np.diff(each[np.isfinite(each)]) for each in map(table.numbers, range(min(count, 2)))]
        is_row_number = count > 3 and (rises[0] == 1).all() and (rises[1] > 0).all()
        is_plain = count in (3, 4, _TUM_WIDTH) and not is_row_number and np.mean(np.r_[rises[0], 1] >= 0) > 0.9
        return dict(zip(ROLES[:4], range(count), strict=False)) if is_plain else None
    times, floors, sets = [], [], dict[tuple[str, ...], dict[str, int]]()
    for place, title in enumerate(table.titles):
        words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).lower())
        words = words[:-1] if len(words) > 1 and words[-1] in _UNITS else words
        if words and (joined := re.fullmatch(r"(t|p|pos|position|est|pred|gt)([xyz])", words[-1])):
            words = [*words[:-1], *joined.groups()]
        axes, rest = [_AXES[word] for word in words if word in _AXES], [word for word in words if word not in _AXES]
        if _TIME.fullmatch("".join(words)):
            times.append(place)
        elif words in (["floor"], ["level"]):
            floors.append(place)
        elif len(axes) == 1 and not any(_NO_POSITION.fullmatch(word) or _TRUE.fullmatch(word) for word in rest):
            sets.setdefault(tuple(rest), {}).setdefault(axes[0], place)
    positions = [each for each in sets.values() if {"x", "y"} <= each.keys()]
    if len(times) != 1 or len(positions) != 1:
        return None
    return {"t": times[0], **positions[0], **({"floor": floors[0]} if floors else {})}


def _first_rows(table: _Columns) -> list[list[float]]:
    def first_of(place: int) -> list[float]:
        try:
            return table.numbers(place)[:5].tolist()
        except InputError:
            return [np.nan] * 5

    return [list(row) for row in zip(*map(first_of, range(len(table.titles))), strict=False)]
