"""Writing files so that a crash, a full disk or another program never leaves half of one."""

import os
import shutil
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from pdrstudio.common.errors import is_held_open, unwritable

_ARRIVING, _GONE = ".arriving", ".gone"
_WAITS_S = (0.05, 0.1, 0.2, 0.4, 0.8)  # a virus scanner or an indexer lets go of a new file within about a second


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a scratch path with the same suffix, which takes the place of `path` once the block ends well."""
    scratch = _scratch_for(path)
    try:
        if path.exists() and not (path.is_file() or path.is_dir()):
            yield path  # a device or a pipe is written to, never replaced
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        _move(scratch, path)
    except OSError as error:
        raise unwritable(path, error) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_atomically(path: Path, content: str | bytes, *, durable: bool = False) -> None:
    """Text is written as UTF-8. `durable` also waits for the disk, for work that cannot be computed again."""
    with replacing(path) as scratch, scratch.open("wb") as file:
        file.write(_as_bytes(content))
        if durable:
            file.flush()
            os.fsync(file.fileno())


def write_together(folder: Path, contents: Mapping[str, str | bytes | None]) -> None:
    """Replaces all of these files or none, whatever stops it. A content of None removes its file.

    One rename makes the new files count. Whoever reads the folder calls `finish_writing` first.
    """
    finish_writing(folder)
    scratch, path = _scratch_for(folder / "new"), folder / next(iter(contents))
    try:
        scratch.mkdir(parents=True)
        for name, content in contents.items():
            if (path := folder / name).is_dir():
                raise IsADirectoryError
            if path.exists():
                _move(path, path)  # fails now, while nothing has changed, if another program holds the file
            (scratch / (name + _GONE * (content is None))).write_bytes(_as_bytes(content or b""))
        _move(scratch, folder / _ARRIVING)
    except OSError as error:
        raise unwritable(path, error) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    finish_writing(folder)


def finish_writing(folder: Path) -> None:
    """Puts the files of `write_together` in their places. Any number of processes may do so at once."""
    if not os.path.isdir(os.path.join(folder, _ARRIVING)):  # noqa: PTH112, PTH118  (called for each result of a study)
        return
    for new in sorted((folder / _ARRIVING).glob("*"), key=lambda file: (file.suffix == ".json", file.suffix == ".csv")):
        path = folder / new.name.removesuffix(_GONE)
        try:
            with suppress(FileNotFoundError):
                if new.name.endswith(_GONE):
                    path.unlink(missing_ok=True)
                    new.unlink()
                else:
                    _move(new, path)
        except OSError as error:
            raise unwritable(path, error) from error
    with suppress(OSError):
        (folder / _ARRIVING).rmdir()


def _scratch_for(path: Path) -> Path:
    return path.parent / f".{uuid.uuid4().hex[:12]}.part{path.suffix}"


def _as_bytes(content: str | bytes) -> bytes:
    # A file name that is not valid UTF-8 becomes an escape, which JSON reads back as that same name.
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


def _move(source: Path, target: Path) -> None:
    for wait_s in _WAITS_S:
        try:
            source.replace(target)
            return
        except OSError as error:
            if not is_held_open(error) or target.is_dir():
                raise
            time.sleep(wait_s)
    source.replace(target)
