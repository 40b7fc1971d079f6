"""One label set, arranged for looking things up. Each part is worked out when it is first asked for."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.gui.playhead import Playhead
from pdrstudio.session.labels import (
    IntervalLabel,
    Label,
    LabelSet,
    NoteLabel,
    PositionLabel,
    StepLabel,
    time_of,
)
from pdrstudio.session.mistakes import Mistake, likely_mistakes
from pdrstudio.session.positions import positions_at_steps, step_lengths_m
from pdrstudio.session.truth import describe_origin


class LabelIndex:
    def __init__(self, labels: LabelSet) -> None:
        self.labels = labels
        self._times_s: dict[str, Floats] = {}

    def times_s(self, field: str) -> Floats:
        """Of the steps, suggestions, positions, intervals or notes."""
        if field not in self._times_s:
            self._times_s[field] = _times_of(getattr(self.labels, field))
        return self._times_s[field]

    @property
    def step_times_s(self) -> Floats:
        return self.times_s("steps")

    @cached_property
    def times_by_foot_s(self) -> dict[str, Floats]:
        feet = np.array([step.foot for step in self.labels.steps], dtype=object)
        return {foot: self.step_times_s[feet == foot] for foot in ("left", "right", "unknown")}

    @cached_property
    def review_times_s(self) -> Floats:
        return _times_of([step for step in self.labels.suggestions if step.needs_review])

    @cached_property
    def rows(self) -> list[Label]:
        """The labels and the suggestions, in time order. At one moment, heel strikes come first."""
        labels = self.labels
        return sorted(
            [*labels.steps, *labels.suggestions, *labels.positions, *labels.notes, *labels.intervals], key=time_of
        )

    @cached_property
    def row_times_s(self) -> Floats:
        return _times_of(self.rows)

    @cached_property
    def positions_m(self) -> Floats:
        return np.reshape([(each.x_m, each.y_m) for each in self.labels.positions], (-1, 2))

    @cached_property
    def positions_at_steps_m(self) -> Floats:
        return positions_at_steps(self.labels)

    @cached_property
    def mistakes(self) -> list[Mistake]:
        return likely_mistakes(self.labels)

    @cached_property
    def mistake_times_s(self) -> Floats:
        return np.array([mistake.time_s for mistake in self.mistakes])

    def on_floor(self, floor: int | None) -> Bools:
        """Which positions belong on this floor's plan. Those with no floor belong on all."""
        return np.array([floor is None or each.floor in (None, floor) for each in self.labels.positions], dtype=bool)

    def row_of(self, label: Label) -> int | None:
        first, last = (int(np.searchsorted(self.row_times_s, label.time_s, side)) for side in ("left", "right"))
        return next((row for row in range(first, last) if self.rows[row] == label), None)

    def is_suggestion(self, label: Label) -> bool:
        return self._place_among("suggestions", label) is not None

    def mistake_at(self, label: Label) -> Mistake | None:
        return self._mistakes_by_step.get(self._place_among("steps", label))

    def length_m(self, label: Label) -> float:
        """NaN for anything but a heel strike between two known positions."""
        step = self._place_among("steps", label)
        return np.nan if step is None else float(self._step_lengths_m[step])

    def name_of(self, label: Label) -> str:
        if isinstance(label, IntervalLabel):
            word = label.value.replace("_", " ").capitalize()
            what = f"Left out{label.value and ': '}{label.value}" if label.kind == "left_out" else word
            return f"{what} for {label.end_s - label.start_s:.1f} s"
        if isinstance(label, PositionLabel):
            along, at = label.along_route_m, "At" if label.floor is None else f"Floor {label.floor} at"
            return f"{at} {label.x_m:.2f}, {label.y_m:.2f} m" if along is None else f"{at} {along:.2f} m on the route"
        if isinstance(label, NoteLabel):
            return " ".join(label.text.split())
        if self.is_suggestion(label):
            foot = "" if label.foot == "unknown" else f" {label.foot}"
            return f"Uncertain{foot}" if label.needs_review else f"Suggested{foot}" if foot else "Suggestion"
        return "Heel strike" if label.foot == "unknown" else f"{label.foot.capitalize()} heel"

    def tooltip_of(self, label: Label, playhead: Playhead) -> str:
        """A few lines for a tooltip."""
        mark = label.mark
        made_on = (
            "On the log's clock"
            if mark is None
            else f"On frame {mark.frame}, at {mark.video_time_s:.3f} s of the video"
        )
        lines = [self.name_of(label), f"{playhead.text_of(label.time_s)}, {describe_origin(label.origin)}", made_on]
        if isinstance(label, StepLabel) and label.confidence is not None:
            lines.append(f"The video's confidence is {label.confidence:.0%}")
        if np.isfinite(length_m := self.length_m(label)):
            lines.append(f"A step of {length_m:.2f} m")
        mistake = self.mistake_at(label)
        return "\n".join(lines if mistake is None else [*lines, mistake.message])

    @cached_property
    def _mistakes_by_step(self) -> dict[int | None, Mistake]:
        return {mistake.step: mistake for mistake in self.mistakes}

    @cached_property
    def _step_lengths_m(self) -> Floats:
        return step_lengths_m(self.labels)

    def _place_among(self, field: str, label: Label) -> int | None:
        labels, place = getattr(self.labels, field), int(np.searchsorted(self.times_s(field), label.time_s))
        return place if place < len(labels) and (labels[place] is label or labels[place] == label) else None


def _times_of(labels: Sequence[Label]) -> Floats:
    return np.fromiter(map(time_of, labels), float, len(labels))
