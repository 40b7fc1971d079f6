import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QLabel, QMenu, QToolBar, QToolButton

from pdrstudio.gui.layouts import LAYOUTS
from pdrstudio.gui.shell.window import MainWindow
from pdrstudio.gui.signals.run_lanes import ERROR
from pdrstudio.gui.theme import theme
from pdrstudio.gui.workspace import Workspace

LEFT = Qt.MouseButton.LeftButton


def sizes(window):
    QApplication.processEvents()
    return {name: dock.size().toTuple() for name, dock in window.docks.docks.items() if dock.isVisible()}


def share_of(name, window):
    width, height = sizes(window)[name]
    return width * height / (window.width() * window.height())


@pytest.fixture
def sample(window, samples, press, settle):
    window.files.open(samples / "office_labelled")
    press("F5")
    settle()
    return window.build_panels()


def test_every_layout_fits_its_screen_with_six_runs_and_no_word_is_cut(window, workspace, sample, press, settle):
    press("Shift+F5")
    settle()
    assert len(workspace.runs.all) == 6
    for size in ((1920, 1040), (1366, 730)):
        window.resize(*size)
        for number, layout in enumerate(LAYOUTS.values(), 1):
            press(f"Ctrl+{number}")
            assert sizes(window).keys() == layout.panels - set(layout.closed_by_default)
            assert window.size().toTuple() == size
            for label in (each for each in window.findChildren(QLabel) if each.isVisible() and each.text()):
                assert label.heightForWidth(label.width()) <= label.height(), label.text()
                assert label.wordWrap() or label.fontMetrics().horizontalAdvance(label.text()) <= label.width()
        press("Ctrl+3")
        assert share_of("plan", window) >= 0.5
        table, stack = sample.runs.table, sample.signals.stack
        assert (table.horizontalScrollBar().maximum(), table.verticalScrollBar().maximum()) == (0, 0)
        assert next(box for lane, box in stack._boxes() if lane.title == ERROR).height() > 80


def test_tools_are_few_and_have_words_and_menus_fit_a_small_screen(window, sample):
    for bar in window.docks.findChildren(QToolBar):
        buttons = [button for action in bar.actions() if isinstance(button := bar.widgetForAction(action), QToolButton)]
        assert 0 < len(buttons) <= 6
        assert all(each.text() and each.toolButtonStyle() != Qt.ToolButtonStyle.ToolButtonIconOnly for each in buttons)
    assert [menu.title() for menu in window.findChildren(QMenu) if len(menu.actions()) > 26] == []


def test_a_panel_takes_room_only_once_it_has_something_to_show(window, open_session, drop, press, settle, samples):
    open_session()
    assert sizes(window) == {"signals": window.docks.size().toTuple()}
    press("F5")
    settle()
    assert sizes(window).keys() == {"plan", "runs", "signals"}
    drop(samples / "office_to_label" / "video.mp4")
    assert sizes(window).keys() == {"video", "sync", "signals"}
    press("Ctrl+Z")
    assert sizes(window).keys() == {"signals"}


def test_a_double_click_on_a_title_enlarges_the_panel_and_restores_it(qtbot, window, sample):
    before, title, table = sizes(window), window.docks.docks["runs"].titleBarWidget(), sample.runs.table
    qtbot.mouseDClick(title.label, LEFT)
    assert sizes(window) == {"runs": window.docks.size().toTuple()}
    assert table.columnCount() == 1 and table.rowCount() > 20  # every metric
    qtbot.mouseDClick(title.label, LEFT)
    assert sizes(window) == before


def test_the_parameters_stay_folded_until_they_are_wanted(qtbot, window, sample, press):
    button = sample.runs.bar.widgetForAction(window.docks.switches["method"])
    assert not sample.method.isVisible()
    qtbot.mouseClick(button, LEFT)
    assert sample.method.isVisible()
    qtbot.mouseClick(window.docks.docks["method"].titleBarWidget().close_button, LEFT)
    assert not sample.method.isVisible() and not button.isChecked()
    press("Ctrl+1", "Ctrl+M")
    assert sample.method.isVisible() and window.docks.layout_name == "replay"


def test_a_tool_of_the_plan_puts_it_beside_the_picture(window, sample, press):
    press("Ctrl+2")
    assert share_of("video", window) > 0.45 and not sample.plan.isVisible()
    press("P")
    assert sizes(window)["plan"] == pytest.approx(sizes(window)["video"], abs=2)


def test_what_the_user_made_of_a_layout_is_remembered_with_the_theme(qtbot, window, sample, choose, show):
    docks, folder = window.docks, window.workspace.folder
    qtbot.mouseClick(docks.docks["cdf"].titleBarWidget().close_button, LEFT)
    at_first_px = sizes(window)["plan"][0]
    qtbot.mousePress(docks, LEFT, pos=QPoint(at_first_px + 2, 200))
    qtbot.mouseMove(docks, QPoint(at_first_px - 198, 200))
    qtbot.waitUntil(lambda: sizes(window)["plan"][0] < at_first_px - 150)
    qtbot.mouseRelease(docks, LEFT, pos=QPoint(at_first_px - 198, 200))
    dragged = sizes(window)
    choose("View", "Dark theme")
    window.close()
    theme.apply("light")

    workspace = Workspace()
    again = show(MainWindow(workspace), (1366, 730))
    workspace.open(folder)
    qtbot.waitUntil(lambda: workspace.tasks.idle, timeout=60_000)
    assert theme.name == "dark"
    assert sizes(again).keys() == dragged.keys() and sizes(again)["plan"] == pytest.approx(dragged["plan"], abs=3)
    again.docks.reset_layout()
    assert "cdf" in sizes(again) and sizes(again)["plan"][0] == pytest.approx(at_first_px, abs=3)
    workspace.shut_down()
    workspace.deleteLater()
