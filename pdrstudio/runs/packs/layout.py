"""Where each file goes in a pack, so that no folder above the session or the study is named."""

import os
import posixpath
import re
from collections.abc import Iterable
from pathlib import Path, PurePosixPath, PureWindowsPath

from pdrstudio.common.errors import InputError
from pdrstudio.common.text import read_text
from pdrstudio.session.fingerprints import files_of, relative_to_source

_DRAWING_NAMED = re.compile(r'"drawing"\s*:\s*"([^"]*)"')


class Layout:
    """What lies in `home` or right beside it keeps its place. Any other source goes in a numbered folder.

    A source's own files always keep their places relative to each other, and so its fingerprint holds.
    """

    def __init__(self, home: Path) -> None:
        self.entries: dict[str, Path | str] = {}
        self._homes = dict.fromkeys((_absolute(home), home.resolve()), _absolute(home).name)
        self._beside = _absolute(home).parent
        self._places: dict[Path, str] = {}
        self._numbers: dict[Path, int] = {}

    def add_folder(self, folder: Path) -> str:
        """One that holds sources of its own, as a session does. Nothing is copied yet."""
        return self._homes.setdefault(folder.resolve(), self._place(folder, 1))

    def add_source(self, role: str, source: Path, side_files: Iterable[Path] = ()) -> str:
        files = {
            relative_to_source(file, source): file
            for file in (*files_of(role, source), *filter(Path.is_file, side_files))
        }
        if not files:
            fix = "relink it, or leave the videos out" if role == "video" else "put it back, or add it again"
            raise InputError(source, f"this {role} is missing, so it cannot be packed", fix)
        for file in files.values() if role == "plan" and len(files) > 1 else ():
            _refuse_full_paths_in(file)
        depth = max(1, *(PurePosixPath(way).parts.count("..") for way in files))
        place = self._places[_absolute(source)] = self._place(source, depth)
        self.entries |= {posixpath.normpath(f"{place}/{way}"): file for way, file in files.items()}
        return place

    def place_of(self, path: Path) -> str:
        """Also for what is not packed, such as a video that is left out."""
        return self._places.get(_absolute(path)) or self._homes.get(path.resolve()) or self._place(path, 1)

    def relative_path(self, folder: str, path: Path) -> str:
        return posixpath.relpath(f"/{self.place_of(path)}", f"/{folder}")

    def _place(self, path: Path, depth: int) -> str:
        """`depth` counts the last parts of the path that must be kept."""
        path = _absolute(path)
        for home in (path, *path.parents):
            if home in self._homes and len((place := Path(self._homes[home], path.relative_to(home))).parts) >= depth:
                return place.as_posix()
        if path.parent == self._beside and depth == 1:
            return path.name
        root = path.parents[min(depth, len(path.parents)) - 1]
        return f"_sources/{self._numbers.setdefault(root, len(self._numbers) + 1)}/{path.relative_to(root).as_posix()}"


def _absolute(path: Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100  (a link keeps its place in a study's folder)


def _refuse_full_paths_in(file: Path) -> None:
    named = _DRAWING_NAMED.findall(read_text(file)) if file.suffix.lower() == ".json" else []
    if any(PureWindowsPath(name).anchor for name in named):
        fix = "put the drawing on the same drive as this file, and save this file again"
        raise InputError(file, "it names a drawing by a full path, which means nothing on another machine", fix)
