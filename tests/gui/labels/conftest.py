import numpy as np
import pytest
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QHBoxLayout, QWidget

from pdrstudio.gui.labels.panel import LabelsPanel
from pdrstudio.video.camera import Camera
from pdrstudio.video.clock import Sync
from pdrstudio.video.writer import write_video


@pytest.fixture
def panel(models, show):
    """The labels panel, in a window to which a test may add others."""
    window, labels = QWidget(), LabelsPanel(*models)
    QHBoxLayout(window).addWidget(labels)
    show(window, (1200, 500))
    return labels


@pytest.fixture
def press(panel):
    def press_keys(*keys):
        for key in keys:
            QTest.keySequence(panel.window(), QKeySequence(key))

    return press_keys


@pytest.fixture(scope="session")
def camera(tmp_path_factory):
    """Four seconds at 25 frames a second. Frame n is at 102 + n / 25 on the log's clock."""
    path = tmp_path_factory.mktemp("clip") / "clip.mp4"
    write_video(path, ((n / 25, np.full((120, 160, 3), 2 * n, np.uint8)) for n in range(100)), rate_hz=25)
    return Camera(id="a", path=path.as_posix(), sync=Sync(offset_s=102, origin="manual"))
