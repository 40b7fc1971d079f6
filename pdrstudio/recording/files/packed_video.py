"""A video that came with a log, on the disk or inside the export's zip."""

import shutil
import zipfile
from dataclasses import dataclass
from pathlib import Path

from pdrstudio.common.atomic import replacing
from pdrstudio.common.limits import check_expansion
from pdrstudio.recording.files.member import reading


@dataclass(frozen=True)
class PackedVideo:
    """`path` leads into the archive, and only names the video."""

    path: Path
    archive: Path
    entry: str

    @property
    def name(self) -> str:
        return self.path.name

    def unpack_into(self, folder: Path) -> Path:
        """Keeps the video's name, which may tell when it began. Another file of that name is left alone."""
        with reading(self.archive):
            archive = zipfile.ZipFile(self.archive)
        with archive:
            with reading(self.archive):
                entry = archive.getinfo(self.entry)
            check_expansion(self.archive, entry.file_size, entry.compress_size)
            target = folder / self.name
            while target.exists() and target.stat().st_size != entry.file_size:
                target = target.parent / "unpacked" / self.name
            if not target.exists():
                with (
                    reading(self.archive),
                    replacing(target) as scratch,
                    archive.open(entry) as packed,
                    scratch.open("wb") as file,
                ):
                    shutil.copyfileobj(packed, file, 1 << 20)
        return target
