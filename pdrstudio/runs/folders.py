"""Users' names as folder names."""

import os
import re
from pathlib import PurePosixPath

_FORBIDDEN = re.compile(r'[\x00-\x1f\\<>:"|?*]|[ .](?=/|$)' if os.name == "nt" else r"[\x00-\x1f]")
_OUR_FILES = ("summary.csv", "batch.json", "result.json", "track.csv", "details.npz")
_LONGEST_BYTES = 200


def folder_for(name: str) -> PurePosixPath:
    """The name itself wherever the system allows it. A slash makes a subfolder, and nothing leads out of the batch."""
    parts = [part.encode()[:_LONGEST_BYTES].decode(errors="ignore") for part in _FORBIDDEN.sub("_", name).split("/")]
    return PurePosixPath(*(f"_{part}" if part.lower() in ("", ".", "..", *_OUR_FILES) else part for part in parts))
