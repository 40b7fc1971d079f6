"""Writing files so that a crash or a full disk never leaves half of one."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pdrstudio.common.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a scratch path with the same suffix, which takes the place of `path` once the block ends well."""
    scratch = path.parent / f".{uuid.uuid4().hex[:12]}.part{path.suffix}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(path)
    except OSError as error:
        cause = f"cannot be written ({error.strerror or error})"
        raise InputError(path, cause, "free some space, or choose a folder that you may write to") from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_atomically(path: Path, content: str | bytes, *, durable: bool = False) -> None:
    """Text is written as UTF-8. `durable` also waits for the disk, for work that cannot be computed again."""
    with replacing(path) as scratch, scratch.open("wb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
        if durable:
            file.flush()
            os.fsync(file.fileno())
