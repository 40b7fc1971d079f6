"""The replay as an MP4. The interface thread paints the views; a task adds the camera's frames and encodes."""

import queue
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, QPoint, QRect, QTimer
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QWidget

from pdrstudio.common.arrays import Picture
from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.gui.theme import theme
from pdrstudio.gui.video.model import VideoModel

RATE_HZ = 25
WIDTH_PX = 1440
TASK = "movie"


class MovieExport(QObject):
    """Films the selection, or the whole walk, at the playback speed, with the views where they are on screen."""

    def __init__(self, video: VideoModel, views: Mapping[str, QWidget], path: Path) -> None:
        workspace = video.workspace
        super().__init__(workspace)
        self._workspace, self._views, self._path = workspace, views, path
        playhead = workspace.playhead
        first_s, last_s = playhead.selection_s or (playhead.start_s, playhead.end_s)
        self._times_s = (
            first_s + np.arange(int((last_s - first_s) / playhead.speed * RATE_HZ) + 1) * playhead.speed / RATE_HZ
        )
        self._return_to_s, self._painted = playhead.time_s, 0
        places = {name: QRect(view.mapToGlobal(QPoint()), view.size()) for name, view in views.items()}
        whole = QRect()
        for place in places.values():
            whole = whole.united(place)
        self._caption_px = 24
        self._places = {
            name: place.translated(QPoint(0, self._caption_px) - whole.topLeft()) for name, place in places.items()
        }
        self._scale = WIDTH_PX / whole.width()
        self._height_px = round((whole.height() + self._caption_px) * self._scale)
        self._open_video = video.opener() if "video" in views else None
        self._frames: queue.Queue[tuple[Picture, int | None]] = queue.Queue(maxsize=4)
        self._timer = QTimer(self, interval=1)
        self._timer.timeout.connect(self._paint_next)

    def start(self) -> None:
        self._workspace.tasks.cancel(TASK)
        self._workspace.playhead.pause()
        self._workspace.tasks.start(
            TASK, f"Writing {self._path.name}", self._encode, self._done, self._failed, self._stop
        )
        self._timer.start()

    def _paint_next(self) -> None:
        if self._frames.full() or self._painted == len(self._times_s):
            return
        workspace, time_s = self._workspace, float(self._times_s[self._painted])
        workspace.playhead.seek(time_s)
        image = QImage(WIDTH_PX, self._height_px, QImage.Format.Format_RGBX8888)
        image.setDevicePixelRatio(self._scale)
        image.fill(theme.colour("background"))
        with QPainter(image) as painter:
            painter.setPen(theme.colour("text"))
            simulated = " (simulated)" if workspace.session.simulated else ""
            painter.drawText(
                8,
                self._caption_px - 7,
                f"{workspace.session.name}{simulated}    {workspace.playhead.text_of(time_s, 2)}",
            )
            for name, view in self._views.items():
                if name != "video":
                    QWidget.render(view, painter, self._places[name].topLeft())
        picture = np.frombuffer(image.constBits(), np.uint8).reshape(self._height_px, WIDTH_PX, 4)[..., :3].copy()
        mark = workspace.cameras.mark_at(time_s)
        self._frames.put((picture, None if mark is None else mark.frame))
        self._painted += 1

    def _encode(self, progress: Progress) -> None:
        from pdrstudio.video.writer import write_video

        write_video(self._path, self._finished_frames(progress), rate_hz=RATE_HZ, crf=20)

    def _finished_frames(self, progress: Progress) -> Iterator[tuple[float, Picture]]:
        with ExitStack() as stack:
            reader = None if self._open_video is None else stack.enter_context(self._open_video())
            written = 0
            while written < len(self._times_s):
                progress(written / len(self._times_s), f"frame {written} of {len(self._times_s)}")
                with suppress(queue.Empty):
                    picture, frame = self._frames.get(timeout=0.05)
                    if reader is not None and frame is not None:
                        self._paste(reader.frame(frame), picture)
                    yield written / RATE_HZ, picture
                    written += 1

    def _paste(self, frame: Picture, picture: Picture) -> None:
        import cv2

        place = self._places["video"]
        left, top, width, height = (
            int(side * self._scale) for side in (place.x(), place.y(), place.width(), place.height())
        )
        zoom = min(width / frame.shape[1], height / frame.shape[0])
        columns, rows = max(1, int(frame.shape[1] * zoom)), max(1, int(frame.shape[0] * zoom))
        left, top = left + (width - columns) // 2, top + (height - rows) // 2
        picture[top : top + rows, left : left + columns] = cv2.resize(
            frame, (columns, rows), interpolation=cv2.INTER_AREA
        )

    def _done(self, _: None) -> None:
        self._workspace.messages.status(f"Wrote {self._path}")
        self._stop()

    def _failed(self, error: InputError) -> None:
        self._workspace.messages.problem(error)
        self._stop()

    def _stop(self) -> None:
        self._timer.stop()
        self._workspace.playhead.seek(self._return_to_s)
        self.deleteLater()
