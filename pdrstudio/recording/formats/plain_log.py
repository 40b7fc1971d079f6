"""The plain log: `t,ax,ay,az`, then whichever other sensors exist."""

import re

from pdrstudio.recording.files.cells import read_regular
from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.member import Member
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.raw import Kind, RawLog, Stream
from pdrstudio.recording.tabular.reader import TableReader
from pdrstudio.recording.tabular.scaling import SI_UNITS
from pdrstudio.recording.tabular.titles import find_channels
from pdrstudio.recording.tabular.units import is_clearly_si

NAME = "plain log"
TAKES_COLUMNS = True
_COLUMNS = {"pressure", *(sensor + axis for sensor in "algm" for axis in "xyz")}
_OWN_HEADER = re.compile(rb"t(,ax,ay,az)(,gx,gy,gz)?(,mx,my,mz)?(,pressure)?\r?\n(?=-?\d)")
_KINDS: tuple[Kind, ...] = ("accelerometer", "gyroscope", "magnetometer", "barometer")


def recognises(export: Export) -> bool:
    return has_exact_header(export) or any(map(is_plain, export.sheets))


def has_exact_header(export: Export) -> bool:
    """Whether this is one file with exactly the header that `convert` writes."""
    return len(export.members) == 1 and bool(_OWN_HEADER.match(export.members[0].first_bytes))


def read(export: Export, mapping: ColumnMapping) -> RawLog:
    if has_exact_header(export) and not mapping.describes_a_table and (raw := _read_directly(export.members[0])):
        return raw
    raw = TableReader(export, mapping, SI_UNITS).read([export.only_sheet(is_plain)])
    raw.expect_acceleration_unit("m/s2")
    return raw


def is_plain(sheet: Sheet) -> bool:
    """Other columns may come along, unless they are sensors too."""
    if "t" not in (names := sheet.names) or not {"ax", "lx"}.intersection(names):
        return False
    return all(
        names[column] in _COLUMNS for channel in find_channels(names) if channel.kind for column in channel.columns
    )


def _read_directly(member: Member) -> RawLog | None:
    """The fast path. None if anything is unusual, and the general table reader must be used."""
    header = _OWN_HEADER.match(member.first_bytes)
    assert header is not None
    groups = zip(_KINDS, header.groups(), strict=True)
    titles = {kind: tuple(group.decode().split(",")[1:]) for kind, group in groups if group}
    blocks = read_regular(memoryview(member.content())[header.end() :], [1, *map(len, titles.values())])
    if blocks is None or len(time_s := blocks[0][:, 0]) < 50 or not 0.06 < time_s[49] - time_s[0] < 12:
        return None
    if not all(map(is_clearly_si, titles, blocks[1:])):
        return None
    member.use = ", ".join(titles)
    streams = {kind: Stream(time_s, values) for kind, values in zip(titles, blocks[1:], strict=True)}
    return RawLog(streams, columns=titles, time_flag=("--time-unit", 1.0))
