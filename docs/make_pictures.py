"""Makes the manual's pictures and the README's animation: `python docs/make_pictures.py`.

It follows the tutorial on the simulated samples, so it needs the pose model (`pdrstudio strikes --download`). It needs
no display.
"""

import gc
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pypdfium2
from PIL import Image
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage, QKeySequence, QPainter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from pdrstudio import write_report
from pdrstudio.common.bundled import bundled_folder
from pdrstudio.gui.shell.window import MainWindow
from pdrstudio.gui.workspace import Workspace
from pdrstudio.simulation.office import FLOOR_MARKS_M
from pdrstudio.simulation.video import hall_camera
from pdrstudio.video.body.weights import find_weights

IMAGES = Path(__file__).parent / "images"
SAMPLES = bundled_folder("sample_sessions")
WINDOW_PX, ANIMATION_WIDTH_PX, CAPTION_PX = (1366, 768), 960, 40
PLAYED_MS = 100
NOISE = 6  # of 255. A GIF stores only the pixels that change, and the video's noise would change them all


class Animation:
    def __init__(self) -> None:
        self.caption = ""
        self._frames: list[Image.Image] = []
        self._durations_ms: list[int] = []

    def add(self, window: QImage, duration_ms: int) -> None:
        shrunk = window.scaledToWidth(ANIMATION_WIDTH_PX, Qt.TransformationMode.SmoothTransformation)
        frame = QImage(ANIMATION_WIDTH_PX, shrunk.height() + CAPTION_PX, QImage.Format.Format_RGB888)
        frame.fill(QColor("#1d2126"))
        with QPainter(frame) as painter:
            painter.drawImage(0, CAPTION_PX, shrunk)
            font = painter.font()
            font.setPixelSize(19)
            painter.setFont(font)
            painter.setPen(QColor("white"))
            painter.drawText(0, 0, frame.width(), CAPTION_PX, Qt.AlignmentFlag.AlignCenter, self.caption)
        pixels = np.frombuffer(frame.constBits(), np.uint8).reshape(frame.height(), frame.width(), 3).copy()
        if self._frames and max(duration_ms, self._durations_ms[-1]) == PLAYED_MS:
            before = np.asarray(self._frames[-1])
            pixels = np.where(np.abs(pixels.astype(int) - before).max(axis=2, keepdims=True) < NOISE, before, pixels)
        self._frames.append(Image.fromarray(pixels))
        self._durations_ms.append(duration_ms)

    def save(self, path: Path) -> None:
        sheet = Image.fromarray(np.vstack([np.asarray(frame)[::2, ::2] for frame in self._frames[::4]]))
        palette = sheet.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=2)
        first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in self._frames)
        first.save(path, save_all=True, append_images=rest, duration=self._durations_ms, loop=0, optimize=True)


