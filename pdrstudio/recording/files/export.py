"""Presents a log as a list of member files, whether it is a file, a folder, a zip or a workbook."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath

from pdrstudio.common.errors import InputError
from pdrstudio.recording.files.compression import check_archive
from pdrstudio.recording.files.database import SQLITE_MARK, tables_as_csv
from pdrstudio.recording.files.listing import check_count, files_under, is_video, is_wanted
from pdrstudio.recording.files.matlab import MAT_MARK, variables_as_csv
from pdrstudio.recording.files.member import Member, reading
from pdrstudio.recording.files.packed_video import PackedVideo
from pdrstudio.recording.files.sheet import Sheet
from pdrstudio.recording.files.workbook import XLS_MARK, worksheets_as_csv

_MAX_NESTING = 2
_ZIP_MARKS = (b"PK\3\4", b"PK\5\6")


@dataclass(eq=False)
class Export:
    """The files of one recording. `folder` is where they lie, and may lead into an archive."""

    path: Path
    folder: Path
    members: list[Member]
    neighbours: list[Member] = field(default_factory=list)
    packed_videos: list[PackedVideo] = field(default_factory=list)
    sought: list[Path] = field(default_factory=list)

    @property
    def sheets(self) -> list[Sheet]:
        return [member.sheet for member in self.members if member.sheet]

    def companion(self, *names: str) -> Member | None:
        """A side file such as `meta/time.csv`. It is found on the disk even if only one file was named."""
        wanted = [PurePosixPath(name).name.lower().partition(".")[0] for name in names]
        found = next((member for member in self.members + self.neighbours if member.stem in wanted), None)
        self.sought += [self.folder / name for name in names if found is None and self.folder.is_dir()]
        if found is None and (name := next((name for name in names if (self.folder / name).is_file()), None)):
            self.neighbours.append(found := Member.on_disk(self.folder / name))
        if found is not None:
            found.use = "side file"
        return found

    def videos(self, subfolder: str = "") -> list[Path | PackedVideo]:
        folder = self.folder / subfolder
        on_disk = [file for file in sorted(folder.glob("*")) if is_video(PurePosixPath(file.name)) and file.is_file()]
        return [*on_disk, *(video for video in self.packed_videos if video.path.parent == folder)]

    def only(self, members: list[Member]) -> Member:
        """The one member that is the log, for formats that keep a whole walk in one file."""
        if len(members) > 1:
            raise several_logs(self.path, [member.path for member in members])
        return members[0]

    def matching(self, pattern: re.Pattern[str]) -> list[Member]:
        return [member for member in self.members if pattern.search(member.head)]

    def only_sheet(self, is_log: Callable[[Sheet], bool]) -> Sheet:
        sheets = list(filter(is_log, self.sheets))
        if len(sheets) > 1:
            raise several_logs(self.path, [sheet.path for sheet in sheets])
        if not sheets:
            raise InputError(self.path, "its rows of numbers are damaged", "copy or export it again")
        return sheets[0]


def several_logs(path: Path, logs: list[Path]) -> InputError:
    names = ", ".join(log.name for log in logs[:3]) + (", …" if len(logs) > 3 else "")
    return InputError(path, f"it holds several logs ({names})", "open one of them, or list them in a batch manifest")


@contextmanager
def open_exports(path: Path) -> Iterator[list[Export]]:
    """One export for each folder that holds files."""
    with ExitStack() as archives:
        files = files_under(path) if path.is_dir() else [path]
        by_folder = defaultdict(list)
        videos: list[PackedVideo] = []
        for file in files:
            for member in _unpack(Member.on_disk(file), archives, videos, _MAX_NESTING):
                folder = member.path.parent
                by_folder[folder.parent if folder.name.lower() == "meta" else folder].append(member)
        yield [Export(path, folder, members, packed_videos=videos) for folder, members in by_folder.items()]


def _unpack(member: Member, archives: ExitStack, videos: list[PackedVideo], nesting: int) -> Iterator[Member]:
    if member.first_bytes.startswith(XLS_MARK):
        yield from _tables(member, worksheets_as_csv)
    elif member.first_bytes.startswith(SQLITE_MARK):
        yield from _tables(member, tables_as_csv)
    elif MAT_MARK.match(member.first_bytes):
        yield from _tables(member, variables_as_csv)
    elif nesting and member.first_bytes.startswith(_ZIP_MARKS):
        with reading(member.path):
            is_seekable = member.path == member.file and member.path.suffix.lower() != ".gz"
            stream = member.open() if is_seekable else io.BytesIO(member.content())
            archive = archives.enter_context(zipfile.ZipFile(archives.enter_context(stream)))
        entries = [(PurePosixPath(entry.filename.replace("\\", "/").lstrip("/")), entry) for entry in archive.filelist]
        if is_seekable:
            videos += [
                PackedVideo(member.path / name, member.file, entry.filename)
                for name, entry in entries
                if is_video(name)
            ]
        entries = [(name, entry) for name, entry in entries if is_wanted(name) and entry.file_size]
        check_count(member.path, len(entries))
        check_archive(member.path, [entry for _, entry in entries])
        if "xl/workbook.xml" in archive.namelist():
            yield from _tables(member, worksheets_as_csv)
            return
        for name, entry in sorted(entries, key=lambda named: named[0]):
            inner = Member(member.path / name, member.file, entry.file_size, partial(archive.open, entry))
            yield from _unpack(inner, archives, videos, nesting - 1)
    else:
        yield member


def _tables(container: Member, as_csv: Callable[[Path, bytes], dict[str, bytes]]) -> Iterator[Member]:
    for name, text in as_csv(container.path, container.content()).items():
        yield Member.in_memory(container.path / name, container.file, text)
