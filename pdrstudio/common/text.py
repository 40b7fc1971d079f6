"""Bytes to text, whatever wrote them."""

from pathlib import Path

from pdrstudio.common.errors import InputError, unreadable


def read_text(path: Path) -> str:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error
    if not content.strip():
        raise InputError(path, "the file is empty", "choose another file")
    return content.decode("utf-8-sig", errors="replace")
