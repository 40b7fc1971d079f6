"""The user's choice between the light and the dark theme."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from pdrstudio.gui.preferences import preferences
from pdrstudio.gui.theme import theme

THEME_CHOICES = {"system": "Theme of the system", "light": "Light theme", "dark": "Dark theme"}


def chosen_theme() -> str:
    return str(preferences().value("look", "system"))


def use_theme(look: str) -> None:
    preferences().setValue("look", look)
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    theme.apply("dark" if look == "dark" or (look == "system" and system_is_dark) else "light")
