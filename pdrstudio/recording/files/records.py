"""Logs that mix sensors, with one tagged record on each line."""

import re
import statistics
from collections.abc import Callable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pdrstudio.common.arrays import Floats, Ints
from pdrstudio.recording.files.cells import Cells, split_line, without_cut_line
from pdrstudio.recording.files.member import Member

_TAG = re.compile(r"[A-Z]\w{0,60}")
_MAX_TAGS = 50
_CELL_BYTES = 48  # the most that a tag, or a cell before it, can take
_FIRST_BYTES = 255 * np.tri(_CELL_BYTES, k=-1, dtype=np.uint8)
# Hashing each tag to one integer lets numpy group all lines at once.
_HASH_FACTORS = np.random.default_rng(0).integers(1 << 63, size=_CELL_BYTES // 8, dtype=np.uint64) | np.uint64(1)


class Records:
    """The lines of a text, grouped by the tag in column `tag_column`. A line is split only once its tag is wanted."""

    def __init__(self, member: Member, separator: str, tag_column: int, text: bytes | None = None) -> None:
        """`text`, if given, is parsed instead of the member's content."""
        self._member, self._separator = member, separator
        self._text = np.frombuffer(without_cut_line(member.utf8() if text is None else text, separator)[0], np.uint8)
        ends = np.append(np.flatnonzero(self._text[:-1] == ord("\n")) + 1, len(self._text))
        self._bounds = np.append(0, ends)
        self._tags, self._codes = _tags_of(self._text, self._bounds, ord(separator), tag_column)
        member.skipped = self._tags[:_MAX_TAGS]

    def __len__(self) -> int:
        return int(np.count_nonzero(self._codes >= 0))

    def numbers(self, tag: str, columns: Sequence[int]) -> Floats:
        """One row for each record with this tag."""
        self._note_use(tag)
        lines = self._lines(tag)
        first_lines = bytes(lines[:20_000]).decode(errors="replace").split("\n", 9)[:9]
        sample = [split_line(line[:2000], self._separator) for line in first_lines if line]
        if not sample or (width := statistics.mode(map(len, sample))) <= max(columns):
            return np.empty((0, len(columns)))
        has_commas = any("," in cell for row in sample for cell in row[: max(columns) + 1])
        cells = Cells(lines, self._separator, "," if has_commas else ".", [at in columns for at in range(width)])
        return np.column_stack([cells.numbers(column) for column in columns])

    def texts_later(self, tag: str) -> Callable[[], list[list[str]]]:
        """Returns a function that splits these lines. Quotes are ignored, since an SSID may hold an unpaired one."""
        self._note_use(tag)

        def texts() -> list[list[str]]:
            text = bytes(self._lines(tag)).decode(errors="replace").replace('"', "")
            return [line.split(self._separator) for line in text.split("\n") if line]

        return texts

    def _lines(self, tag: str) -> memoryview:
        import pyarrow as pa

        if tag not in self._tags:
            return memoryview(b"")
        rows = np.flatnonzero(self._codes == self._tags.index(tag))
        buffers = [None, pa.py_buffer(self._bounds), pa.py_buffer(self._text)]
        lines = pa.Array.from_buffers(pa.large_binary(), len(self._codes), buffers)
        taken = lines.take(pa.Array.from_buffers(pa.int64(), len(rows), [None, pa.py_buffer(rows)]))
        return memoryview(taken.buffers()[2]).cast("B")[: (self._bounds[rows + 1] - self._bounds[rows]).sum()]

    def _note_use(self, tag: str) -> None:
        if tag in self._member.skipped:
            self._member.skipped.remove(tag)
            self._member.use = ", ".join(filter(None, [self._member.use, tag]))


def _tags_of(text: np.ndarray, bounds: Ints, separator: int, tag_column: int) -> tuple[list[str], Ints]:
    """The tags in the order in which they first appear, and which of them each line has, or -1."""
    windows = sliding_window_view(np.append(text, np.zeros(2 * _CELL_BYTES, np.uint8)), _CELL_BYTES)
    places = bounds[:-1]
    for _ in range(tag_column + 1):
        cells = windows[places]
        lengths = (cells == separator).argmax(axis=1)
        places = places + lengths + 1
    cells &= _FIRST_BYTES.take(np.where(places < bounds[1:], lengths, 0), axis=0)
    keys = cells.view(np.uint64) @ _HASH_FACTORS
    spellings = np.unique(keys)
    spelling_of_line = np.searchsorted(spellings, keys)
    firsts = np.empty(len(spellings), np.int64)
    firsts[spelling_of_line[::-1]] = np.arange(len(keys))[::-1]
    codes, tags = np.full(len(spellings), -1), dict[str, int]()
    for spelling in np.argsort(firsts).tolist():
        tag = cells[firsts[spelling]].tobytes().decode(errors="replace").strip('" \0').upper()
        if _TAG.fullmatch(tag):
            codes[spelling] = tags.setdefault(tag, len(tags))
    return list(tags), codes[spelling_of_line]
