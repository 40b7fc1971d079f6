import pytest
from hypothesis import given
from hypothesis import strategies as st

from pdrstudio.common.text import decode


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Dvořák", "cp1250"),
        ("Zażółć gęślą jaźń, ścieżka piętra", "cp1250"),
        ("Büro im zweiten Stock, Tür geöffnet, Größe geprüft", "cp1252"),
        ("Иванов: коридор второго этажа, телефон в кармане", "cp1251"),
        ("διάδρομος του δεύτερου ορόφου, κινητό στην τσέπη", "cp1253"),
        ("二楼走廊的尽头，手机在口袋里", "gbk"),
        ("이층 복도를 걸었습니다", "cp949"),
        ("二階の廊下を歩いた記録です", "cp932"),
        *(("Dvořák, 二楼, Коридор, µT", name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32")),
    ],
)
def test_text_reads_back_from_its_encoding(text, encoding):
    table = f"name,note\nwalk,{text}\n"
    assert decode(table.encode(encoding)) == table


@given(st.text(st.characters(codec="ascii")))
def test_ascii_is_never_taken_for_anything_else(text):
    assert decode(text.encode()) == text


def test_bytes_that_are_no_text_lose_nothing():
    assert len(decode(bytes(range(256)))) == 256
