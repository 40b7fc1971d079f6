"""Starting the window."""

import gc
import signal
import sys
import threading
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from pdrstudio.common.version import __version__
from pdrstudio.gui.libraries import import_shared_modules
from pdrstudio.gui.shell.crash import CrashGuard
from pdrstudio.gui.shell.window import MainWindow
from pdrstudio.gui.theme import theme
from pdrstudio.gui.workspace import Workspace


def open_window(path: Path | None = None, *, demo: bool = False) -> int:
    """Runs until the window is closed. With `demo`, `path` is a sample: a copy of it is tracked and played."""
    application = QApplication.instance() or QApplication(sys.argv[:1])
    application.setApplicationName("PDR Studio")
    application.setApplicationVersion(__version__)
    sys.setswitchinterval(0.001)  # so that a busy worker thread gives way to the window sooner
    gc.disable()
    workspace = Workspace()
    window = MainWindow(workspace)
    window.show()
    if path is None:  # while the user chooses a file
        QTimer.singleShot(50, threading.Thread(target=import_shared_modules).start)
    else:  # once the window has been painted
        QTimer.singleShot(50, lambda: window.play_demo(path) if demo else window.opener.open_paths([path]))
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QApplication.exit(0))
    collector = QTimer(window, interval=500)
    collector.timeout.connect(lambda: _collect_garbage(thorough=not workspace.playhead.playing))
    collector.start()
    try:
        with CrashGuard(window, workspace):
            return application.exec()
    finally:
        window.hide()
        workspace.shut_down()
        theme.forget_icons()


def _collect_garbage(*, thorough: bool) -> None:
    """Left to itself, Python may collect on a worker thread, and a widget destroyed there crashes the program."""
    _, young_rounds, middle_rounds = gc.get_count()
    gc.collect(2 if middle_rounds > 20 and thorough else 1 if young_rounds > 10 else 0)
