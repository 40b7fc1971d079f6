"""What the window remembers between launches, and where it keeps its own files."""

import os
from pathlib import Path

import platformdirs
from PySide6.QtCore import QSettings


def home_folder() -> Path:
    """Holds the preferences, the error log and the copies of the samples. PDRSTUDIO_HOME moves it."""
    return Path(os.environ.get("PDRSTUDIO_HOME") or platformdirs.user_data_dir("pdrstudio", appauthor=False))


def preferences() -> QSettings:
    return QSettings(str(home_folder() / "window.ini"), QSettings.Format.IniFormat)
