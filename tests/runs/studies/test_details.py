import pytest

from pdrstudio.common.errors import InputError
from pdrstudio.runs.inputs.discovery import discover
from pdrstudio.runs.studies.details import set_detail

TEXT = "My walks\n\nName;Log;start_t;Note\n# the first day\n"
TEXT += 'Gaëlle;a.csv;1,5;"two\nlines; quoted"\nb;b.csv;;\nc;c.csv;2,5;x'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_edit_leaves_the_rest_of_a_manifest_as_it_was(tmp_path, encoding):
    path = tmp_path / "walks.csv"
    path.write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    first, _, last = discover(path).walks
    set_detail([first, last], "subject", "=Иван; 2")
    set_detail([last], "height_m", 1.62)
    set_detail([first], "subject", "Ann")
    assert [(spec.name, spec.start_time_s, spec.height_m, spec.columns) for spec in discover(path).specs] == [
        ("Gaëlle", 1.5, None, {"Note": "two\nlines; quoted", "subject": "Ann"}),
        ("b", None, None, {"Note": "", "subject": ""}),
        ("c", 2.5, 1.62, {"Note": "x", "subject": "=Иван; 2"}),
    ]
    text = path.read_bytes().decode("utf-8-sig")
    assert text.startswith("My walks\r\n\r\nName;Log;start_t;Note;subject;height_m\r\n# the first day\r\n")
    assert text.endswith('c;c.csv;2,5;x;"\'=Иван; 2";1,62\r\n')


@pytest.mark.parametrize(
    ("name", "encoding"), [("Gaëlle", "cp1252"), ("Øy", "cp850"), ("ナ", "cp932"), ("é", "mac_roman")]
)
def test_a_code_pages_bytes_are_kept_whatever_it_is_taken_for(tmp_path, name, encoding):
    path = tmp_path / "walks.csv"
    path.write_bytes(f"name,log\n{name} 1,a.csv\nb,b.csv\n".encode(encoding))
    set_detail(discover(path).walks, "subject", "Ann")
    edited = f"name,log,subject\n{name} 1,a.csv,Ann\nb,b.csv,Ann\n".encode(encoding)
    assert path.read_bytes() == edited
    with pytest.raises(InputError, match="Save it as UTF-8"):
        set_detail(discover(path).walks, "subject", "Zoë")
    assert path.read_bytes() == edited


def test_a_folders_details_go_into_a_table_of_their_own(manifest, tmp_path):
    manifest.unlink()
    walks = discover(tmp_path).walks
    set_detail(walks[1:], "subject", "Ann")
    set_detail(walks[:2], "height_m", 1.7)
    assert [(spec.name, spec.columns.get("subject"), spec.height_m) for spec in discover(tmp_path).specs] == [
        ("w0", "", 1.7),
        ("w1", "Ann", 1.7),
        ("w2", "Ann", None),
    ]


def test_a_manifest_that_could_not_be_written_back_whole_is_left_alone(tmp_path):
    path, content = tmp_path / "walks.csv", b"name,log,subject\na,a.csv,x\nb,b.csv,x\nc,c.c"
    path.write_bytes(content)
    with pytest.raises(InputError, match="cut short"):
        set_detail(discover(path).walks[:1], "subject", "Ann")
    assert path.read_bytes() == content
