"""A manifest: one walk a row."""

import dataclasses
import math
import os
import re
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from pdrstudio.common.errors import InputError
from pdrstudio.common.numerals import decimal_mark_of, parse_number
from pdrstudio.common.tables import DAMAGED, Table, read_table
from pdrstudio.common.text import decode
from pdrstudio.common.vocabulary import ACTIVITIES, MODES
from pdrstudio.floorplan.settings import PlanSettings
from pdrstudio.runs.inputs.walk import WalkSpec, spec_of_path
from pdrstudio.session.document import GNSS, Gnss, names_gnss
from pdrstudio.session.paths import session_folder
from pdrstudio.session.storage import is_session
from pdrstudio.truth import Span, Truth

HEIGHT_RANGE_M = (0.5, 2.8)
_ANY = (-math.inf, math.inf)
_NUMBER_RANGES = {
    "start_t": _ANY,
    "start_x": _ANY,
    "start_y": _ANY,
    "start_heading_deg": _ANY,
    "start_floor": _ANY,
    "height_m": HEIGHT_RANGE_M,
    "leg_length_m": (0.2, 1.6),
    "truth_step_count": (0, math.inf),
    "truth_distance_m": (0, math.inf),
}
_PATH_COLUMNS = ("log", "session", "map", "fixes", "profile", "truth_positions", "truth_steps", "fixed_in")
_READ_COLUMNS = ("name", *_PATH_COLUMNS, *_NUMBER_RANGES, "truth_mode", "truth_activity", "simulated")
_GROUPING_COLUMNS = ("subject", "group", "role", "split")
COLUMNS = (*_READ_COLUMNS, *_GROUPING_COLUMNS)
_YES, _NO = ("true", "yes", "1"), ("false", "no", "0")


@dataclass(frozen=True)
class ListedWalk:
    """A walk, and where to change it.

    Attributes:
        table: The manifest, or the table of a folder's details, whose row `listed_as` describes it. It may not exist.
        session: The session that it is, or that holds its corrections.
        is_fixed: The row's `fixed_in` names that session, which then supplies its log, plan, start and truth.
    """

    spec: WalkSpec
    table: Path
    listed_as: str
    session: Path | None = None
    is_fixed: bool = False


def read_manifest(path: Path) -> list[WalkSpec]:
    """An invalid row is returned with its `problem` set."""
    return [walk.spec for walk in listed_walks(path)]


def listed_walks(path: Path) -> list[ListedWalk]:
    table = read_table(path, expected=COLUMNS)
    if not (table.has("name") and (table.has("log") or table.has("session"))):
        cause = f"not a manifest (its header is: {', '.join(table.titles)[:100]})"
        raise InputError(path, cause, "give it the columns 'name' and 'log' (or 'session'), and one walk a row")
    if len(table) == 0:
        raise InputError(path, "the manifest lists no walks", "add one row for each walk")
    walks = [row.walk() for row in _rows_of(table)]
    if table.cut_line:
        cut_short = InputError(path, f"line {table.cut_line} is cut short and was left out", "complete that line")
        walks.append(ListedWalk(WalkSpec("last line", path, problem=cut_short), path, "last line"))
    return walks


def with_details(walks: Sequence[ListedWalk], path: Path) -> list[ListedWalk]:
    """Adds what the table at `path`, if there is one, says of the walks that it serves. It needs no `log` column."""
    if not path.is_file():
        return list(walks)
    table = read_table(path, expected=COLUMNS)
    rows = dict(zip(table.texts("name"), _rows_of(table), strict=True))
    named = [(walk, rows.get(text_of_name(walk.listed_as)) if walk.table == path else None) for walk in walks]
    return [walk if row is None else row.walk(walk) for walk, row in named]


