"""The whole window in replay: frames a second, scrubbing, and the redraw after a change of parameters.

The walk, its 1080p video and the plan are simulated. It needs a display. With none:
`xvfb-run -a -s "-screen 0 1920x1080x24" python -m benchmarks.replay`.
"""

import gc
import os
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import cv2
import ezdxf
import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QObject, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from benchmarks.support import exit_on_uncaught_errors, show, sized
from pdrstudio.common.bundled import bundled_folder
from pdrstudio.gui.shell.window import MainWindow
from pdrstudio.gui.workspace import Workspace
from pdrstudio.recording.plain import write_plain_log
from pdrstudio.session.document import LogSource, MethodChoice, PlanSource, Session, WalkSetup
from pdrstudio.session.storage import create_session
from pdrstudio.session.truth import labels_of
from pdrstudio.simulation import simulate_walk
from pdrstudio.video.camera import Camera
from pdrstudio.video.clock import Sync
from pdrstudio.video.reader import VideoReader
from pdrstudio.video.writer import write_video

PARTICLES, SEGMENTS = 5000, 10_000
VIDEO_FROM_S, PLAYED_S, VIDEO_RATE_HZ = 60.0, sized(6.0, tiny=0.4), 30


def write_session(folder: Path) -> None:
    """A two-minute walk round a block of offices, on a floor of 2,500 rooms."""
    walk = simulate_walk(((0, 0), (0, 36), (36, 36), (36, 0), (0, 0), (0, 6)))
    write_plain_log(folder / "log.csv", walk.recording)
    drawing = ezdxf.new(units=ezdxf.units.M)
    for x_m in 1.0 + 6 * np.arange(*sized((-22, 28), tiny=(-1, 7))):
        for y_m in 1.0 + 6 * np.arange(*sized((-22, 28), tiny=(-1, 7))):
            corners = [(x_m, y_m), (x_m + 4, y_m), (x_m + 4, y_m + 4), (x_m, y_m + 4)]
            drawing.modelspace().add_lwpolyline(corners, close=True, dxfattribs={"layer": "WALLS"})
    drawing.saveas(folder / "plan.dxf")
    with VideoReader(bundled_folder("sample_sessions") / "office_labelled" / "video.mp4") as sample:
        numbers = range(int((PLAYED_S + 1) * VIDEO_RATE_HZ))
        frames = ((number / VIDEO_RATE_HZ, cv2.resize(sample.frame(200 + number), (1920, 1080))) for number in numbers)
        write_video(folder / "video.mp4", frames, preset="superfast")
    session = Session(
        name="Benchmark",
        simulated=True,
        log=LogSource(path="log.csv"),
        cameras=(Camera(id="camera", path="video.mp4", sync=Sync(offset_s=VIDEO_FROM_S, origin="simulated")),),
        plan=PlanSource(path="plan.dxf"),
        setup=WalkSetup(start_xy_m=(0.0, 0.0)),
        method=MethodChoice(settings={"fusion.particles": str(PARTICLES)}),
        label_sets=(labels_of(walk.truth, "simulated", (0.0, float(walk.recording.time_s[-1]))),),
    )
    create_session(folder, session)


class PaintCounter(QObject):
    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        self.count = 0
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        self.count += event.type() == QEvent.Type.Paint
        return False


def wait_until(condition: Callable[[], object]) -> None:
    loop, timer = QEventLoop(), QTimer(interval=2)
    timer.timeout.connect(lambda: loop.quit() if condition() else None)
    timer.start()
    loop.exec()


def measure_playback(window: MainWindow, title: str) -> None:
    playhead, panels = window.workspace.playhead, window.build_panels()
    playhead.seek(VIDEO_FROM_S)
    wait_until(lambda: panels.video.video.shown is not None and panels.video.video.shown.frame == 0)
    paints, frames = PaintCounter(panels.plan.view.viewport()), set()
    started_s, started_cpu_s = time.perf_counter(), time.thread_time()
    playhead.play()
    wait_until(lambda: frames.add(panels.video.video.shown.frame) or playhead.time_s >= VIDEO_FROM_S + PLAYED_S)
    playhead.pause()
    elapsed_s = time.perf_counter() - started_s
    show(title, paints.count / elapsed_s, "frames/s", at_least=30)
    show(
        "  CPU time of the interface thread, per frame",
        1000 * (time.thread_time() - started_cpu_s) / paints.count,
        "ms",
    )
    show("  share of the video's frames that were shown", min(100, 100 * len(frames) / (PLAYED_S * VIDEO_RATE_HZ)), "%")


def measure_scrubbing(window: MainWindow) -> None:
    playhead, times_s = window.workspace.playhead, []
    for time_s in np.linspace(playhead.end_s, playhead.start_s, 40):
        started_s = time.perf_counter()
        playhead.seek(time_s)
        window.repaint()
        times_s.append(time.perf_counter() - started_s)
    show("Scrubbing backwards, until the window is painted (median)", 1000 * statistics.median(times_s), "ms")


def measure_rerun(window: MainWindow, key: str, values: list[str]) -> None:
    workspace, times_s, cpu_times_s = window.workspace, [], []
    for value in values:
        wait_until(lambda: workspace.tasks.idle)
        track, started_s = workspace.runs.current.result.track, time.perf_counter()
        started_cpu_s = time.process_time()
        workspace.edit("Tune", workspace.session.replace(method=MethodChoice(settings={key: value})))
        wait_until(lambda track=track: workspace.runs.current.result.track is not track)
        window.repaint()
        times_s.append(time.perf_counter() - started_s)
        cpu_times_s.append(time.process_time() - started_cpu_s)
    show(f"Two-minute walk redrawn after a change of {key}", statistics.median(times_s), "s", at_most=0.5)
    show("  CPU time", statistics.median(cpu_times_s), "s")


def main() -> None:
    application = QApplication([])
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PDRSTUDIO_HOME"] = scratch
        write_session(Path(scratch) / "session")
        gc.disable()  # as the program does
        workspace = Workspace()
        window = MainWindow(workspace)
        window.resize(1366, 768)
        window.show()
        window.files.open(Path(scratch) / "session")
        panels = window.build_panels()
        panels.runner.run()
        wait_until(lambda: workspace.tasks.idle)
        result = workspace.runs.current.result
        show(f"Particles drawn ({application.platformName()})", len(result.track.clouds[0].weight), at_least=PARTICLES)
        show("Wall segments", len(result.walls_m), at_least=SEGMENTS)
        panels.plan.view.fit()
        measure_playback(window, "Replay with the whole plan in view")
        panels.replay.zoom.trigger()
        panels.replay.follow.setChecked(True)
        measure_playback(window, "Replay zoomed in, following the walker")
        measure_scrubbing(window)
        measure_rerun(window, "signals.rate_hz", sized(["51", "52", "53", "54", "55"], tiny=["51"]))
        measure_rerun(window, "fusion.particles", sized(["4996", "4997", "4998", "4999", "5000"], tiny=["4996"]))
        workspace.shut_down()


if __name__ == "__main__":
    exit_on_uncaught_errors()
    main()
