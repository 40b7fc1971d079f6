"""Makes the manual's pictures from the simulated samples: `python docs/make_pictures.py`. It needs no display."""

import gc
import os
import tempfile
import time
from pathlib import Path

from PySide6.QtWidgets import QApplication

from pdrstudio.common.bundled import bundled_folder
from pdrstudio.common.tables import read_table
from pdrstudio.gui.shell.window import MainWindow
from pdrstudio.gui.workspace import Workspace

IMAGES = Path(__file__).parent / "images"
SAMPLES = bundled_folder("sample_sessions")


class Photographer:
    def __init__(self) -> None:
        self.workspace = Workspace()
        self.window = MainWindow(self.workspace)
        self.window.resize(1366, 768)
        self.window.show()

    def wait(self) -> None:
        """Until the background work is done, and a moment more for the video's frame."""
        calm_since_s = time.monotonic()
        while time.monotonic() - calm_since_s < 1.0:
            QApplication.processEvents()
            time.sleep(0.01)
            if not self.workspace.tasks.idle:
                calm_since_s = time.monotonic()

    def take(self, name: str) -> None:
        self.window.status.clearMessage()  # it may name a folder
        self.wait()
        picture = self.window.grab()
        IMAGES.mkdir(exist_ok=True)
        picture.save(str(IMAGES / f"{name}.png"), quality=0)

    def sync_and_label(self) -> None:
        self.window.files.open(SAMPLES / "office_to_label")
        panels, playhead = self.window.build_panels(), self.workspace.playhead
        self.wait()
        panels.sync.find_action.trigger()
        self.wait()
        panels.sync.search.apply_button.click()
        playhead.seek(6.5)
        self.take("sync")

        self.window.docks.use_layout("label")
        step = {action.shortcut().toString(): action for action in panels.labels.menu_actions()}
        for count, time_s in enumerate(
            read_table(SAMPLES / "office_to_label" / "true_steps.csv", ("t",)).numbers("t")[:7]
        ):
            playhead.seek(time_s)
            self.wait()
            step["S" if count else "R"].trigger()
        self.take("label")

    def replay(self) -> None:
        self.window.files.open(SAMPLES / "office_labelled")
        panels, workspace = self.window.build_panels(), self.workspace
        for name in ("studio", "li2012"):
            workspace.edit("Choose", workspace.session.replace(method=workspace.session.method.replace(name=name)))
            panels.runner.run()
            self.wait()
        workspace.undo()
        self.wait()
        panels.method.parameters.stages["steps"].opener.click()
        workspace.playhead.seek(32.4)
        self.take("window")


def main() -> None:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = QApplication([])
    gc.disable()
    with tempfile.TemporaryDirectory() as home:
        os.environ["PDRSTUDIO_HOME"] = home
        photographer = Photographer()
        photographer.sync_and_label()
        photographer.replay()
        photographer.workspace.shut_down()
    application.quit()


if __name__ == "__main__":
    main()
