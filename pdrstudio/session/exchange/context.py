"""What an import or export of labels needs to know of the session, and the result of an import."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from pdrstudio.common.errors import InputError
from pdrstudio.recording.model import Recording
from pdrstudio.session.document import Session
from pdrstudio.session.footage import Footage
from pdrstudio.session.labels import LabelSet, Point


@dataclass(frozen=True)
class ExchangeContext:
    """The session's videos, log and route.

    Attributes:
        footage: The videos that can be read. The first is the one that times and frames refer to by default.
        log_span_s: The log's first and last time.
        route_m: The route that distances in a file are measured along.
        warnings: Which videos could not be read.
    """

    footage: tuple[Footage, ...] = ()
    log_span_s: tuple[float, float] | None = None
    route_m: tuple[Point, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def main_footage(self) -> Footage | None:
        return self.footage[0] if self.footage else None

    def footage_named(self, paths: Iterable[str]) -> Footage | None:
        """The video with the file name of one of `paths`, which may come from another system."""
        by_name = {footage.path.name.casefold(): footage for footage in reversed(self.footage)}
        names = (path.replace("\\", "/").rpartition("/")[2].casefold() for path in paths)
        return next((by_name[name] for name in names if name in by_name), None)


def context_of(
    folder: Path, session: Session, recording: Recording | None, main_camera_id: str | None = None
) -> ExchangeContext:
    """Indexes each of the session's videos."""
    footage, warnings = [], []
    for camera in sorted(session.cameras, key=lambda camera: camera.id != main_camera_id):
        try:
            footage.append(Footage.read(folder, camera))
        except InputError as error:
            warnings.append(f"{Path(camera.path).name} was not used: {error.cause}.")
    span_s = None if recording is None else (float(recording.time_s[0]), float(recording.time_s[-1]))
    return ExchangeContext(tuple(footage), span_s, session.labels.route_m, tuple(warnings))


@dataclass
class Imported:
    """`unrecognised` counts, by tier or behaviour, the events that became notes because their name is unknown."""

    label_sets: list[LabelSet] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unrecognised: dict[str, int] = field(default_factory=dict)
