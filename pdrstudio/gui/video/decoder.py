"""Decoding on a thread of its own."""

import sys
import threading
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, Signal

from pdrstudio.common.errors import InputError

if TYPE_CHECKING:
    from pdrstudio.video.reader import VideoReader


@dataclass(frozen=True)
class Request:
    """The frames `around` are decoded too, at `around_px`, unless another request comes first."""

    reader: "VideoReader"
    frame: int
    longest_px: int | None
    around: tuple[int, ...] = ()
    around_px: int | None = None


class Decoder(QObject):
    """Only the latest request counts, so scrubbing never builds a queue. Idle time goes to the frames likely next."""

    decoded = Signal(object, object)  # the request, and its picture or an InputError
    decoded_around = Signal(int, object)  # a frame and its picture
    _finished = Signal(object, object)
    _finished_around = Signal(int, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._wake = threading.Condition()
        self._waiting: Request | None = None
        self._stopping = False
        self._thread: threading.Thread | None = None
        self._finished.connect(self.decoded, Qt.ConnectionType.QueuedConnection)
        self._finished_around.connect(self.decoded_around, Qt.ConnectionType.QueuedConnection)

    def request(self, request: Request) -> None:
        with self._wake:
            self._waiting = request
            self._wake.notify()
        if self._thread is None:
            self._thread = threading.Thread(target=self._serve, name="video decoder", daemon=True)
            self._thread.start()

    def stop(self) -> None:
        """Returns once no reader is in use. The next request starts the thread again."""
        if self._thread is not None:
            with self._wake:
                self._stopping = True
                self._wake.notify()
            self._thread.join()
        self._thread, self._waiting, self._stopping = None, None, False

    def _is_wanted(self) -> bool:
        return self._stopping or self._waiting is not None

    def _serve(self) -> None:
        previous = 0
        while True:
            with self._wake:
                self._wake.wait_for(self._is_wanted)
                request, self._waiting = self._waiting, None
            if self._stopping or request is None:
                return
            try:
                self._serve_request(request, direction=-1 if request.frame < previous else 1)
            except InputError as error:
                self._finished.emit(request, error)
            except Exception as error:  # reported like any unexpected error, but the other frames are still served
                sys.excepthook(type(error), error, error.__traceback__)
                cause = "an unexpected error stopped the decoding"
                self._finished.emit(request, InputError(request.reader.path, cause, "go to another frame"))
            previous = request.frame

    def _serve_request(self, request: Request, direction: int) -> None:
        # After a jump the decoder passes the earlier frames anyway. Going back for them would repeat its whole way.
        is_jump = sum(frame < request.frame for frame in request.around) > 1
        self._serve_around(request, request.around[:is_jump])
        self._finished.emit(request, request.reader.frame(request.frame, longest_px=request.longest_px))
        self._serve_around(request, request.around[is_jump:])
        request.reader.prefetch(request.frame, direction, self._is_wanted)

    def _serve_around(self, request: Request, frames: tuple[int, ...]) -> None:
        for frame in frames:
            if self._is_wanted():
                return
            with suppress(InputError):  # a damaged frame leaves a gap
                self._finished_around.emit(frame, request.reader.frame(frame, longest_px=request.around_px))
