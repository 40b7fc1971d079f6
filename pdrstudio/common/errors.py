"""The error that users are meant to read."""

import os
from pathlib import Path


class InputError(Exception):
    """Bad input, told as where it is, what is wrong and the way out.

    `source` is the file or setting at fault. `cause` and `fix` start in lower case and have no full stop.
    """

    def __init__(self, source: str | os.PathLike[str], cause: str, fix: str) -> None:
        self.source, self.cause, self.fix = os.fspath(source), cause, fix
        super().__init__(self.source, cause, fix)

    def __str__(self) -> str:
        return f"{self.source}: {self.cause}. {self.fix[:1].upper()}{self.fix[1:]}."


def unreadable(path: str | os.PathLike[str], error: OSError) -> InputError:
    """What to tell the user when the system refuses to open `path`."""
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return InputError(path, "no such file", "check the path")
    if os.path.isdir(path):  # noqa: PTH112
        return InputError(path, "this is a folder", "name a file in it")
    return InputError(path, f"cannot be read ({error.strerror or error})", "check the path and its permissions")


def unwritable(path: Path, error: OSError) -> InputError:
    """What to tell the user when the system refuses to write `path`."""
    if os.path.isdir(path):  # noqa: PTH112
        return InputError(path, "this is a folder", "name a file in it")
    if file := next(filter(os.path.isfile, path.parents), None):
        return InputError(file, "this is a file, so nothing can be written under it", "name a folder")
    cause = f"cannot be written ({error.strerror or error})"
    return InputError(path, cause, "free some space, or choose a folder that you may write to")


def describe_failure(error: BaseException) -> str:
    """One line for the user, whether the error was foreseen or not."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError) and error.filename:
        return str(unreadable(os.fsdecode(error.filename), error))
    detail = " ".join(str(error).split())[:300]
    return f"unexpected {type(error).__name__}: {detail}. Run again with --debug to see where it happened."
