import os

import numpy as np
import pytest

from pdrstudio.common.atomic import write_atomically
from pdrstudio.common.errors import InputError, describe_failure
from pdrstudio.common.outputs import refuse_overwriting
from tests.common.windows import hold_open


def test_what_stands_in_the_way_is_named(tmp_path):
    (tmp_path / "notes").write_text("kept")
    with pytest.raises(InputError, match="notes: this is a file, so nothing can be written under it"):
        write_atomically(tmp_path / "notes" / "deeper" / "out.csv", "new")
    with pytest.raises(InputError, match="this is a folder"):
        write_atomically(tmp_path, "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_written_to_and_stays_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_atomically(pipe, "t,x,y")
        assert reader.read() == b"t,x,y"
    assert pipe.is_fifo()


def test_an_input_is_known_under_another_spelling(tmp_path):
    (tmp_path / "below").mkdir()
    (log := tmp_path / "log.csv").touch()
    refuse_overwriting([tmp_path / "new.csv", None], [log, tmp_path / "missing.csv", None])
    with pytest.raises(InputError, match="this is an input"):
        refuse_overwriting([tmp_path / "below" / ".." / "log.csv"], [log])


def test_a_file_that_a_scanner_holds_for_a_moment_is_written(tmp_path, monkeypatch):
    pauses_s = hold_open(monkeypatch, tmp_path / "summary.csv", times=2)
    write_atomically(tmp_path / "summary.csv", "new")
    assert ((tmp_path / "summary.csv").read_text(), len(pauses_s)) == ("new", 2)


def test_a_file_that_excel_holds_is_named_and_kept(tmp_path, monkeypatch):
    (tmp_path / "summary.csv").write_text("old")
    pauses_s = hold_open(monkeypatch, tmp_path / "summary.csv")
    with pytest.raises(InputError, match=r"summary\.csv: .*another program holds it\. Close it in Excel"):
        write_atomically(tmp_path / "summary.csv", "new")
    assert sum(pauses_s) < 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_running_out_of_memory_gets_a_plain_message():
    with pytest.raises(MemoryError) as raised:
        np.empty(2**57)
    assert describe_failure(raised.value).startswith("There is not enough memory")
