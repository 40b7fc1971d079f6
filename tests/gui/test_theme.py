import pytest
from PySide6.QtWidgets import QCheckBox, QMessageBox, QVBoxLayout, QWidget

from pdrstudio.gui import ask
from pdrstudio.gui.theme import theme


@pytest.mark.parametrize("look", ["light", "dark"])
def test_an_empty_tick_box_stands_out_from_the_window(show, look):
    holder = QWidget()
    QVBoxLayout(holder).addWidget(QCheckBox())
    show(holder, (60, 60))
    theme.apply(look)
    image = holder.grab().toImage()
    shades = {image.pixelColor(x, y).lightness() for x in range(image.width()) for y in range(image.height())}
    assert max(abs(shade - theme.colour("window").lightness()) for shade in shades) > 35


def test_a_dialogs_buttons_have_no_icons_of_another_theme(qtbot, show, answers):
    def check(dialog):
        (button,) = dialog.buttons()
        button.setIcon(theme.icon("close"))  # as some desktops do
        qtbot.waitUntil(lambda: button.icon().isNull())

    answers.give(check)
    ask.run_dialog(
        QMessageBox(QMessageBox.Icon.NoIcon, "Title", "Text", QMessageBox.StandardButton.Ok, show(QWidget()))
    )
    assert len(answers.asked) == 1
