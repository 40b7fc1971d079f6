"""Physics Toolbox: `gF` is in g with gravity, `a` is usually without, `w` is the gyroscope and `B` the field."""

import re
from itertools import pairwise

from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.formats.plain_log import is_plain
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import RawLog, SignHint
from pdrstudio.recording.tabular.reader import TableReader
from pdrstudio.recording.tabular.scaling import SI_UNITS

NAME = "Physics Toolbox"
TAKES_COLUMNS = True


def recognises(export: Export) -> bool:
    return any(map(_has_own_titles, export.sheets))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    sheets = [sheet for sheet in export.sheets if not is_plain(sheet)]
    raw = TableReader(export, mapping, SI_UNITS, expects_gravity=False).read(sheets)
    raw.repeats_values = True
    if any(map(_is_from_iphone, sheets)):
        raw.sign = SignHint(-2.0, "This looks like the iPhone app's export.")
    return raw


def _has_own_titles(sheet: Sheet) -> bool:
    names = {name.partition("(")[0].strip() for name in sheet.names}
    has_totals = names & {"gfx", "fgx"} or ({"time", "ax"} <= names and names & {"at", "atotal"})
    return bool(has_totals or ({"time", "ax", "wx"} <= names and _repeats_acceleration(sheet))) and not is_plain(sheet)


def _repeats_acceleration(sheet: Sheet) -> bool:
    """The app writes a row whenever any sensor reports, with the others' last values."""
    at = [name.partition("(")[0].strip() for name in sheet.names].index("ax")
    return sum(row[at : at + 3] == above[at : at + 3] for above, row in pairwise(sheet.sample)) > 1


def _is_from_iphone(sheet: Sheet) -> bool:
    """The iPhone app names its totals in full and writes dates, where Android's writes seconds or a time of day."""
    is_dated = "gfx" in sheet.names and re.match(r"\d{4}-\d\d-\d\d", sheet.sample[0][0])
    return bool(is_dated or {"gftotal", "atotal"} & set(sheet.names))
