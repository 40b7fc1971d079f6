"""Text that holds tables in another shape: JSON, rows of `name=value`, or sections with a header each."""

import csv
import io
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import pairwise

from pdrstudio.common.errors import InputError
from pdrstudio.common.numerals import is_number
from pdrstudio.recording.files.cells import split_line
from pdrstudio.recording.files.json_records import json_records
from pdrstudio.recording.files.member import Member

_Row = Mapping[str, object]
_NAMED_VALUE = re.compile(r"(?<![\w.-])([^\W\d]\w*)\"? ?[=:] ?([-+]?[.,]?\d(?:[.,]?\d)*(?:[eE][-+]?\d+)?)(?![\w.])")
_BETWEEN_WORDS = re.compile(r"[\s,;|\"\[\](){}]+")
_MIN_ROWS = 10
_MAX_TABLES = 40
_MAX_DEPTH = 4


def tables_in(member: Member, *, may_have_sections: bool) -> list[Member]:
    """Each as a member of its own. Empty if the text is one ordinary table, or none."""
    lines = member.head.split("\n")[:-1][-20:]
    tables: dict[str, bytes] = {}
    if re.match(r'\s*(\[\s*)?\{\s*"', member.head):
        with suppress(InputError):
            tables = _as_csv(_json_rows(member.stem, json_records(member), _MAX_DEPTH))
    elif 2 * sum(len(_NAMED_VALUE.findall(line)) >= 3 for line in lines) > len(lines):
        tables = _as_csv(_named_rows(member.stem, member.utf8().decode().split("\n")[:-1]))
    elif may_have_sections and member.sheet:
        tables = _sections(member.utf8(), member.sheet.separator)
    parts = [Member.in_memory(member.path / name.replace("/", " "), member.file, text) for name, text in tables.items()]
    for part in parts:
        part.findings += member.findings
    return parts


def _as_csv(rows: Iterable[tuple[str, _Row]]) -> dict[str, bytes]:
    by_table = defaultdict(list)
    for name, row in rows:
        by_table[name].append(row)
    tables = {}
    for name, own in [each for each in by_table.items() if len(each[1]) >= _MIN_ROWS][:_MAX_TABLES]:
        titles = list(dict.fromkeys(title for row in own[:: 1 + len(own) // 500] for title in row))[:200]
        writer = csv.DictWriter(text := io.StringIO(), titles, "nan", extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(own)
        tables[name] = text.getvalue().encode(errors="replace")
    return tables


def _json_rows(name: str, value: object, depth: int) -> Iterator[tuple[str, _Row]]:
    """Yields rows by table name. A long list is a table named after its key, as are parallel lists of one length."""
    if isinstance(value, list) and len(value) >= _MIN_ROWS:
        yield from ((name, dict(_cells("", each, _MAX_DEPTH))) for each in value if isinstance(each, dict | list))
    elif isinstance(value, list) and depth:
        for each in value:
            yield from _json_rows(name, each, depth - 1)
    elif isinstance(value, dict) and depth:
        lists = {key: each for key, each in value.items() if isinstance(each, list) and each}
        columns = {key: each for key, each in lists.items() if not isinstance(each[0], dict | list)}
        if len(columns) > 3 and len(set(map(len, columns.values()))) == 1:
            yield from ((name, dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True))
        for key, each in value.items():
            yield from _json_rows(key, each, depth - 1)


def _cells(title: str, value: object, depth: int) -> Iterator[tuple[str, object]]:
    if not isinstance(value, dict | list):
        yield title, "nan" if value is None else value
    elif depth and isinstance(value, dict):
        for key, each in value.items():
            yield from _cells(f"{title}.{key}" if title else key, each, depth - 1)
    elif depth and len(value) < 20:
        names = "xyz" if len(value) == 3 else [f"column{at}" for at in range(1, len(value) + 1)]
        yield from _cells(title, dict(zip(names, value, strict=True)), depth)


def _named_rows(stem: str, lines: list[str]) -> Iterator[tuple[str, _Row]]:
    """Parses rows of `name=value`. Other words name the row's table, and other numbers are titled by position."""
    for line in lines:
        bare = [word.strip(":=") for word in _BETWEEN_WORDS.split(_NAMED_VALUE.sub(" ", line)) if word.strip(":=")]
        numbers = {f"column{at}": word for at, word in enumerate(bare, 1) if word.lstrip("-+.")[:1].isdecimal()}
        name = " ".join(word for word in bare if word not in numbers.values())
        if named := _NAMED_VALUE.findall(line):
            yield name[:60] or stem, numbers | {title: value.replace(",", ".") for title, value in named}


def _sections(text: bytes, separator: str) -> dict[str, bytes]:
    """A section is named by the word that starts its rows, else by the line above its header, else by its header."""
    cell = rb'[ "]*[^\n\d"%b .+-][^\n%b]*' % ((mark := re.escape(separator.encode())), mark)
    headers = [found.start() for found in re.finditer(rb"(?m)^(?:%b%b){2,}%b%b?$" % (cell, mark, cell, mark), text)]
    sections: dict[str, bytes] = {}
    for start, end in pairwise([*headers[: 2 * _MAX_TABLES], len(text)]):
        header, _, body = text[start:end].partition(b"\n")
        if body.count(b"\n") >= _MIN_ROWS:
            above = text[max(0, start - 200) : start].rstrip().rpartition(b"\n")[2].decode(errors="replace")
            rows = [split_line(line.decode(errors="replace"), separator) for line in body.split(b"\n", 20)[:20]]
            counts = Counter(cell for row in rows for cell in row if cell[:1].isalpha() and not is_number(cell))
            words = [word for word, count in counts.most_common(1) if 2 * count > len(rows)]
            is_title = above and not any(map(is_number, split_line(above, separator)))
            name = (words[0] if words else above if is_title else header.decode(errors="replace"))[:60]
            name = name.strip(f'{separator}#:[]" ')
            sections[name] = sections.get(name, header + b"\n") + body
    return sections if len(sections) > 1 else {}
