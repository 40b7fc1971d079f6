"""Bytes to text, whatever wrote them."""

import codecs
import re
from pathlib import Path

from pdrstudio.common.errors import InputError, unreadable

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949", "cp950", "mac_roman"]
_WESTERN_LETTERS = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ"
_WESTERN = frozenset(_WESTERN_LETTERS + _WESTERN_LETTERS.upper() + "µ°²±×·§€£©®ºª«»¿¡–—‘’“”„…•\xa0")
_SAMPLE_BYTES = 1 << 18


def read_text(path: Path) -> str:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error
    text = decode(content)
    if not text.strip():
        raise InputError(path, "the file is empty", "choose another file")
    return text


def decode(content: bytes) -> str:
    """Never fails: what cannot be decoded becomes U+FFFD. Line ends are left alone."""
    return content.decode(_encoding_of(content), errors="replace").lstrip("\ufeff")


def as_utf8(content: bytes) -> bytes:
    """`decode(content).encode()`, without copying a large file that needs no change."""
    return content if content.isascii() and b"\0" not in content[:4096] else decode(content).encode()


def looks_binary(text: str) -> bool:
    """Whether decoded text is really a picture, a video or the like."""
    head = text[:4096].rstrip("\0")
    return len(re.findall(r"[\x00-\x08\x0e-\x19\ufffd]", head)) > 0.02 * len(head) + 1


def _encoding_of(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:4096]
    zeros_at_even, zeros_at_odd = head[0::2].count(0), head[1::2].count(0)
    if abs(zeros_at_even - zeros_at_odd) > len(head) / 8:
        return "utf-16-be" if zeros_at_even > zeros_at_odd else "utf-16-le"
    try:
        content.decode()
    except UnicodeDecodeError as error:
        if error.reason != "unexpected end of data":
            return _code_page_of(content[max(0, error.start - 4096) :][:_SAMPLE_BYTES])
    return "utf-8"


def _code_page_of(content: bytes) -> str:
    """A guess, since no file marks its code page. Only the lines that are not ASCII tell anything."""
    telling = b"\n".join(line for line in content.splitlines() if not line.isascii())[:16384]
    words = re.findall(r"[^\x00-\x7f]+", telling.decode("cp1252", errors="replace"))
    if all(len(word) <= 2 and _WESTERN.issuperset(word) for word in words):
        return "cp1252"
    as_unicode = telling.decode(errors="replace")
    if 4 * as_unicode.count("\ufffd") < sum(letter > "\x7f" for letter in as_unicode):
        return "utf-8"  # with a damaged spot
    # The two commonest scripts have simple signs, where the statistics below need more than a name or two.
    cyrillic = re.findall(r"[^\x00-\x7f]+", telling.decode("cp1251", errors="replace"))
    if all(re.fullmatch("[А-ЯЁІЇЄ]?[а-яёіїє]*|№", word) for word in cyrillic) and max(map(len, cyrillic)) > 3:
        return "cp1251"
    leads = [letter.encode("gb2312", errors="replace")[0] for letter in telling.decode("gb2312", errors="replace")]
    if leads.count(ord("?")) == telling.count(b"?") and any(0xC8 < lead < 0xD8 for lead in leads):
        return "gb18030"  # Korean has no syllables up there
    from charset_normalizer import from_bytes

    best = from_bytes(telling, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
