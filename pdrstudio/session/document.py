"""The session as an immutable value. Paths are relative to its folder, with forward slashes.

A source's `fingerprint` says which content the labels were made for. One that has none gets it when it is stored.
"""

from typing import Final, Literal

from pydantic import model_validator

from pdrstudio.common.model import Model
from pdrstudio.floorplan.settings import PlanSettings
from pdrstudio.recording.options import LogOptions
from pdrstudio.session.labels import LabelSet
from pdrstudio.video.camera import Camera

GNSS: Final = "gnss"  # given instead of a file, it means the log's own GNSS track
Gnss = Literal["gnss"]


def names_gnss(given: object) -> bool:
    """Whether an argument is the word `gnss`. A file of that name is written as ./gnss."""
    return isinstance(given, str) and given.strip().lower() == GNSS


class LogSource(Model):
    path: str
    options: LogOptions = LogOptions()
    fingerprint: dict[str, str] = {}


class PlanSource(Model):
    path: str
    settings: PlanSettings = PlanSettings()
    fingerprint: dict[str, str] = {}


class FixesSource(Model):
    path: str
    fingerprint: dict[str, str] = {}


class WalkSetup(Model):
    """What the tracker may know besides the log, the plan and the fixes."""

    start_time_s: float | None = None
    start_xy_m: tuple[float, float] | None = None
    start_heading_deg: float | None = None
    start_floor: int | None = None
    height_m: float | None = None
    leg_length_m: float | None = None
    profile_path: str | None = None


class MethodChoice(Model):
    """`settings` holds the same keys and values as `--set`."""

    name: str = "studio"
    settings: dict[str, str] = {}
    seed: int = 0


class Session(Model):
    name: str
    simulated: bool = False
    log: LogSource | None = None
    cameras: tuple[Camera, ...] = ()
    plan: PlanSource | None = None
    fixes: FixesSource | Gnss | None = None
    setup: WalkSetup = WalkSetup()
    method: MethodChoice = MethodChoice()
    label_sets: tuple[LabelSet, ...] = (LabelSet(name="Labels"),)
    active_label_set: int = 0

    @property
    def labels(self) -> LabelSet:
        """The set that is being edited and that runs are scored against."""
        return self.label_sets[self.active_label_set]

    @property
    def fixes_file(self) -> FixesSource | None:
        return self.fixes if isinstance(self.fixes, FixesSource) else None

    @model_validator(mode="after")
    def _has_its_active_set(self) -> "Session":
        if not 0 <= self.active_label_set < len(self.label_sets):
            raise ValueError("active_label_set is not one of label_sets")
        return self
