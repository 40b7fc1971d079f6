"""One camera's file, and the pictures of it that are on screen."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from pdrstudio.common.arrays import Picture
from pdrstudio.common.errors import InputError
from pdrstudio.gui.video.decoder import Decoder, Request
from pdrstudio.session.labels import FrameMark
from pdrstudio.video.camera import Camera

if TYPE_CHECKING:
    from pdrstudio.video.body.landmarks import Body
    from pdrstudio.video.marker import MarkerTrack
    from pdrstudio.video.reader import VideoReader
    from pdrstudio.video.sound import Waveform
    from pdrstudio.video.strikes import Strikes


class Clip(QObject):
    """With neither `reader` nor `error`, it is still being indexed.

    Attributes:
        reader: For facts about the video. Its frames are the decoding thread's: get your own from `open_again`.
        shown: The frame that `picture` or `frame_error` belongs to.
        neighbours: Pictures of the frames around it, by number, as far as they are wanted and decoded.
        marker_track, body, strikes, waveform: The results of the video's analyses.
    """

    picture_changed = Signal()
    neighbours_changed = Signal()

    def __init__(self, camera: Camera, parent: QObject) -> None:
        super().__init__(parent)
        self.camera = camera
        self.reader: VideoReader | None = None
        self.error: InputError | None = None
        self.picture: Picture | None = None
        self.shown: FrameMark | None = None
        self.frame_error: InputError | None = None
        self.neighbours: dict[int, Picture] = {}
        self.marker_track: MarkerTrack | None = None
        self.body: Body | None = None
        self.strikes: Strikes | None = None
        self.waveform: Waveform | None = None
        self._asked: tuple[int, int, range, int] | None = None
        self._around_px = 0
        self._decoder = Decoder(self)
        self._decoder.decoded.connect(self._take_picture)
        self._decoder.decoded_around.connect(self._take_neighbour)

    def open_again(self) -> "VideoReader":
        """A separate reader, for a task's own use."""
        assert self.reader is not None
        reader = self.reader
        return type(reader)(reader.path, reader.track, index=reader.index, slowdown=self.camera.sync.slowdown)

    def mark_of(self, frame: int) -> FrameMark:
        assert self.reader is not None
        return FrameMark(camera_id=self.camera.id, frame=frame, video_time_s=float(self.reader.times_s[frame]))

    def show(self, frame: int | None, longest_px: int, reach: int = 0, around_px: int = 0) -> None:
        """Asks for a frame, or for none. The frames within `reach` of it follow, at a size of their own."""
        if frame is None or self.reader is None:
            if self._asked is not None:
                self.picture = self.shown = self.frame_error = self._asked = None
                self.neighbours = {}
            return self.picture_changed.emit()
        around = range(max(frame - reach, 0), min(frame + reach + 1, len(self.reader))) if reach else range(0)
        longest_px, around_px = (min(size_px, max(self.reader.size_px)) for size_px in (longest_px, around_px))
        if self._asked == (frame, longest_px, around, around_px):
            return
        self._asked = frame, longest_px, around, around_px
        self.neighbours = {number: picture for number, picture in self.neighbours.items() if number in around}
        wanted = [number for number in around if number not in self.neighbours or around_px != self._around_px]
        self._around_px = around_px
        self._decoder.request(Request(self.reader, frame, longest_px, tuple(wanted), around_px))

    def stop_decoding(self) -> None:
        """Frees the thread and the decoded frames of a video that nobody watches."""
        self._decoder.stop()
        self.show(None, 0)
        if self.reader is not None:
            self.reader.forget_frames()

    def close(self) -> None:
        self.stop_decoding()
        if self.reader is not None:
            self.reader.close()

    def _take_picture(self, request: Request, result: Picture | InputError) -> None:
        if self._asked is not None:
            self.picture, self.frame_error = (None, result) if isinstance(result, InputError) else (result, None)
            self.shown = self.mark_of(request.frame)
            self.picture_changed.emit()

    def _take_neighbour(self, frame: int, picture: Picture) -> None:
        if self._asked is not None and frame in self._asked[2]:
            self.neighbours[frame] = picture
            self.neighbours_changed.emit()
