"""The background analyses of each video: its marker's path, its walker's pose and its sound."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from pdrstudio.common.progress import Progress
from pdrstudio.gui.video.clip import Clip
from pdrstudio.gui.video.model import VideoModel
from pdrstudio.video.body.cache import CACHE_FOLDER, cached_body
from pdrstudio.video.strikes import Strikes, strikes_from_motion, strikes_of_body

if TYPE_CHECKING:
    from pdrstudio.video.body.landmarks import Body
    from pdrstudio.video.marker import MarkerTrack
    from pdrstudio.video.sound import Waveform

_Followed = tuple["Body | None", Strikes | None]


class Analyses(QObject):
    """It redoes an analysis when its inputs change. Only pose estimation, which is slow, waits to be asked for."""

    changed = Signal()

    def __init__(self, video: VideoModel) -> None:
        super().__init__(video)
        self._workspace, self.video = video.workspace, video
        self._made_from: dict[tuple[str, str], object] = {}
        self._waiting: dict[str, list[Callable[[], object]]] = {}  # for each camera's body
        self.video.changed.connect(self._update_outdated)
        self.video.clip_closing.connect(self._forget)
        self._update_outdated()

    @property
    def cache(self) -> Path:
        return self._workspace.folder / CACHE_FOLDER

    def follow_body(self, clip: Clip, then: Callable[[], object]) -> None:
        """Needs the pose model, unless the result is cached. `then` is not called on a cancel or a failure."""
        if clip.body is not None:
            then()
            return
        if self._workspace.tasks.is_running(_task_of(clip, "body")):  # starting again would lose minutes of work
            return self._waiting[clip.camera.id].append(then)
        waiting = self._waiting[clip.camera.id] = [then]
        camera, cache = clip.camera, self.cache

        def follow(progress: Progress) -> _Followed:
            from pdrstudio.video.body.follow import follow_body

            with clip.open_again() as reader:
                body = follow_body(reader, camera.walker, camera.region_px, cache=cache, progress=progress)
            return _with_strikes(body, clip)

        def followed(found: _Followed) -> None:
            self._take_body(clip, found)
            for call in waiting:
                call()

        self._workspace.tasks.start(_task_of(clip, "body"), "Following the walker", follow, followed)

    def load_cached_body(self, clip: Clip) -> None:
        """Takes the body from the cache, if it is there."""
        camera, cache = clip.camera, self.cache
        path = self._workspace.resolve(camera.path)

        def load(progress: Progress) -> _Followed:
            choices = camera.track, camera.walker, camera.region_px, camera.sync.slowdown
            return _with_strikes(cached_body(cache, path, *choices), clip)

        def loaded(found: _Followed) -> None:
            if found[0] is not None:
                self._take_body(clip, found)

        if cache.is_dir():
            self._workspace.tasks.start(_task_of(clip, "cache"), "Reading the walker's landmarks", load, loaded)

    def find_strikes_from_motion(self, clip: Clip, then: Callable[[], object]) -> None:
        """Finds the strikes with no pose model."""
        region_px = clip.camera.region_px

        def find(progress: Progress) -> Strikes:
            with clip.open_again() as reader:
                return strikes_from_motion(reader, region_px, progress=progress)

        def done(strikes: Strikes) -> None:
            self._take_body(clip, (None, strikes))
            then()

        self._workspace.tasks.start(_task_of(clip, "motion"), "Looking for heel strikes in the video", find, done)

    def _update_outdated(self) -> None:
        for clip in list(self.video.clips.values()):
            if clip.reader is None:
                continue
            camera = clip.camera
            if self._is_outdated(clip, "body", (camera.walker, camera.region_px, camera.sync.slowdown)):
                self._cancel(clip, "body", "cache", "motion")
                self._take_body(clip, (None, None))
                self.load_cached_body(clip)
            if clip is self.video.clip and self._is_outdated(clip, "marker", camera.marker):
                self._follow_marker(clip)
            if self._is_outdated(clip, "sound", None):
                self._read_sound(clip)

    def _is_outdated(self, clip: Clip, kind: str, inputs: object) -> bool:
        """True once for each change of the inputs."""
        key = clip.camera.id, kind
        is_outdated = key not in self._made_from or self._made_from[key] != inputs
        self._made_from[key] = inputs
        return is_outdated

    def _forget(self, clip: Clip) -> None:
        self._cancel(clip, "body", "cache", "motion", "marker", "sound")
        self._made_from = {key: inputs for key, inputs in self._made_from.items() if key[0] != clip.camera.id}

    def _cancel(self, clip: Clip, *kinds: str) -> None:
        for kind in kinds:
            self._workspace.tasks.cancel(_task_of(clip, kind))

    def _take_body(self, clip: Clip, found: _Followed) -> None:
        if found != (clip.body, clip.strikes):
            clip.body, clip.strikes = found
            self.changed.emit()

    def _follow_marker(self, clip: Clip) -> None:
        self._cancel(clip, "marker")
        if clip.marker_track is not None:
            clip.marker_track = None
            self.changed.emit()
        if (marker := clip.camera.marker) is None:
            return

        def follow(progress: Progress) -> "MarkerTrack":
            from pdrstudio.video.marker import track_marker

            with clip.open_again() as reader:
                return track_marker(reader, marker, progress=progress)

        def followed(track: "MarkerTrack") -> None:
            clip.marker_track = track
            found = f"Followed the marker by its {track.followed_by} in {track.found_share:.0%} of the frames"
            self._workspace.messages.status(found)
            self.changed.emit()

        self._workspace.tasks.start(_task_of(clip, "marker"), "Following the marker", follow, followed)

    def _read_sound(self, clip: Clip) -> None:
        reader = clip.reader

        def read(progress: Progress) -> "Waveform | None":
            from pdrstudio.video.sound import waveform

            return None if reader is None else waveform(reader, progress)

        def done(sound: "Waveform | None") -> None:
            if sound is not None:
                clip.waveform = sound
                self.changed.emit()

        self._workspace.tasks.start(_task_of(clip, "sound"), "Reading the sound", read, done)


def _task_of(clip: Clip, kind: str) -> str:
    return f"{kind} of {clip.camera.id}"


def _with_strikes(body: "Body | None", clip: Clip) -> _Followed:
    return (None, None) if body is None or clip.reader is None else (body, strikes_of_body(body, clip.reader.times_s))
