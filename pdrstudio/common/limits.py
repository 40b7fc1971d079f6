"""Reading a user's file within a stated size, so that a wrong or hostile one is refused at once."""

import io
import warnings
from pathlib import Path

from pdrstudio.common.errors import InputError, unreadable

MOST_TEXT_MB = 256
MOST_PLAN_MB = 1024
MOST_LOG_WORKBOOK_MB = 1024
MOST_LABEL_WORKBOOK_MB = 32
MOST_EXPANSION = 200
_ALWAYS_ALLOWED_BYTES = 64 << 20


def read_bytes(path: Path, most_mb: int = MOST_TEXT_MB) -> bytes:
    try:
        check_megabytes(path, path.stat().st_size, most_mb)
        with path.open("rb") as file:
            content = file.read() if path.is_file() else file.read((most_mb << 20) + 1)  # a device states no size
    except OSError as error:
        raise unreadable(path, error) from error
    check_megabytes(path, len(content), most_mb)
    return content


def check_megabytes(path: Path, size_bytes: int, most_mb: int) -> None:
    if size_bytes > most_mb << 20:
        cause = f"it holds more than the limit of {most_mb:,} MB for such a file"
        raise InputError(path, cause, "check that it is the right one, or save only the part that you need")


def check_expansion(path: Path, size_bytes: int, packed_bytes: int) -> None:
    if size_bytes > max(_ALWAYS_ALLOWED_BYTES, MOST_EXPANSION * packed_bytes):
        cause = f"it unpacks to more than {MOST_EXPANSION} times its size, which is the limit"
        raise InputError(path, cause, "if you trust it, unpack it yourself and open that")


def picture_size_px(path: Path, content: bytes | None = None) -> tuple[int, int]:
    """Width and height from the header alone, and 0, 0 for what is no picture."""
    from PIL import Image

    try:
        with warnings.catch_warnings(action="ignore"), Image.open(io.BytesIO(content or read_bytes(path))) as picture:
            return picture.size
    except Image.DecompressionBombError as error:
        cause = f"it has more than the limit of {2 * (Image.MAX_IMAGE_PIXELS or 0) // 10**6} million pixels"
        raise InputError(path, cause, "scale it down, or crop it to the part that you need") from error
    except (OSError, ValueError):
        return 0, 0
