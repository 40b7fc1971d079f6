"""The zip itself. Any tool can unpack it, and `pack.json` says what to open."""

import shutil
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory

from pdrstudio.common.atomic import replacing
from pdrstudio.common.errors import InputError, unwritable
from pdrstudio.common.limits import check_expansion, check_megabytes
from pdrstudio.common.model import Model
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.common.stored import StoredFormat
from pdrstudio.recording.files.listing import is_video

PACK_FILE = "pack.json"
MOST_PACK_MB = 64 * 1024
MOST_PACK_FILES = 200_000


class _Contents(Model):
    opens: str


_FORMAT = StoredFormat("pack", 1, _Contents)


def is_pack(path: Path) -> bool:
    """Judged by the zip's first entry."""
    try:
        with path.open("rb") as file:
            head = file.read(30 + len(PACK_FILE))
    except OSError:
        return False
    return head.startswith(b"PK\3\4") and head.endswith(PACK_FILE.encode())


def write_archive(path: Path, opens: str, entries: Mapping[str, Path | str], progress: Progress) -> None:
    """Each entry is a file to copy or a text to write."""
    size_bytes = sum(each.stat().st_size if isinstance(each, Path) else len(each) for each in entries.values())
    _check_size(path, len(entries), size_bytes)
    with (
        replacing(path) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive,
    ):
        archive.writestr(PACK_FILE, _FORMAT.text_of(_Contents(opens=opens)))
        for done, (name, content) in enumerate(entries.items()):
            progress(done / len(entries), f"Packing {Path(name).name}")
            if isinstance(content, str):
                archive.writestr(name, content.encode(errors="backslashreplace"))
            else:
                archive.write(content, name, zipfile.ZIP_STORED if is_video(content) else None)


def unpack(path: Path, folder: Path, progress: Progress = no_progress) -> Path:
    """Into a new folder, which is whole or not there. Gives the session or study in it."""
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(path) as archive, TemporaryDirectory(prefix=".", dir=folder.parent) as scratch:
            size_bytes = sum(entry.file_size for entry in archive.filelist)  # zipfile never reads beyond these
            _check_size(path, len(archive.filelist), size_bytes)
            check_expansion(path, size_bytes, path.stat().st_size)
            if size_bytes > shutil.disk_usage(scratch).free:
                raise InputError(path, f"it needs {size_bytes >> 20:,} MB in {folder.parent}", "free some space")
            inner = Path(scratch) / "pack"
            for done, entry in enumerate(archive.filelist):
                progress(done / len(archive.filelist), "Unpacking")
                _refuse_outside_path(path, entry.filename)
                archive.extract(entry, inner)
            _refuse_outside_path(path, opens := _FORMAT.read(inner / PACK_FILE).opens)
            inner.rename(folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(path, "the pack is damaged or cut short", "copy it again") from error
    except OSError as error:
        raise unwritable(folder.with_name(path.name), error) from error
    return folder / opens


def _check_size(path: Path, count: int, size_bytes: int) -> None:
    check_megabytes(path, size_bytes, MOST_PACK_MB)
    if count > MOST_PACK_FILES:
        raise InputError(path, f"it holds more than the limit of {MOST_PACK_FILES:,} files", "pack fewer walks")


def _refuse_outside_path(path: Path, name: str) -> None:
    if PureWindowsPath(name).anchor or ".." in PureWindowsPath(name).parts:
        raise InputError(path, f"it names a file outside its own folder ({name[:80]})", "ask its sender for another")
