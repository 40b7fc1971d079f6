"""Bytes to text, whatever wrote them."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from pdrstudio.common.errors import InputError
from pdrstudio.common.limits import read_bytes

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
# Chinese and Korean share their two-byte codes. Real Korean keeps to a small part of its syllables.
_USUAL_KOREAN = frozenset(
    "가각간갈감갑강같개거건걷걸검것게결경계고곡공과관광교구국군권규그근글금기길김나날남내너네년노는능니다단달담당대더데도동되된두드"
    "들등디라락란람랑래러레력련령로록론료류르른를름리린림마만말맑머메면명모목무문물미민바박반발방배백버번범법변별병보복본부북분불비"
    "빠사산삼상새생서석선설성세센소속손수숙순스습승시식신실심아안않앞야약양어언없었에여역연열영예오온왕외요용우운울원월위유육윤으은"
    "을음의이인일임입있자작장재저적전점정제조종좌주준중증지직진집차착창책처천철청체초최추축출충측층치카코크타태터테토통트특파판편평"
    "포폰표품프피하학한할함합항해했행향허험혁현형혜호홍화확환황회효후훈희"
)
_SAMPLE_BYTES = 1 << 18


def read_text(path: Path) -> str:
    text = decode(read_bytes(path))
    if not text.strip():
        raise InputError(path, "the file is empty", "choose another file")
    return text


def decode(content: bytes) -> str:
    """Never fails: what cannot be decoded becomes U+FFFD. Line ends are left alone."""
    return content.decode(_encoding_of(content), errors="replace").lstrip("\ufeff")


def as_utf8(content: bytes) -> bytes:
    """`decode(content).encode()`, without copying a large file that needs no change."""
    with suppress(UnicodeDecodeError):
        if b"\0" not in content[:4096] and (content.isascii() or not content.decode().startswith("\ufeff")):
            return content
    return decode(content).encode()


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
    # Two accented letters with no plain one beside them are a Chinese character, not a word.
    lone_pair = re.search(rb"(?<![A-Za-z\x80-\xff])[\xc0-\xff]{2}(?![A-Za-z\x80-\xff])", telling)
    if all(len(word) <= 2 and _WESTERN.issuperset(word) for word in words) and not lone_pair:
        return "cp1252"
    as_unicode = telling.decode(errors="replace")
    if 4 * as_unicode.count("\ufffd") < sum(letter > "\x7f" for letter in as_unicode):
        return "utf-8"  # with a damaged spot
    # The commonest scripts have simple signs, where the statistics below need more than a name or two.
    cyrillic = re.findall(r"[^\x00-\x7f]+", telling.decode("cp1251", errors="replace"))
    if all(re.fullmatch("[А-ЯЁІЇЄ]?[а-яёіїє]*|№", word) for word in cyrillic) and max(map(len, cyrillic)) > 3:
        return "cp1251"
    leads = [letter.encode("gb2312", errors="replace")[0] for letter in telling.decode("gb2312", errors="replace")]
    if leads.count(ord("?")) == telling.count(b"?"):
        korean = re.findall("[가-힣]", telling.decode("cp949", errors="replace"))
        if any(0xC8 < lead < 0xD8 for lead in leads):
            return "gb18030"  # Korean has no syllables up there
        if korean and all(lead < 0x80 or 0xB0 <= lead <= 0xC8 for lead in leads):
            return "cp949" if sum(letter in _USUAL_KOREAN for letter in korean) > 0.6 * len(korean) else "gb18030"

    from charset_normalizer import from_bytes

    best = from_bytes(telling, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
