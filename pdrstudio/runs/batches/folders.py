"""Users' names as folder names, which are valid and distinct on every file system."""

import hashlib
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from pdrstudio.runs.inputs.manifest import name_on_disk, text_of_name

# Windows allows 260 characters in a path. These leave about 70 for the batch's own folder.
LONGEST_WALK = 96
LONGEST_VARIANT = 64
TRAJECTORY_SUFFIXES = (".csv", ".tum", ".txt", ".tsv", ".npy", ".npz")

_LONGEST_BYTES = 200
_FORBIDDEN = re.compile(r'[\x00-\x1f\\<>:"|?*]|[ .](?=/|$)' if os.name == "nt" else r"[\x00-\x1f]")
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)
_OUR_FILES = ("summary.csv", "batch.json", "outcomes.json", "result.json", "track.csv", "details.npz")


def folders_for(names: Sequence[str], longest: int = LONGEST_WALK) -> list[str]:
    """Each name itself wherever that is safe. A slash makes a subfolder, and nothing leads out of the batch.

    Names that would collide on some file system get their hash appended, apart from the one that is unchanged and in
    NFC form. So a name's folder does not depend on the order of the names.
    """
    names = [text_of_name(name) for name in names]
    folders = [_safe(name, longest) for name in names]
    sharing = Counter(map(_as_compared, folders))
    plain = [folder == unicodedata.normalize("NFC", name) == name for name, folder in zip(names, folders, strict=True)]
    claims = Counter(_as_compared(folder) for folder, is_plain in zip(folders, plain, strict=True) if is_plain)
    return [
        folder
        if sharing[_as_compared(folder)] == 1 or (is_plain and claims[_as_compared(folder)] == 1)
        else _with_hash(folder, name, longest)
        for name, folder, is_plain in zip(names, folders, plain, strict=True)
    ]


def under(folder: Path, inner: str) -> Path:
    return folder / name_on_disk(inner)


def trajectory_places(folder: Path, walk_name: str) -> list[Path]:
    """Where a folder of trajectories may hold this walk's, in the order that they are tried."""
    stems = [under(folder, _confined(walk_name)), under(folder, folders_for([walk_name])[0])]
    beside = [stem.with_name(stem.name + suffix) for stem in stems for suffix in TRAJECTORY_SUFFIXES]
    return list(dict.fromkeys([*beside, *(stem / "track.csv" for stem in stems)]))


def _confined(name: str) -> str:
    parts = _FORBIDDEN.sub("_", name).split("/")
    return "/".join(f"_{part}" if part.lower() in ("", ".", "..", *_OUR_FILES) else part for part in parts)


def _safe(name: str, longest: int) -> str:
    folder = "/".join(f"_{part}" if _DEVICE.match(part) else part for part in _confined(name).split("/"))
    return (
        _with_hash(folder, name, longest) if len(folder) > longest or len(_bytes(folder)) > _LONGEST_BYTES else folder
    )


def _with_hash(folder: str, name: str, longest: int) -> str:
    suffix = f"~{hashlib.sha256(_bytes(name)).hexdigest()[:8]}"
    return _bytes(folder[: longest - len(suffix)])[: _LONGEST_BYTES - len(suffix)].decode(errors="ignore") + suffix


def _as_compared(folder: str) -> str:
    """macOS ignores Unicode normalisation, Windows a last dot or space, and both the letter case."""
    return re.sub(r"[ .]+(?=/|$)", "", unicodedata.normalize("NFD", folder).casefold())


def _bytes(text: str) -> bytes:
    return text.encode(errors="surrogateescape")
