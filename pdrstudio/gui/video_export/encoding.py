"""Writing the video. The interface thread draws the views; a task adds the camera's frames and encodes."""

import queue
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path

from PySide6.QtCore import QObject, QTimer

from pdrstudio.common.arrays import Picture
from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.gui.tasks import EXPORT
from pdrstudio.gui.video.model import VideoModel
from pdrstudio.gui.video_export.dialog import RATE_HZ, VideoExportOptions
from pdrstudio.gui.video_export.offscreen_views import OffscreenViews


class VideoExport(QObject):
    """It deletes the views when it ends."""

    def __init__(self, video: VideoModel, views: OffscreenViews, options: VideoExportOptions, path: Path) -> None:
        super().__init__(video)
        self._workspace, self._views, self._path = video.workspace, views, path
        self._times_s, self._painted = options.times_s, 0
        self._open_video = video.opener() if "video" in options.panels else None
        self._camera, self._video_place_px = self._workspace.cameras.active, views.video_place_px
        self._frames: queue.Queue[tuple[Picture, int | None]] = queue.Queue(maxsize=4)
        self._timer = QTimer(self, interval=1)
        self._timer.timeout.connect(self._paint_next)

    def start(self, wrote: Callable[[], object]) -> None:
        def done(_: None) -> None:
            self._stop()
            wrote()

        key = f"{EXPORT} {self._path}"
        self._workspace.tasks.cancel(key)  # so that an earlier export to this file deletes its views
        self._workspace.tasks.start(key, f"Writing {self._path.name}", self._encode, done, self._failed, self._stop)
        self._timer.start()

    def _paint_next(self) -> None:
        if not self._frames.full() and self._painted < len(self._times_s):
            time_s = float(self._times_s[self._painted])
            mark = self._workspace.cameras.mark_at(time_s, self._camera)
            self._frames.put((self._views.picture_at(time_s), None if mark is None else mark.frame))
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

        place = self._video_place_px
        left, top, width, height = place.x(), place.y(), place.width(), place.height()
        zoom = min(width / frame.shape[1], height / frame.shape[0])
        columns, rows = max(1, int(frame.shape[1] * zoom)), max(1, int(frame.shape[0] * zoom))
        left, top = left + (width - columns) // 2, top + (height - rows) // 2
        picture[top : top + rows, left : left + columns] = cv2.resize(
            frame, (columns, rows), interpolation=cv2.INTER_AREA
        )

    def _failed(self, error: InputError) -> None:
        self._workspace.messages.problem(error)
        self._stop()

    def _stop(self) -> None:
        self._timer.stop()
        self._views.hide()
        self._views.deleteLater()
        self.deleteLater()
