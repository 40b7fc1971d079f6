"""Bytes to text."""

import math
import re
from pathlib import Path

from charset_normalizer import from_bytes

from pdrstudio.common.errors import InputError
from pdrstudio.common.limits import read_bytes

# Unicode and the code pages of Windows. Latin-1 fits any bytes, so with no threshold there is always a match.
ENCODINGS = [
    *("ascii", "utf_8", "utf_16", "utf_32"),
    *("cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp932", "gbk", "cp949", "cp950", "latin_1"),
]


def read_text(path: Path) -> str:
    text = decode(read_bytes(path))
    if not text.strip():
        raise InputError(path, "the file is empty", "choose another file")
    return text


def decode(content: bytes) -> str:
    """Never fails. Line ends are left alone."""
    return str(from_bytes(content, cp_isolation=ENCODINGS, threshold=math.inf).best())


def looks_binary(text: str) -> bool:
    """Whether decoded text is really a picture, a video or the like."""
    head = text[:4096].rstrip("\0")
    return len(re.findall(r"[\x00-\x08\x0e-\x19]", head)) > 0.02 * len(head) + 1
