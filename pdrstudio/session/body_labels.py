"""Labels from the walker's pose in a video: suggested heel strikes, and their positions."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from pdrstudio.session import edits
from pdrstudio.session.document import Session
from pdrstudio.session.labels import FrameMark, IntervalLabel, Label, LabelSet, PositionLabel, StepLabel
from pdrstudio.video.camera import Camera

if TYPE_CHECKING:
    from pdrstudio.video.body.footfalls import PlacedStrikes
    from pdrstudio.video.body.landmarks import Body
    from pdrstudio.video.strikes import Strikes

ORIGIN = "video"
LEAST_FLOOR_POINTS = 4
SAME_STRIKE_S = 0.1


def suggestions_of(strikes: "Strikes", camera: Camera) -> list[StepLabel]:
    return [
        StepLabel(
            time_s=camera.sync.to_log_s(strike.video_time_s),
            mark=FrameMark(camera_id=camera.id, frame=strike.frame, video_time_s=strike.video_time_s),
            origin=ORIGIN,
            foot=strike.foot,
            confidence=round(strike.confidence, 3),
        )
        for strike in strikes.strikes
    ]


def placed_strikes(labels: LabelSet, camera: Camera, body: "Body") -> "tuple[list[StepLabel], PlacedStrikes] | None":
    """The heel strikes on this camera's frames, and their positions. None until the floor points are paired."""
    strikes = [step for step in labels.steps if _is_on(step, camera)]
    if len(camera.floor_points) < LEAST_FLOOR_POINTS or not strikes:
        return None
    from pdrstudio.video.body.footfalls import place_strikes  # OpenCV is slow to import

    return strikes, place_strikes(body, camera.floor_points, [s.mark.frame for s in strikes if s.mark])


def with_walker_positions(session: Session, camera: Camera, body: "Body", before: LabelSet | None = None) -> Session:
    """Gives each heel strike on this camera's frames its position, unless it has one from elsewhere.

    A strike that was there `before` without one stays so, since the user deleted it.
    """
    labels = session.labels
    if len(camera.floor_points) < LEAST_FLOOR_POINTS:
        return session
    kept = [each for each in labels.positions if not (each.origin == ORIGIN and _is_on(each, camera))]
    wanted = {step.mark for step in labels.steps}
    if before is not None:
        wanted -= {step.mark for step in before.steps} - {position.mark for position in before.positions}
    found = placed_strikes(labels, camera, body)
    positions = [
        PositionLabel(
            time_s=step.time_s,
            mark=step.mark,
            origin=ORIGIN,
            x_m=round(fall.xy_m[0], 4),
            y_m=round(fall.xy_m[1], 4),
            picture_xy_px=fall.pixel,
            floor=camera.floor,
        )
        for step, fall in (() if found is None else zip(found[0], found[1].footfalls, strict=True))
        if fall is not None and step.mark in wanted
    ]
    return edits.with_labels(edits.with_active_set(session, positions=tuple(positions)), kept)


def steps_from(labels: LabelSet, camera: Camera) -> list[StepLabel]:
    """The heel strikes that came from this camera's video, accepted or not."""
    return [step for step in (*labels.steps, *labels.suggestions) if step.origin == ORIGIN and _is_on(step, camera)]


def count_unmatched(steps: Sequence[StepLabel], strikes: "Strikes") -> int:
    """How many of `steps` have no strike of the same foot nearby, as when they are another person's."""
    return sum(
        not any(
            abs(strike.video_time_s - step.mark.video_time_s) <= SAME_STRIKE_S and step.foot in (strike.foot, "unknown")
            for strike in strikes.strikes
        )
        for step in steps
        if step.mark is not None
    )


def without_labels_from(session: Session, camera: Camera) -> Session:
    """Removes every label that came from this camera's video."""

    def is_its(label: Label) -> bool:
        marks = (label.start_mark, label.end_mark) if isinstance(label, IntervalLabel) else (label.mark,)
        return label.origin == ORIGIN and any(mark is not None and mark.camera_id == camera.id for mark in marks)

    return edits.without_labels(session, filter(is_its, session.labels.in_time_order()))


def _is_on(label: StepLabel | PositionLabel, camera: Camera) -> bool:
    return label.mark is not None and label.mark.camera_id == camera.id