def with_paths_changed(path: Path, change: Callable[[Path], str], simulated: Container[str]) -> list[list[str]]:
    """The header and rows of a copy that is to lie elsewhere. It says which walks are `simulated`, by their names."""
    table = read_table(path, expected=COLUMNS)
    added = [] if table.has("simulated") or not simulated else ["simulated"]

    def cell_of(row: _Row, column: str, cell: str) -> str:
        if column in _PATH_COLUMNS and not names_gnss(cell) and (named := row.path(column)):
            return text_of_name(change(session_folder(named)))
        return "true" if column == "simulated" and row.text("name") in simulated else cell

    rows = (
        [cell_of(row, column, cell) for column, cell in zip_longest((*table.columns, *added), cells, fillvalue="")]
        for row, cells in zip(_rows_of(table), table.rows, strict=True)
    )
    return [[*table.titles, *added], *rows]


def is_manifest(path: Path) -> bool:
    """Judged by the file's first lines."""
    try:
        with path.open("rb") as file:
            lines = decode(file.read(4096)).lower().splitlines()[:10]
    except OSError:
        return False
    headers = ({cell.strip('"# ') for cell in re.split("[,;\t|]", line)} for line in lines)
    return any("name" in header and header & {"log", "session"} for header in headers)


def name_on_disk(text: str) -> str:
    """Where the locale lacks a name's letters, its UTF-8 bytes: the same file as under any other locale."""
    try:
        os.fsencode(text)
    except UnicodeEncodeError:
        return os.fsdecode(text.encode(errors="surrogateescape"))
    return text


def text_of_name(name: str) -> str:
    """Undoes `name_on_disk`."""
    return name.encode(errors="surrogateescape").decode(errors="surrogateescape")


def _rows_of(table: Table) -> list["_Row"]:
    for column in filter(table.has, _READ_COLUMNS):
        table.texts(column)  # refuses a column that is there twice
    mark = decimal_mark_of(cell for column in filter(table.has, _NUMBER_RANGES) for cell in table.texts(column))
    folder = table.path.absolute().parent
    return [_Row(table, index, mark, folder) for index in range(len(table))]


