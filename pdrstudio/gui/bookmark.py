"""Where the playhead was when a session was closed. It has a file of its own, since moving it is not an edit."""

from contextlib import suppress
from pathlib import Path

from pdrstudio.common.errors import InputError
from pdrstudio.common.model import Model
from pdrstudio.common.stored import StoredFormat

BOOKMARK_FILE = "view.json"


class _Bookmark(Model):
    playhead_s: float


_FORMAT = StoredFormat("session view", 1, _Bookmark)


def save_bookmark(folder: Path, playhead_s: float) -> None:
    with suppress(InputError):
        if folder.is_dir():
            _FORMAT.write(folder / BOOKMARK_FILE, _Bookmark(playhead_s=playhead_s))


def bookmarked_s(folder: Path) -> float | None:
    with suppress(InputError):
        return _FORMAT.read(folder / BOOKMARK_FILE).playhead_s
    return None
