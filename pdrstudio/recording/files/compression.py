"""Unpacking within limits that no real log comes near."""

import zipfile
import zlib
from pathlib import Path
from typing import IO

from pdrstudio.common.errors import InputError
from pdrstudio.common.limits import check_expansion

MAX_BYTES = 8 << 30
GZIP_MARK = b"\x1f\x8b"
_CHUNK_BYTES = 1 << 18


def check_size(path: Path, size: int, packed_size: int) -> None:
    if size > MAX_BYTES:
        cause = f"it holds more than the {MAX_BYTES >> 30} GB that can be read at once"
        raise InputError(path, cause, "split the recording")
    check_expansion(path, size, packed_size)


def check_archive(path: Path, entries: list[zipfile.ZipInfo]) -> None:
    """The declared sizes can be trusted, because `zipfile` never reads beyond them."""
    check_size(path, sum(entry.file_size for entry in entries), sum(entry.compress_size for entry in entries))


def gunzip(path: Path, packed: IO[bytes], packed_size: int, enough: int | None = None) -> tuple[bytes, bool]:
    """The content, or just `enough` of it, and whether the stream reached its proper end."""
    pieces: list[bytes] = []
    size, pending, inflater = 0, b"", zlib.decompressobj(wbits=31)
    while enough is None or size < enough:
        pending = pending or packed.read(_CHUNK_BYTES)
        if inflater.eof:
            if not pending.startswith(GZIP_MARK[: len(pending)]) or not pending:
                break
            inflater = zlib.decompressobj(wbits=31)
        piece = inflater.decompress(pending, enough or 16 * _CHUNK_BYTES)
        if not piece and not pending:
            break
        pending = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
        pieces.append(piece)
        size += len(piece)
        check_size(path, size, packed_size)
    return b"".join(pieces), inflater.eof