class Photographer:
    def __init__(self) -> None:
        self.workspace, self.animation = Workspace(), Animation()
        self.workspace.messages.problem_posted.connect(print)
        self.window = MainWindow(self.workspace)
        self.window.resize(*WINDOW_PX)
        self.window.show()
        self.window.activateWindow()
        self.panels = self.window.build_panels()

    def wait(self, calm_s: float = 1.0) -> None:
        """Until the background work is done, and a moment more for the video's frames."""
        calm_since_s = time.monotonic()
        while time.monotonic() - calm_since_s < calm_s or self._is_decoding():
            QApplication.processEvents()
            time.sleep(0.01)
            if not self.workspace.tasks.idle:
                calm_since_s = time.monotonic()

    def press(self, *keys: str) -> None:
        for key in keys:
            QTest.keySequence(self.window, QKeySequence(key))
            self.wait(0.1)

    def take(self, name: str) -> None:
        self.wait()
        self.window.grab().save(str(IMAGES / f"{name}.png"), quality=0)

    def add_frame(self, duration_ms: int, caption: str = "") -> None:
        self.wait(0.3 if duration_ms > PLAYED_MS else 0.05)
        self.animation.caption = caption or self.animation.caption
        self.animation.add(self.window.grab().toImage(), duration_ms)

    def play(self, start_s: float, end_s: float, step_s: float, caption: str) -> None:
        for time_s in np.arange(start_s, end_s, step_s):
            self.workspace.playhead.seek(time_s)
            self.add_frame(PLAYED_MS, caption)

    def sync(self) -> None:
        self.window.files.open(SAMPLES / "office_to_label")
        self.window.status.clearMessage()  # it names a folder
        self.wait()
        self.workspace.playhead.seek(6.5)
        self.add_frame(1600, "1. Open a phone log, a video and a plan (this walk is simulated)")
        self.press("Ctrl+K")
        self.panels.sync.search.apply_button.click()
        self.take("sync")
        self.add_frame(2000, "2. Find the sync")

    def label(self) -> None:
        self.press("Ctrl+2", "Shift+D")
        self.play(9.4, 11.0, 0.1, "3. One key finds the heel strikes in the video. Review the uncertain ones")
        self.press("Home", "J")
        self.take("label")
        self.add_frame(1500)
        while self.panels.labels.labeller.index.review_times_s.size:
            self.press("A")
        self.press("Shift+A", "Shift+U")
        self.workspace.playhead.select((5.2, 7.8))
        self.press("0")
        self.workspace.playhead.seek(self.workspace.session.labels.steps[5].time_s)
        self.add_frame(1000)

    def place(self) -> None:
        self.press("Shift+V")
        video, plan = self.panels.video.view, self.panels.plan.view
        for plan_m in FLOOR_MARKS_M.values():
            pixel = hall_camera(self.panels.video.video.reader.size_px).project([*plan_m, 0])[:2]
            QTest.mouseClick(video, Qt.MouseButton.LeftButton, pos=video.to_widget().map(QPointF(*pixel)).toPoint())
            self.wait(0.3)
            QTest.mouseClick(plan.viewport(), Qt.MouseButton.LeftButton, pos=plan.pixel_of(plan_m))
            self.add_frame(450, "4. Four floor points give every step its position and length")
        self.panels.video.done_button.click()
        self.take("positions")
        self.add_frame(1800)

    def replay(self) -> None:
        self.press("Ctrl+3", "F5")
        self.window.status.clearMessage()
        self.play(8.6, 20.2, 0.4, "5. Track the walk and replay it against the truth")
        self.add_frame(1200)

    def report(self, folder: Path) -> None:
        """The PDF's first two pages."""
        write_report([self.workspace.runs.current.result], folder / "report.pdf")
        with pypdfium2.PdfDocument(folder / "report.pdf") as pdf:
            pages = [page.render(scale=WINDOW_PX[1] / page.get_height() * 0.97).to_pil() for page in list(pdf)[:2]]
        desk = Image.new("RGB", WINDOW_PX, "#848b94")
        for number, page in enumerate(pages):
            desk.paste(page, (WINDOW_PX[0] // 2 - page.width - 8 + number * (page.width + 16), 12))
        self.animation.caption = "6. Export the report"
        self.animation.add(QImage(desk.tobytes(), *desk.size, 3 * desk.width, QImage.Format.Format_RGB888), 3000)

    def compare_methods(self) -> None:
        self.window.files.open(SAMPLES / "office_labelled")
        workspace = self.workspace
        for name in ("studio", "li2012"):
            workspace.edit("Choose", workspace.session.replace(method=workspace.session.method.replace(name=name)))
            self.panels.runner.run()
            self.wait()
        workspace.undo()
        self.panels.run_actions.live.trigger()  # as li2012 is, so that the two compare fairly
        self.wait()
        workspace.playhead.seek(32.4)
        self.window.status.clearMessage()
        self.take("window")

    def _is_decoding(self) -> bool:
        video, strip = self.panels.video.video, self.panels.video.strip
        if video.clip is None or video.shown != video.mark_on_screen():
            return video.clip is not None
        return strip.isVisible() and video.clip.neighbours.keys() != strip.tiles().keys()


def main() -> None:
    if find_weights() is None:
        sys.exit("The pose model is needed. Get it with: pdrstudio strikes VIDEO --out strikes.csv --download")
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = QApplication([])
    gc.disable()
    with tempfile.TemporaryDirectory() as home:
        os.environ["PDRSTUDIO_HOME"] = home
        photographer = Photographer()
        try:
            photographer.sync()
            photographer.label()
            photographer.place()
            photographer.replay()
            photographer.report(Path(home))
            photographer.animation.save(IMAGES / "whole_job.gif")
            photographer.compare_methods()
        finally:
            photographer.workspace.shut_down()
    application.quit()


if __name__ == "__main__":
    main()
