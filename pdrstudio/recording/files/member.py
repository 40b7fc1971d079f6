"""One file of an export, wherever it is kept."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO

from pdrstudio.common.errors import InputError, unreadable
from pdrstudio.common.findings import Finding
from pdrstudio.common.tables import Table, parse_table
from pdrstudio.common.text import decode, looks_binary
from pdrstudio.recording import checks
from pdrstudio.recording.files.compression import GZIP_MARK, check_size, gunzip
from pdrstudio.recording.files.sheet import Sheet, find_sheet

HEAD_BYTES = 1 << 16
_NOT_ASCII = bytes(range(128, 256))
_DAMAGE = (
    gzip.BadGzipFile,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    NotImplementedError,
    RuntimeError,
    ValueError,
)


@dataclass(eq=False)
class Member:
    """`path` names it in messages and may lead into an archive; `file` is what is really on the disk.

    Attributes:
        use: What it was used for, unless that is recorded for each column.
        skipped: The kinds of record in it that were not wanted.
    """

    path: Path
    file: Path
    size: int
    open: Callable[[], IO[bytes]]
    was_read: bool = False
    findings: list[Finding] = field(default_factory=list)
    use: str = ""
    skipped: list[str] = field(default_factory=list)

    @classmethod
    def on_disk(cls, path: Path) -> "Member":
        with reading(path):
            return cls(path, path, path.stat().st_size, lambda: path.open("rb", buffering=0))

    @classmethod
    def in_memory(cls, path: Path, file: Path, content: bytes) -> "Member":
        return cls(path, file, len(content), lambda: io.BytesIO(content))

    @property
    def stem(self) -> str:
        """The name in lower case, without any suffix."""
        return self.path.name.lower().partition(".")[0]

    @cached_property
    def first_bytes(self) -> bytes:
        return self._first_read[:HEAD_BYTES]

    @cached_property
    def _first_read(self) -> bytes:
        """A small file is read whole, so that it is not opened and decompressed twice."""
        return self._read(None if self._is_small else HEAD_BYTES)

    @property
    def _is_small(self) -> bool:
        return self.size < 2 * HEAD_BYTES

    @cached_property
    def head(self) -> str:
        """The opening text with Unix line ends, which is all that recognition looks at. Empty for a binary file."""
        whole_letters = self.first_bytes.rstrip(_NOT_ASCII)  # the cut may fall inside a multi-byte character
        text = decode(whole_letters).replace("\r\n", "\n").replace("\r", "\n")
        return "" if looks_binary(text) else text

    @cached_property
    def sheet(self) -> Sheet | None:
        """The member as a table of numbers, if it is one."""
        return find_sheet(self.path, self.head, self.utf8, self.findings)

    def content(self) -> bytes:
        self.was_read = True
        return self._first_read if self._is_small else self._read(None)

    def utf8(self) -> bytes:
        """The whole text with Unix line ends."""
        text = decode(self.content()).encode().rstrip(b"\0\x1a")
        return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text

    def table(self, expected: Sequence[str]) -> Table | None:
        """The member as a small table of text, if it has all these columns and a row."""
        try:
            table = parse_table(decode(self.content()), self.path, expected)
        except InputError:
            return None
        return table if len(table) and all(map(table.has, expected)) else None

    def note_cut(self) -> None:
        message = f"{self.path.name} is cut short; it was read as far as it goes."
        self.findings.append(checks.CUT_SHORT.found(message, subject=self.path.name))

    def _read(self, enough: int | None) -> bytes:
        with reading(self.path), self.open() as stream:
            is_packed = stream.read(2) == GZIP_MARK
            stream.seek(0)
            if not is_packed:
                check_size(self.path, enough or self.size, self.size)
                return stream.read(enough or -1)
            content, is_whole = gunzip(self.path, stream, self.size, enough)
        if enough is None and not is_whole:
            self.note_cut()
        return content


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turns errors from the file system and from decompression into an `InputError`."""
    try:
        yield
    except _DAMAGE as error:
        raise InputError(path, "the archive is damaged, cut short or encrypted", "copy or export it again") from error
    except OSError as error:
        raise unreadable(path, error) from error
