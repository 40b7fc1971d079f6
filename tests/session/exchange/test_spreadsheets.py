import io
import zipfile
from pathlib import Path

import pytest

from pdrstudio.common.errors import InputError
from pdrstudio.session.exchange.spreadsheets import sheets_as_csv

MEDIA_TYPE = "application/vnd.oasis.opendocument.spreadsheet"


def read_ods(rows):
    """With prefixes of its own choice, as in the exports of earlier releases."""
    names = {"o": "office", "t": "table", "x": "text", "m": "manifest"}
    spaces = " ".join(f'xmlns:{key}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for key, name in names.items())
    body = f"<o:body><o:spreadsheet><t:table>{rows}</t:table></o:spreadsheet></o:body>"
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", MEDIA_TYPE)
        archive.writestr("META-INF/manifest.xml", f"<m:manifest {spaces}/>")
        archive.writestr("content.xml", f"<o:document-content {spaces}>{body}</o:document-content>")
    return sheets_as_csv(Path("a.ods"), file.getvalue())


def test_cells_give_their_full_number_or_what_they_show_without_comments():
    cells = (
        '<t:table-cell o:value-type="float" o:value="1.234" t:number-columns-repeated="2"><x:p>1,2</x:p></t:table-cell>'
        '<t:table-cell o:value-type="time" o:time-value="PT00H01M02.5S"><x:p>01:02.50</x:p></t:table-cell>'
        '<t:table-cell o:value-type="string"><o:annotation><x:p>why</x:p></o:annotation><x:p>left</x:p></t:table-cell>'
    )
    edge = '<t:table-cell t:number-columns-repeated="16000"/>'
    rows = f'<t:table-row>{cells}{edge}</t:table-row><t:table-row t:number-rows-repeated="1048575">{edge}</t:table-row>'
    assert read_ods(rows) == ["1.234,1.234,01:02.50,left\n"]


def test_repeated_cells_count_towards_the_limit():
    cell = '<t:table-cell o:value-type="float" o:value="1" t:number-columns-repeated="1000"/>'
    with pytest.raises(InputError, match="limit of 32 MB"):
        read_ods(f'<t:table-row t:number-rows-repeated="1000">{cell}</t:table-row>')
