"""Scrolls a simulated one-hour log with 10,000 labels, with the signals and the table of labels in view."""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QApplication, QHBoxLayout, QWidget

from benchmarks.support import exit_on_uncaught_errors, show, sized
from pdrstudio.common.desktop import has_display
from pdrstudio.gui.labels.labeller import Labeller
from pdrstudio.gui.labels.panel import LabelsPanel
from pdrstudio.gui.signals.panel import SignalsPanel
from pdrstudio.gui.theme import theme
from pdrstudio.gui.video.analysis import Analyses
from pdrstudio.gui.video.model import VideoModel
from pdrstudio.gui.workspace import Workspace
from pdrstudio.recording.model import Recording
from pdrstudio.recording.plain import write_plain_log
from pdrstudio.session.document import LogSource, Session
from pdrstudio.session.feet import alternated
from pdrstudio.session.labels import LabelSet, StepLabel
from pdrstudio.session.storage import create_session

HOUR_S, RATE_HZ, LABELS, FRAMES = sized((3600, 100, 10_000, 120), tiny=(120, 100, 200, 3))
LANES = ("Acceleration", "Accelerometer axes", "Gyroscope axes")


def write_hour(folder: Path) -> None:
    time_s, random = np.arange(HOUR_S * RATE_HZ) / RATE_HZ, np.random.default_rng(0)
    bounce = np.sin(2 * np.pi * time_s * LABELS / HOUR_S)[:, None]
    acceleration = [0, 0, 9.81] + bounce * [0.5, 1, 2.5] + random.normal(0, 0.2, (len(time_s), 3))
    gyroscope = bounce * [0.3, 0.2, 0.1] + random.normal(0, 0.05, (len(time_s), 3))
    write_plain_log(folder / "log.csv", Recording(time_s, acceleration, gyroscope))
    steps = alternated([StepLabel(time_s=(n + 0.25) * HOUR_S / LABELS) for n in range(LABELS)], "left")
    labels = LabelSet(name="Labels", steps=tuple(steps))
    create_session(folder, Session(name="Hour", simulated=True, log=LogSource(path="log.csv"), label_sets=(labels,)))


def frame_times_s(change: Callable[[int], object], count: int = FRAMES) -> np.ndarray:
    """From each change until everything that it touched has been painted."""
    times_s = []
    for frame in range(count):
        began_s = time.perf_counter()
        change(frame)
        QApplication.processEvents()
        times_s.append(time.perf_counter() - began_s)
    return np.array(times_s)


def measure(workspace: Workspace, signals: SignalsPanel, labels: LabelsPanel) -> None:
    axis, playhead = signals.axis, workspace.playhead
    for span_s in (10, 60, 600, 3000):

        def scroll(frame: int, span_s: float = span_s) -> None:
            axis.show(100 + frame * span_s / 700, span_s)
            playhead.seek(axis.start_s + span_s / 2)

        rate = 1 / frame_times_s(scroll).mean()
        show(f"Scrolling with the playhead, {span_s} s in view", rate, "frames/s", at_least=30)
    zooming_s = frame_times_s(lambda frame: axis.show(0, HOUR_S * 0.94**frame))
    show("Zooming from the hour to two seconds", 1 / zooming_s.mean(), "frames/s", at_least=30)
    bar = labels.table.verticalScrollBar()
    table_s = frame_times_s(lambda frame: bar.setValue(frame * 80))
    show("Scrolling the table", 1 / table_s.mean(), "frames/s", at_least=30)

    def add_step(frame: int) -> None:
        playhead.seek(1000.05 + 0.36 * frame)
        labels.steps.add.trigger()

    show("Adding a heel strike, median", 1000 * np.median(frame_times_s(add_step, 30)), "ms")


def main() -> None:
    if not has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PDRSTUDIO_HOME"] = scratch
        write_hour(Path(scratch) / "hour")
        application = QApplication([])
        theme.apply("light")
        workspace, window = Workspace(), QWidget()
        video = VideoModel(workspace)
        models = Labeller(video), Analyses(video)
        signals, labels = SignalsPanel(*models), LabelsPanel(*models)
        row = QHBoxLayout(window)
        row.addWidget(signals, 3)
        row.addWidget(labels, 1)
        window.resize(1800, 480)
        window.show()
        try:
            workspace.open(Path(scratch) / "hour")
            while not workspace.tasks.idle:
                application.processEvents()
                time.sleep(0.01)
            for title in LANES:
                signals.show_lane(title)
            lines = sum(len(lane.lines) for lane in signals.stack.lanes)
            print(f"{lines} lines across {signals.axis.width_px} px, on Qt's {application.platformName()} platform")
            measure(workspace, signals, labels)
        finally:
            workspace.shut_down()


if __name__ == "__main__":
    exit_on_uncaught_errors()
    main()
