"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable

_MISSING = frozenset({"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--"})
_TIDY = str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'", "．": ".", "－": "-"})
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ])\d{3}(\1\d{3})*(?!\1)([.,]\d*)?")
_WITH_MARK = re.compile(r"[+−-]?[\d.,' ]*([.,])\d+([eE][+-]?\d+)?")
_EITHER_WAY = re.compile(r"[+−-]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")


def decimal_mark_of(cells: Iterable[str]) -> str | None:
    """The mark that all the unambiguous cells use. `1,234` tells nothing, and a mixture gives None."""
    marks = {found[1] for cell in cells if (found := _WITH_MARK.fullmatch(cell)) and not _EITHER_WAY.fullmatch(cell)}
    return marks.pop() if len(marks) == 1 else None


def parse_number(cell: str, decimal_mark: str | None = None) -> float:
    """NaN for an empty cell, ValueError for one that is no number.

    A lone point or comma is the decimal mark, unless `decimal_mark` is the other one and three digits follow.
    """
    cell = cell.translate(_TIDY).strip()
    if cell.lower() in _MISSING:
        return math.nan
    if grouped := _GROUPED.fullmatch(cell):
        mark, more_groups, fraction = grouped.groups()
        if more_groups or fraction or mark in "' " or decimal_mark not in (None, mark):
            cell = cell.replace(mark, "")
    if "_" in cell:
        raise ValueError(cell)
    return float(cell.replace(",", "."))


def is_number(cell: str) -> bool:
    if cell.lstrip("-").replace(".", "", 1).isdecimal() and cell[1:2] != "-":
        return True  # the usual case, quickly
    try:
        return not math.isnan(parse_number(cell))
    except ValueError:
        return False


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def natural_order(text: str) -> list[str]:
    """A key for sorting, by which p2 comes before p10."""
    return [part.zfill(24) if part.isdecimal() else part for part in re.split(r"(\d+)", text.casefold())]
