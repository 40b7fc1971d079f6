"""A DWG drawing, as the DXF that an installed converter makes of it."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress

if TYPE_CHECKING:
    from pdrstudio.floorplan.drawing import Drawing

HOW_TO_GET_A_CONVERTER = "install LibreDWG (`conda install -c conda-forge libredwg`) or the free ODA File Converter"

_LIBREDWG, _ODA = "dwg2dxf", "ODAFileConverter"
_LONGEST_CONVERSION_S = 300.0


def dwg_converter() -> Path | None:
    return next(iter(_converters()), None)


def read_dwg(path: Path, content: bytes, progress: Progress) -> "Drawing":
    from pdrstudio.floorplan.formats.dxf import read_dxf

    if not (converters := _converters()):
        fix = f"{HOW_TO_GET_A_CONVERTER}, or save the drawing as DXF in a CAD program"
        raise InputError(path, "this is a DWG drawing, and no converter is installed", fix)
    for converter in converters:
        # A converter's exit status is ignored: one reports errors for good files, and the other crashes at exit.
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            converted = _convert(converter, Path(folder), content, progress)
            with suppress(OSError, InputError):
                return replace(read_dxf(converted, converted.read_bytes(), progress), files=(path,))
    cause = f"{' and '.join(converter.stem for converter in converters)} could not convert this DWG drawing"
    raise InputError(path, cause, "save it as DXF in a CAD program")


def _converters() -> list[Path]:
    """Looks beyond the search path: where the ODA converter is installed, and in Python's own environment."""
    installed = sorted(Path(os.environ.get("PROGRAMFILES", "C:/Program Files")).glob(f"ODA/{_ODA}*"), reverse=True)
    folders = [Path(sys.executable).parent, *installed, Path(f"/Applications/{_ODA}.app/Contents/MacOS")]
    search_path = os.pathsep.join([os.environ.get("PATH", os.defpath), *map(str, folders)])
    return [Path(found) for name in (_LIBREDWG, _ODA) if (found := shutil.which(name, path=search_path))]


def _convert(converter: Path, folder: Path, content: bytes, progress: Progress) -> Path:
    """Works on a copy with a plain name, and gives the path where the DXF should then be."""
    source, target = folder / "plan.dwg", folder / "out" / "plan.dxf"
    source.write_bytes(content)
    target.parent.mkdir()
    arguments = ["-y", "-o", str(target), str(source)]
    if converter.stem.casefold() == _ODA.casefold():
        arguments = [str(folder), str(target.parent), "ACAD2018", "DXF", "0", "1", source.name]
    deadline_s, quiet = time.monotonic() + _LONGEST_CONVERSION_S, subprocess.DEVNULL
    with suppress(OSError), subprocess.Popen([converter, *arguments], stdin=quiet, stdout=quiet, stderr=quiet) as run:
        try:
            while run.poll() is None and time.monotonic() < deadline_s:
                progress(0.1, "Converting the drawing")
                with suppress(subprocess.TimeoutExpired):
                    run.wait(0.1)
        finally:
            run.kill()
    return target
