from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QApplication


def test_the_search_finds_an_action_by_its_words_and_runs_it(qtbot, window, workspace, open_session, press):
    open_session()
    search = window.menus.search
    press("Ctrl+Shift+P")
    assert QApplication.focusWidget() is search
    qtbot.keyClicks(search, "second forw")
    assert [action.text() for action in search.found] == ["Forward one second"]
    qtbot.keyClick(search.list, Qt.Key.Key_Return)
    assert (workspace.playhead.time_s, search.text(), search.hasFocus()) == (101, "", False)

    qtbot.keyClicks(search, "cut a doorway")  # in a submenu, and of no use without a plan
    assert [action.isEnabled() for action in search.found] == [False]
    qtbot.keyClick(search.list, Qt.Key.Key_Return)
    qtbot.keyClick(search.list, Qt.Key.Key_Escape)
    assert (workspace.plan_tools.active, search.text(), search.list.isVisible()) == (None, "", False)


def test_help_shows_the_tutorial_with_its_pictures_and_follows_links(qtbot, window, choose):
    choose("Help", "Tutorial")
    manual = window.menus.manual
    document = manual.page.document()
    assert manual.isVisible() and manual.page.toPlainText().startswith("Tutorial: from three files")
    picture = document.resource(QTextDocument.ResourceType.ImageResource, QUrl("images/sync.png"))
    assert 300 < picture.width() <= manual.page.viewport().width()

    manual.page.anchorClicked.emit(QUrl("sessions.md#the-folder"))
    assert manual.contents.currentItem().text() == "Sessions"
    assert manual.page.cursorForPosition(manual.page.rect().topLeft()).block().text() == "The folder"
    choose("Help", "Manual")
    assert manual.page.toPlainText().startswith("PDR Studio")
    manual.close()
