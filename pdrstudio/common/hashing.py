"""SHA-256 of files and values."""

import hashlib
import json
from functools import lru_cache
from pathlib import Path

from pdrstudio.common.errors import unreadable

_SAMPLES, _SAMPLE_BYTES = 32, 2**16


def file_sha256(path: Path, *, sampled: bool = False) -> str:
    """A file is read again only once its size or times have changed.

    `sampled` takes the size and 2 MB spread from end to end. That suits videos, in which any edit moves every byte.
    """
    try:
        status = path.stat()
        stamp = status.st_ino, status.st_mtime_ns, status.st_ctime_ns
        return _sha256(path.absolute(), sampled, status.st_size, stamp)
    except OSError as error:
        raise unreadable(path, error) from error


def value_sha256(*values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=_plain).encode()).hexdigest()


@lru_cache(maxsize=2**14)
def _sha256(path: Path, sampled: bool, size_bytes: int, stamp: tuple[int, ...]) -> str:
    with path.open("rb") as file:
        if not sampled or size_bytes <= _SAMPLES * _SAMPLE_BYTES:
            return hashlib.file_digest(file, "sha256").hexdigest()
        digest = hashlib.sha256(str(size_bytes).encode())
        for number in range(_SAMPLES):
            file.seek((size_bytes - _SAMPLE_BYTES) * number // (_SAMPLES - 1))
            digest.update(file.read(_SAMPLE_BYTES))
        return digest.hexdigest()


def _plain(value: object) -> object:
    if isinstance(value, Path):
        return True  # that there is a file; its fingerprint says which, wherever it lies
    return value.tolist() if hasattr(value, "tolist") else vars(value)