class _Row:
    def __init__(self, table: Table, index: int, decimal_mark: str | None, folder: Path) -> None:
        self.table, self.index, self.decimal_mark, self.folder = table, index, decimal_mark, folder
        self.cells = dict(zip(table.columns, table.rows[index], strict=True))

    def walk(self, found: ListedWalk | None = None) -> ListedWalk:
        """`found` is the walk that a row with no log and no session describes."""
        name = self.text("name") or f"line {self.table.line_of(self.index)}"
        known, fixed_in = found.spec if found else None, self.path("fixed_in")
        named = fixed_in or self.path("session")
        session = session_folder(named) if named else found.session if found else None
        try:
            if self.table.is_damaged(self.index):
                raise self.error(f"it {DAMAGED}", "correct it, and save the file as UTF-8")
            if not self.text("name"):
                raise self.error("the name is empty", "give every walk a name")
            spec = self.recording(known) if fixed_in is None else self.fixed_recording(fixed_in)
            spec = spec.with_given(
                name=name,
                profile=self.path("profile") or (known and known.profile),
                keeps_profile=bool(self.text("profile")),
                height_m=self.number("height_m"),
                leg_length_m=self.number("leg_length_m"),
                simulated=spec.simulated or self.word("simulated", (*_YES, *_NO)) in _YES,
            )
        except InputError as problem:
            spec = WalkSpec(name, self.table.path, problem=problem)
        if session is None and not spec.use_log_truth:  # a session that was given as the log
            session = self.path("log")
        own = self.other_columns()
        columns = (
            own | {title: cell for title, cell in found.spec.columns.items() if not own.get(title)} if found else own
        )
        return ListedWalk(spec.with_given(columns=columns), self.table.path, name, session, fixed_in is not None)

    def fixed_recording(self, session: Path) -> WalkSpec:
        """The walker stays the row's, and the profile the batch's."""
        if not is_session(session):
            raise self.error(
                f"{session}, which holds its corrections, is not a session", "put it back, or empty fixed_in"
            )
        return dataclasses.replace(spec_of_path(session), profile=None, height_m=None, leg_length_m=None)

    def recording(self, found: WalkSpec | None) -> WalkSpec:
        """The log with its plan, fixes, start and truth."""
        log, session, plan = self.path("log"), self.path("session"), self.path("map")
        if session is not None and not is_session(session):
            raise self.error(f"{session} is not a session", "name a session's folder")
        if session is not None:
            spec = spec_of_path(session).with_given(log=log)
        elif log is not None:
            spec = spec_of_path(log)
        elif found is not None:
            spec = found
        else:
            raise self.error("it names no log and no session", "fill in one of the two")
        x_m, y_m = self.number("start_x"), self.number("start_y")
        if (x_m is None) != (y_m is None):
            raise self.error("only one of start_x and start_y is given", "give both or neither")
        return spec.with_given(
            plan=plan,
            plan_settings=None if plan is None else PlanSettings(),
            start_time_s=self.number("start_t"),
            start_xy_m=None if x_m is None else (x_m, y_m),
            start_at_truth=None if x_m is None else False,
            start_heading_deg=self.number("start_heading_deg"),
            start_floor=self.whole_number("start_floor"),
            truth=self.truth(spec.truth),
            fixes=self.path_or_gnss("fixes"),
            truth_positions=self.path_or_gnss("truth_positions"),
            truth_steps=self.path("truth_steps"),
        )

    def truth(self, known: Truth) -> Truth:
        mode, activity = self.word("truth_mode", MODES), self.word("truth_activity", ACTIVITIES)
        parts = {
            "step_count": ("step count", self.whole_number("truth_step_count")),
            "distance_m": ("distance", self.number("truth_distance_m")),
            "modes": ("carrying mode", mode and (Span(-math.inf, math.inf, mode),)),
            "activities": ("activity", activity and (Span(-math.inf, math.inf, activity),)),
        }
        given: dict = {name: value for name, (_, value) in parts.items() if value}
        origins = (f"The {parts[name][0]} of the whole walk from the manifest." for name in given)
        return dataclasses.replace(known, **given, origins=(*known.origins, *origins))

    def other_columns(self) -> dict[str, str]:
        return {
            column if column in _GROUPING_COLUMNS else title: cell
            for column, title, cell in zip(
                self.table.columns, self.table.titles, self.table.rows[self.index], strict=True
            )
            if column and column not in _READ_COLUMNS
        }

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def path(self, column: str) -> Path | None:
        text = name_on_disk(self.text(column))
        if not text:
            return None
        path = self.folder / text
        if "\\" in text and not path.exists():  # written on Windows
            return self.folder / text.replace("\\", "/")
        return path

    def path_or_gnss(self, column: str) -> Path | Gnss | None:
        return GNSS if names_gnss(self.text(column)) else self.path(column)

    def number(self, column: str) -> float | None:
        try:
            value = parse_number(self.text(column), self.decimal_mark)
        except ValueError:
            value = math.inf
        if math.isnan(value):
            return None
        low, high = _NUMBER_RANGES[column]
        if math.isinf(value):
            raise self.error(
                f"{column} is {self.text(column)!r}, which is not a number", "correct it or leave it empty"
            )
        if not low <= value <= high:
            wanted = f"{low:g} or more" if math.isinf(high) else f"metres, from {low:g} to {high:g}"
            raise self.error(f"{column} is {self.text(column)}", f"give {wanted}")
        return value

    def whole_number(self, column: str) -> int | None:
        value = self.number(column)
        if value is not None and not value.is_integer():
            raise self.error(f"{column} is {value:g}", "give a whole number")
        return None if value is None else int(value)

    def word(self, column: str, choices: tuple[str, ...]) -> str:
        word = "_".join(self.text(column).lower().replace("-", " ").split())
        if word and word not in choices:
            raise self.error(
                f"{column} is {self.text(column)!r}", f"choose from {', '.join(choices)}, or leave it empty"
            )
        return word

    def error(self, cause: str, fix: str) -> InputError:
        return InputError(self.table.path, f"line {self.table.line_of(self.index)}: {cause}", fix)
