"""The labels of a walk: heel strikes, positions, intervals and notes."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Literal, TypeVar

from pydantic import field_validator, model_validator

from pdrstudio.common.model import Model
from pdrstudio.common.numerals import counted
from pdrstudio.video.strikes import LOW_CONFIDENCE

Foot = Literal["left", "right", "unknown"]
IntervalKind = Literal["mode", "activity", "left_out"]
Point = tuple[float, float]


class FrameMark(Model):
    """The frame on which a label was made. Such a label follows its camera's sync."""

    camera_id: str
    frame: int
    video_time_s: float


Moment = tuple[float, FrameMark | None]
"""A log time, and its frame if it has one."""
Stretch = tuple[Moment, Moment]


class MomentLabel(Model):
    """A label at one time. With no `mark` it was made on the signals, and stays put when a sync changes.

    `origin` is manual, simulated, video, import:<file> or detector:<algorithm>.
    """

    time_s: float
    mark: FrameMark | None = None
    origin: str = "manual"


class StepLabel(MomentLabel):
    """A heel strike. `confidence` comes from the video, from 0 to 1, and is None once the user has reviewed it."""

    foot: Foot = "unknown"
    confidence: float | None = None

    @property
    def needs_review(self) -> bool:
        return self.confidence is not None and self.confidence < LOW_CONFIDENCE


class PositionLabel(MomentLabel):
    """Where the walker was.

    Attributes:
        along_route_m: Set when the position was given as a distance; it then follows the route.
        picture_xy_px: Set when the foot was clicked in the video; it then follows that camera's floor points.
        floor: Its number in a building, where that is known.
    """

    x_m: float
    y_m: float
    along_route_m: float | None = None
    picture_xy_px: Point | None = None
    floor: int | None = None

    def moved_by_hand(self, xy_m: Point) -> "PositionLabel":
        """The label at a new place. It no longer follows the route or the video."""
        origin = "manual" if self.origin == "video" else self.origin
        return self.replace(x_m=xy_m[0], y_m=xy_m[1], along_route_m=None, picture_xy_px=None, origin=origin)


class NoteLabel(MomentLabel):
    text: str


class IntervalLabel(Model):
    """`value` is a carrying mode, an activity, or the reason for leaving the stretch out of scoring."""

    kind: IntervalKind
    start_s: float
    end_s: float
    value: str = ""
    start_mark: FrameMark | None = None
    end_mark: FrameMark | None = None
    origin: str = "manual"

    @property
    def time_s(self) -> float:
        return self.start_s

    @property
    def mark(self) -> FrameMark | None:
        return self.start_mark

    @model_validator(mode="after")
    def _runs_forwards(self) -> "IntervalLabel":
        if self.end_s < self.start_s:
            raise ValueError("it ends before it starts")
        return self


Label = StepLabel | PositionLabel | NoteLabel | IntervalLabel
L = TypeVar("L", bound=Label)

time_of = attrgetter("time_s")


class LabelSet(Model):
    """One person's labels, each kind in time order. Times are on the log's clock.

    Attributes:
        suggestions: Heel strikes that nobody has accepted yet. They are never scored against.
        route_m: The corners of the path that was walked.
        tag_spacing_m: The distance between the tags on the floor along it.
        interpolate_positions: Whether the truth gains a position at each step between two labelled positions.
        step_count, distance_m: Totals for the whole walk, where that is all that is known.
        locked: Whether the editor refuses every edit that would change the set.
    """

    name: str
    steps: tuple[StepLabel, ...] = ()
    positions: tuple[PositionLabel, ...] = ()
    intervals: tuple[IntervalLabel, ...] = ()
    notes: tuple[NoteLabel, ...] = ()
    suggestions: tuple[StepLabel, ...] = ()
    route_m: tuple[Point, ...] = ()
    tag_spacing_m: float = 0.5
    interpolate_positions: bool = True
    step_count: int | None = None
    distance_m: float | None = None
    locked: bool = False

    @field_validator("steps", "positions", "intervals", "notes", "suggestions")
    @classmethod
    def _in_time_order(cls, labels: tuple[L, ...]) -> tuple[L, ...]:
        return tuple(sorted(labels, key=time_of))

    @property
    def is_empty(self) -> bool:
        return not (self.steps or self.positions or self.intervals or self.notes)

    def summary(self) -> str:
        """Such as "12 heel strikes, 1 note"."""
        counts = {"heel strike": self.steps, "position": self.positions, "interval": self.intervals, "note": self.notes}
        parts = [counted(len(each), noun) for noun, each in counts.items() if each]
        return ", ".join(parts) or "no labels"

    def in_time_order(self) -> list[Label]:
        """Every label but the suggestions."""
        return sorted([*self.intervals, *self.steps, *self.positions, *self.notes], key=time_of)


def label_set_of(name: str, labels: Sequence[Label]) -> LabelSet:
    return LabelSet(
        name=name,
        steps=tuple(label for label in labels if isinstance(label, StepLabel)),
        positions=tuple(label for label in labels if isinstance(label, PositionLabel)),
        intervals=tuple(label for label in labels if isinstance(label, IntervalLabel)),
        notes=tuple(label for label in labels if isinstance(label, NoteLabel)),
    )
