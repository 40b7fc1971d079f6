"""What an output may replace: an earlier output of its own kind, and never an input."""

import gzip
import os
import re
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pdrstudio.common.errors import InputError

_HEAD_BYTES = 1 << 16


@dataclass(frozen=True)
class OutputKind:
    """`name` follows "is not" in a message."""

    name: str
    is_one: Callable[[Path], object]

    @classmethod
    def starting(cls, name: str, pattern: str) -> "OutputKind":
        return cls(name, lambda path: re.match(pattern.encode(), head_of(path), re.DOTALL))

    @classmethod
    def table(cls, name: str, columns: Iterable[str]) -> "OutputKind":
        """Later releases may add columns."""
        return cls.starting(name, re.escape(",".join(columns)) + r"[,\r\n]")

    @classmethod
    def stored(cls, kind: str) -> "OutputKind":
        return cls.starting(f"a {kind} file", rf'.*"format":\s*"pdrstudio {kind}"')


def refuse_other_kind(path: Path | None, kind: OutputKind, force: bool = False) -> None:
    if path is None or force or not os.path.isfile(path) or not path.stat().st_size:  # noqa: PTH113
        return
    with suppress(InputError, OSError):
        if kind.is_one(path):
            return
    cause = f"this file exists, and is not {kind.name} that PDR Studio wrote"
    raise InputError(path, cause, "choose another name, or replace it with --force (force=True in Python)")


def head_of(path: Path) -> bytes:
    with suppress(gzip.BadGzipFile, EOFError, zlib.error), gzip.open(path) as packed:
        return packed.read(_HEAD_BYTES)
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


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
