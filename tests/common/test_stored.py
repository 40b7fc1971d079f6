import json

import pytest

from pdrstudio.common.atomic import replacing
from pdrstudio.common.errors import InputError
from pdrstudio.common.model import Model
from pdrstudio.common.stored import StoredFormat


class Note(Model):
    text: str


FORMAT = StoredFormat("note", 1, Note)


def test_a_file_names_its_format_and_reads_back(tmp_path):
    FORMAT.write(tmp_path / "note.json", Note(text="走廊"))
    assert json.loads((tmp_path / "note.json").read_bytes())["format_version"] == 1
    assert FORMAT.read(tmp_path / "note.json") == Note(text="走廊")


def test_the_encoding_of_a_stored_file_is_never_guessed(tmp_path):
    FORMAT.write(path := tmp_path / "note.json", note := Note(text="päällä " * 20))
    assert FORMAT.read(path) == note
    path.write_bytes(path.read_text("utf-8").encode("cp1252"))
    with pytest.raises(InputError, match="as UTF-8"):
        FORMAT.read(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"format": "pdrstudio note", "format_version": 2, "text": ""}', "Upgrade PDR Studio"),
        ('{"format": "pdrstudio note", "format_version": 1, "text": 3}', "text is not valid"),
        ('{"format": "pdrstudio profile", "format_version": 1}', "not a note file"),
        ('{"format": "pdrs', "not valid JSON"),
    ],
)
def test_another_file_is_refused_with_the_reason(tmp_path, content, message):
    (tmp_path / "note.json").write_text(content)
    with pytest.raises(InputError, match=message):
        FORMAT.read(tmp_path / "note.json")


def test_a_write_that_fails_leaves_the_old_file_and_no_scraps(tmp_path):
    (tmp_path / "work.txt").write_text("old")
    with pytest.raises(InputError, match="No space left"), replacing(tmp_path / "work.txt") as scratch:
        scratch.write_text("half")
        raise OSError(28, "No space left on device")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("work.txt", "old")]
