"""A pack of format 1 that holds a simulated session and its kept run, both of format 3. It is never edited."""

import json
from pathlib import Path

import pytest

import pdrstudio
from pdrstudio.runs.packs.archive import unpack
from pdrstudio.runs.results.result_files import RESULT_FORMAT
from pdrstudio.session.storage import read_session
from tests.frozen.test_version_1 import leaves


@pytest.fixture
def session(tmp_path):
    return unpack(Path(__file__).parent / "version_3/session.zip", tmp_path / "unpacked")


@pytest.mark.parametrize(
    ("name", "read"),
    [("session.json", lambda path: read_session(path.parent)), ("runs/001/result.json", RESULT_FORMAT.read)],
)
def test_every_stored_value_is_read_back(session, name, read):
    stored = json.loads((session / name).read_bytes())
    assert (stored.pop("format").startswith("pdrstudio"), stored.pop("format_version")) == (True, 3)
    assert leaves(stored).items() <= leaves(read(session / name).model_dump(mode="json")).items()


def test_the_session_and_its_run_know_their_files(session):
    assert not pdrstudio.read_results(session)[0].stale
    for name in ("plan.dxf", "video.mp4"):
        with (session / name).open("ab") as file:
            file.write(b"\n")
    assert pdrstudio.read_results(session)[0].stale == "The plan has changed."
    replaced = {each.subject for each in pdrstudio.check(session) if each.code == "source-replaced"}
    assert replaced == {"plan", read_session(session).cameras[0].id}
