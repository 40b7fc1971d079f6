import hashlib
import json
import subprocess
import sys
import types

import pytest

from pdrstudio.cli.main import main
from pdrstudio.common import desktop
from pdrstudio.common.bundled import bundled_folder
from pdrstudio.common.errors import InputError
from pdrstudio.runs.inputs.profiles import read_profile
from pdrstudio.tracking.catalogue import methods
from tests.runs.made_up import read_rows, write_rows


def test_run_takes_negative_numbers_and_records_how_it_was_made(manifest, tmp_path, command):
    log, out = tmp_path / "w0.csv", tmp_path / "résultat 1"
    start = ("--start", "-1.9,2.1", "--start-heading", "-90", "--start-time", "-1e-3")
    command("run", log, "--out", out, "--method", "kang2015", *start)
    first = read_rows(out / "track.csv")[0]
    assert float(first["heading_deg"]) == pytest.approx(270, abs=10)
    assert (float(first["x"]), float(first["y"])) == pytest.approx((-1.9 - float(first["length"]), 2.1), abs=0.15)
    stored = json.loads((out / "result.json").read_bytes())
    assert stored["inputs"][0]["sha256"] == hashlib.sha256(log.read_bytes()).hexdigest()
    assert stored["parameters"] == methods()["kang2015"].settings()


def test_an_accelerometer_alone_gives_times_and_lengths(manifest, tmp_path, command):
    write_rows(tmp_path / "a.csv", "t,ax,ay,az", [[*row.values()][:4] for row in read_rows(tmp_path / "w0.csv")])
    printed = command("run", tmp_path / "a.csv", "--out", tmp_path / "out")
    rows = read_rows(tmp_path / "out" / "track.csv")
    assert len(rows) > 10
    assert all(row["t"] and row["length"] and not (row["x"] or row["heading_deg"]) for row in rows)
    assert "no heading" in printed.err


def test_the_personal_model_of_one_run_serves_the_next(tmp_path, command):
    session, learned = bundled_folder("sample_sessions") / "office_labelled", tmp_path / "a" / "learned_profile.json"
    command("run", session, "--method", "li2012", "--out", tmp_path / "a")
    command("run", session, "--method", "li2012", "--out", tmp_path / "b", "--profile", learned)
    assert "li2012" in read_profile(learned).models
    assert read_rows(tmp_path / "a" / "track.csv") != read_rows(tmp_path / "b" / "track.csv")


@pytest.mark.parametrize("content", [None, b"", b"\x89PNG\r\n\x1a\n\0\0\0\xff" * 9, b"hello, world\n"])
@pytest.mark.parametrize(
    "words",
    [
        "run BAD --out out",
        "run w0.csv --out out --profile BAD",
        "run w0.csv --out out --map BAD",
        "run w0.csv --out out --truth-positions BAD",
        "run w0.csv --out out --trajectory BAD",
        "batch BAD --out out",
        "batch walks.csv --out out --profile BAD",
        "report BAD --out out.html",
        "export BAD out.tum",
    ],
)
def test_a_missing_empty_or_wrong_file_gets_one_plain_line(tmp_path, monkeypatch, command, words, content):
    monkeypatch.chdir(tmp_path)
    write_rows(tmp_path / "w0.csv", "t,ax,ay,az", [[t / 50, 0, 0.01 * (t % 3), 9.8] for t in range(200)])
    if content is not None:
        (tmp_path / "BAD").write_bytes(content)
    message = command(*words.split(), status=1).err
    assert "BAD: " in message and message.count("\n") == 1 and "unexpected" not in message
    assert not list(tmp_path.glob("out*"))


@pytest.mark.parametrize(
    ("words", "status", "expected"),
    [
        ("run a.csv", 2, "--out"),
        ("run a.csv --out o --start 1", 2, "X,Y"),
        ("run a.csv --out o --start nan,1", 2, "not a number"),
        ("run a.csv --out o --set steps", 2, "KEY=VALUE"),
        ("run a.csv --out o --seed -1", 2, "whole number"),
        ("batch m.csv --out o --jobs 0", 2, "at least one"),
        ("bacth", 2, "did you mean batch"),
        ("bacth m.csv --out o", 2, "did you mean batch"),
        ("run a.csv --out o --method best", 1, "Choose from studio"),
        ("run a.csv --out o --set estimate=best", 1, "smoothed, live"),
        ("run a.csv --out o --set signals.rate_hz=1", 1, "from 20 to 400"),
        ("report . --out r.docx", 1, "HTML or PDF"),
        ("methods best", 1, "no such method"),
        ("lost.csv", 1, "no such file"),
    ],
)
def test_wrong_usage_and_bad_settings(tmp_path, monkeypatch, command, words, status, expected):
    monkeypatch.chdir(tmp_path)
    assert expected in command(*words.split(), status=status).err


@pytest.mark.parametrize("words", ["--debug run lost.csv --out o", "run lost.csv --out o --debug"])
def test_debug_lets_the_error_through(words):
    with pytest.raises(InputError):
        main(words.split())


def test_with_no_command_the_window_opens(tmp_path, monkeypatch, command):
    opened = []
    monkeypatch.setitem(sys.modules, "pdrstudio.gui.app", types.SimpleNamespace(open_window=opened.append))
    monkeypatch.setattr(desktop, "window_problem", lambda: None)
    command()
    command(tmp_path)
    monkeypatch.setattr(desktop, "window_problem", lambda: InputError("display", "there is none", "start one"))
    assert "there is none" in command(status=1).err
    assert opened == [None, tmp_path]


def test_help_imports_nothing_heavy():
    script = "import sys; from pdrstudio.cli.main import main; main(['--help']); print(*sys.modules)"
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert {"run", "batch", "report", "methods"} < set(printed)
    assert not {"numpy", "pydantic", "PySide6", "scipy"} & set(printed)


def test_methods_lists_every_key_that_set_takes(command):
    for name, method in methods().items():
        assert f"  {name} " in command("methods").out
        details = command("methods", name).out
        assert all(f"{key}=" in details for key in method.settings())
