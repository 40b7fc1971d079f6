import re

from tests.test_docs import DOCS


def menu_paths(menu, parents=()):
    for action in menu.actions():
        path = (*parents, action.text().replace("&", "").rstrip("…"))
        yield " > ".join(path)
        if action.menu():
            yield from menu_paths(action.menu(), path)


def test_every_menu_entry_that_the_manual_names_exists(window, open_session):
    open_session()
    text = " ".join(word for path in DOCS.glob("*.md") for word in path.read_text(encoding="utf-8").split())
    named = {bold for bold in re.findall(r"\*\*(.+?)\*\*", text) if " > " in bold}
    assert len(named) > 10
    assert named - set(menu_paths(window.menuBar())) == set()
