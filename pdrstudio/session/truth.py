"""Labels as the truth that runs are scored against, and the other way round."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.session.document import Session
from pdrstudio.session.edits import SAME_MOMENT_S
from pdrstudio.session.labels import IntervalKind, IntervalLabel, Label, LabelSet, PositionLabel, StepLabel
from pdrstudio.session.mistakes import mistake_findings
from pdrstudio.session.positions import floors_at_steps, positions_at_steps
from pdrstudio.session.sync_findings import sync_findings, sync_sentences
from pdrstudio.truth import Span, Truth


def truth_of(session: Session) -> Truth:
    """The truth from the active label set. Suggestions are not included."""
    labels = session.labels
    positions, floors = np.hsplit(_positions(labels), [3])
    origins = [
        *_origin_sentence("Heel strikes", labels.steps),
        *_origin_sentence("Positions", labels.positions),
        *_origin_sentence("Intervals", labels.intervals),
    ]
    if len(positions) > len(labels.positions):
        origins.append(f"{len(positions) - len(labels.positions)} more positions were interpolated by steps.")
    if origins and len(session.label_sets) > 1:
        origins.append(f"The label set is “{labels.name}”, one of {len(session.label_sets)}.")
    origins += sync_sentences(session)
    detectors = Counter(step.origin.partition(":")[2] for step in labels.steps if step.origin.startswith("detector:"))

    def spans(kind: IntervalKind) -> tuple[Span, ...]:
        return tuple(Span(each.start_s, each.end_s, each.value) for each in labels.intervals if each.kind == kind)

    return Truth(
        positions=positions if len(positions) else None,
        step_times_s=np.array([step.time_s for step in labels.steps]) if labels.steps else None,
        step_count=labels.step_count,
        distance_m=labels.distance_m,
        modes=spans("mode"),
        activities=spans("activity"),
        left_out=spans("left_out"),
        origins=tuple(origins),
        suggested_by=tuple(sorted(detectors.items())),
        floors=floors[:, 0] if np.isfinite(floors).any() else None,
        findings=(*sync_findings(session), *mistake_findings(labels)),
    )


def labels_of(truth: Truth, origin: str, span_s: tuple[float, float], name: str = "Labels") -> LabelSet:
    """`span_s` is the log's first and last time, which stand in for the ends of a span over the whole walk."""
    kinds: dict[IntervalKind, tuple[Span, ...]] = {
        "mode": truth.modes,
        "activity": truth.activities,
        "left_out": truth.left_out,
    }
    intervals = []
    for kind, spans in kinds.items():
        for span in spans:
            start_s = span.start_s if np.isfinite(span.start_s) else min(span_s[0], span.end_s)
            end_s = span.end_s if np.isfinite(span.end_s) else max(span_s[1], start_s)
            intervals.append(IntervalLabel(kind=kind, start_s=start_s, end_s=end_s, value=span.value, origin=origin))
    step_times_s = [] if truth.step_times_s is None else truth.step_times_s.tolist()
    positions = [] if truth.positions is None else truth.positions.tolist()
    floors = (
        [None] * len(positions) if truth.floors is None else [None if np.isnan(n) else int(n) for n in truth.floors]
    )
    return LabelSet(
        name=name,
        steps=tuple(StepLabel(time_s=time_s, origin=origin) for time_s in step_times_s),
        positions=tuple(
            PositionLabel(time_s=t, x_m=x, y_m=y, floor=floor, origin=origin)
            for (t, x, y), floor in zip(positions, floors, strict=True)
        ),
        intervals=tuple(intervals),
        step_count=truth.step_count,
        distance_m=truth.distance_m,
    )


def describe_origin(origin: str) -> str:
    source, _, detail = origin.partition(":")
    return {
        "manual": "placed by the user",
        "simulated": "from the simulator",
        "video": "suggested from the video",
        "gnss": "from the log's GNSS, which is good to some metres at best",
        "import": f"imported from {detail}",
        "detector": f"suggested by the {detail} step detector",
    }.get(source, f"from {origin}")


def _origin_sentence(what: str, labels: Iterable[Label]) -> list[str]:
    counts = Counter(label.origin for label in labels)
    parts = [f"{count} {describe_origin(origin)}" for origin, count in counts.most_common()]
    return [f"{what}: {', '.join(parts)}."] if parts else []


def _positions(labels: LabelSet) -> Floats:
    """Rows of t, x, y and floor, which is NaN where it is not known."""
    labelled = np.array([(each.time_s, each.x_m, each.y_m, each.floor) for each in labels.positions], float).reshape(
        -1, 4
    )
    if not labels.interpolate_positions or not labels.steps or not labels.positions:
        return labelled
    at_steps = np.column_stack(
        [[step.time_s for step in labels.steps], positions_at_steps(labels), floors_at_steps(labels)]
    )
    first = np.searchsorted(labelled[:, 0], at_steps[:, 0] - SAME_MOMENT_S)
    is_new = first == np.searchsorted(labelled[:, 0], at_steps[:, 0] + SAME_MOMENT_S)
    rows = np.vstack([labelled, at_steps[is_new & np.isfinite(at_steps[:, 1])]])
    return rows[np.argsort(rows[:, 0], kind="stable")]
