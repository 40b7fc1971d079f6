import re
from pathlib import Path

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QLineEdit

import pdrstudio.gui

CONTROL, PLAIN = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.NoModifier


def type_letter(letter, modifiers=PLAIN):
    """As Qt delivers a key that no shortcut has."""
    event = QKeyEvent(QEvent.Type.KeyPress, ord(letter.upper()), modifiers, letter)
    QApplication.sendEvent(QApplication.focusWidget(), event)


def test_russian_letters_work_as_the_latin_ones_in_their_place(window, workspace, open_session, press):
    open_session()
    press("Ctrl+2")
    type_letter("ы")
    assert len(workspace.session.labels.steps) == 1
    type_letter("я", CONTROL)
    assert not workspace.session.labels.steps
    assert window.status.currentMessage().startswith("Undone: ")


def test_french_digits_need_no_shift(window, workspace, open_session):
    open_session()
    type_letter("é", CONTROL)
    assert workspace.phase == "label"


@pytest.mark.parametrize(("earlier", "later"), ["öä", "ù*", "хъ"])
def test_the_brackets_have_stand_ins(window, workspace, drop, press, samples, earlier, later):
    drop(samples / "office_to_label")
    press("Ctrl+1")
    offsets_s = [workspace.session.cameras[0].sync.offset_s]
    for letter in (earlier, later):
        type_letter(letter)
        offsets_s.append(workspace.session.cameras[0].sync.offset_s)
    assert offsets_s[1] < offsets_s[0] == pytest.approx(offsets_s[2])


def test_typing_in_a_field_stays_typing(window, workspace, open_session, press):
    open_session()
    press("Ctrl+2")
    field = QLineEdit(window)
    field.show()
    field.setFocus()
    type_letter("ы")
    assert (field.text(), workspace.session.labels.steps) == ("ы", ())


def test_no_sentence_spells_out_a_key_that_a_mac_calls_otherwise():
    sources = {path: path.read_text(encoding="utf-8") for path in Path(pdrstudio.gui.__file__).parent.rglob("*.py")}
    sentence = re.compile(r'^(?!.*""").*\w (Ctrl|Alt)\b.*"|^(?!.*""").*[.;,] Ctrl\+.*"', re.MULTILINE)
    assert [(path.name, found[0]) for path, text in sources.items() for found in sentence.finditer(text)] == []
