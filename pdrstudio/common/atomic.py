"""Writing files so that a crash or a full disk never leaves half of one."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pdrstudio.common.errors import InputError, unwritable


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a scratch path with the same suffix, which takes the place of `path` once the block ends well."""
    scratch = path.parent / f".{uuid.uuid4().hex[:12]}.part{path.suffix}"
    try:
        if path.exists() and not (path.is_file() or path.is_dir()):
            yield path  # a device or a pipe is written to, never replaced
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(path)
    except OSError as error:
        raise unwritable(path, error) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_atomically(path: Path, content: str | bytes, *, durable: bool = False) -> None:
    """Text is written as UTF-8. `durable` also waits for the disk, for work that cannot be computed again."""
    with replacing(path) as scratch, scratch.open("wb") as file:
        # A file name that is not valid UTF-8 becomes an escape, which JSON reads back as that same name.
        file.write(content.encode(errors="backslashreplace") if isinstance(content, str) else content)
        if durable:
            file.flush()
            os.fsync(file.fileno())


def refuse_overwriting(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Before writing, so that a slip of the hand cannot replace a file that the work was made from."""
    sources = {_identity_of(path) for path in inputs if path is not None} - {None}
    for path in outputs:
        if path is not None and _identity_of(path) in sources:
            raise InputError(path, "this is an input, and the output would replace it", "write somewhere else")


def _identity_of(path: Path) -> tuple[int, int] | str | None:
    """The same for every spelling of one file, and None where there is no file."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(path.resolve())
