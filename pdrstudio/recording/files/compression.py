"""Decompression, with size limits that guard against zip bombs."""

import gzip
import zipfile
from pathlib import Path
from typing import IO

from pdrstudio.common.errors import InputError
from pdrstudio.common.limits import check_expansion

MAX_BYTES = 8 << 30
GZIP_MARK = b"\x1f\x8b"
_CHUNK_BYTES = 1 << 20


def check_size(path: Path, size: int, packed_size: int) -> None:
    if size > MAX_BYTES:
        cause = f"it holds more than the {MAX_BYTES >> 30} GB that can be read at once"
        raise InputError(path, cause, "split the recording")
    check_expansion(path, size, packed_size)


def check_archive(path: Path, entries: list[zipfile.ZipInfo]) -> None:
    """The declared sizes can be trusted, because `zipfile` never reads beyond them."""
    check_size(path, sum(entry.file_size for entry in entries), sum(entry.compress_size for entry in entries))


def gunzip(path: Path, packed: IO[bytes], packed_size: int, enough: int | None = None) -> tuple[bytes, bool]:
    """Returns the content, or at least `enough` bytes of it, and False if the stream is truncated."""
    pieces: list[bytes] = []
    size = 0
    with gzip.GzipFile(fileobj=packed) as file:
        try:
            while (enough is None or size < enough) and (piece := file.read1(_CHUNK_BYTES)):
                pieces.append(piece)
                check_size(path, size := size + len(piece), packed_size)
        except EOFError:
            return b"".join(pieces), False
    return b"".join(pieces), True
