"""Bring a method, compare, tune and publish, by clicks, on real walks."""

import os
import shutil
from pathlib import Path

import numpy as np
import pypdfium2
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from pdrstudio.gui.study.table import FIRST_RUN, NAME, SPLIT
from pdrstudio.runs import plugins
from pdrstudio.tracking.declaration import TRACKERS
from tests.gui.study.user import LEFT, User
from tests.runs.made_up import read_rows, write_rows
from tests.test_docs import examples

BASELINES = ["studio", "li2012", "lan2013", "roy2014", "kang2015", "qian2015"]


@pytest.fixture
def user(qtbot, window, forget_plugins):
    yield User(qtbot, window)
    window.build_study().model.close()


@pytest.fixture
def mall(shared, tmp_path):
    """Thirty walks of one floor, the tutorial's plug-in, and trajectories in ms and in a turned frame of their own."""
    rows = read_rows(shared / "walks/ilc/walks.csv")[:30]
    (folder := tmp_path / "mall").mkdir()
    (theirs := tmp_path / "their_output").mkdir()
    for name in {row[column] for row in rows for column in ("log", "truth_positions", "map")}:
        shutil.copyfile(shared / "walks/ilc" / name, folder / name)
    for row in rows:
        true = np.loadtxt(folder / row["truth_positions"], delimiter=",", skiprows=1)
        time_s = np.arange(true[0, 0], true[-1, 0] + 0.1, 0.1)
        east_m, north_m = (1.1 * (np.interp(time_s, true[:, 0], axis) - axis[0]) for axis in true.T[1:])
        np.save(theirs / f"{row['name']}.npy", np.column_stack([1000 * time_s, north_m, -east_m, 0 * time_s, time_s]))
    (tmp_path / "my_tracker.py").write_text(examples("own-method.md", "python")[0])
    return write_rows(folder / "walks.csv", ",".join(rows[0]), [row.values() for row in rows])


def shot(widget, name):
    if folder := os.environ.get("PDRSTUDIO_TEST_PICTURES"):
        QTest.qWait(200)
        widget.grab().save(str(Path(folder) / f"{name}.png"))


def test_from_a_plugin_and_trajectories_to_a_pdf(qtbot, window, user, drop, answers, problems, mall, tmp_path):
    def click(button):
        qtbot.mouseClick(button, LEFT)

    def add_runs(dialog):
        click(dialog.buttons["Add the baselines"])
        answers.give(tmp_path / "my_tracker.py")
        click(dialog.buttons["Add a plug-in…"])
        qtbot.keyClicks(dialog.editor.name, "Ours")
        qtbot.mouseClick(dialog.editor.reference, LEFT, pos=dialog.editor.reference.rect().center())
        shot(dialog, "runs")
        click(dialog.buttons["Run"])

    drop(mall)
    answers.give(add_runs)
    user.click_tool("Runs")
    view, results = user.view, user.view.model.study.recipe.folder
    assert view.table.runs == ["Ours", *BASELINES] and all(user.column(FIRST_RUN))
    baselines = {path: path.stat().st_mtime_ns for name in BASELINES for path in (results / name).rglob("track.csv")}

    def choose_columns(dialog):
        for role, column in zip("txy", "123", strict=True):
            qtbot.keyClicks(dialog.boxes[role], column)
        shot(dialog, "columns")
        click(dialog.ok_button)

    answers.give(choose_columns)
    drop(tmp_path / "their_output")
    user.wait()
    assert min(map(float, user.column(FIRST_RUN + 1))) > 50 and "30 of 30 walks" in view.offer.words.text()
    shot(window, "offer")
    click(view.offer.buttons["start"])
    user.wait()
    assert max(map(float, user.column(FIRST_RUN + 1))) < 5 and not view.offer.isVisible()

    user.click_cell(0, NAME)
    user.click_cell(9, NAME, Qt.KeyboardModifier.ShiftModifier)
    view.commands.for_tuning.trigger()
    user.wait()
    assert user.column(SPLIT) == ["tuning"] * 10 + [""] * 20

    def name_and_sweep(dialog):
        for row, typed in ((1, "Theirs"), (0, "")):
            qtbot.mouseClick(
                dialog.list.viewport(), LEFT, pos=dialog.list.visualItemRect(dialog.list.item(row)).center()
            )
            qtbot.keyClicks(dialog.editor.name, typed)
        qtbot.keyClicks(dialog.editor.values, "0.8 1.0 1.2 1.4")
        click(dialog.editor.sweep_button)
        shot(dialog, "sweep-dialog")
        click(dialog.buttons["Run"])

    answers.give(name_and_sweep)
    user.click_tool("Runs")
    assert [sum(map(bool, user.column(FIRST_RUN + run))) for run in range(12)] == [30] * 8 + [10] * 4

    # A restart, as another user: opening runs no code, and the first run asks.
    view.model.close()
    plugins._loaded_files.clear()
    TRACKERS.clear()
    (tmp_path / "home/window.ini").unlink()
    drop(results)
    assert (view.table.runs[:2], view.model.study.due_count, TRACKERS) == (["Ours", "Theirs"], 0, {})
    shot(window, "study")
    qtbot.mouseClick(view.tabs.tabBar(), LEFT, pos=view.tabs.tabBar().tabRect(1).center())
    shot(window, "sweep")
    untuned = user.column(FIRST_RUN)
    answers.give("Trust and run")
    click(view.sweep.use)
    user.wait()
    assert user.column(FIRST_RUN) != untuned and view.model.study.due_count == 0

    answers.give(lambda dialog: click(dialog.save_button), tmp_path / "report.pdf")
    user.click_tool("Report")
    pages = [
        " ".join(page.get_textpage().get_text_bounded().split())
        for page in pypdfium2.PdfDocument(tmp_path / "report.pdf")
    ]
    for words in ("20 real walks", "against Ours", "Theirs, by start and first heading", "no blind test of studio"):
        assert words in pages[0]
    assert "unlike estimates" not in pages[0] and "--" not in pages[0] and "speed_mps=" not in pages[0]
    assert any("against speed_mps" in page for page in pages)
    assert {path: path.stat().st_mtime_ns for path in baselines} == baselines and len(baselines) == 180
    assert not problems
    if folder := os.environ.get("PDRSTUDIO_TEST_PICTURES"):
        shutil.copy(tmp_path / "report.pdf", folder)
