"""Every change to a session, as a function from the old session to the new one.

Label edits act on the active set.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from pdrstudio.session.document import Session
from pdrstudio.session.labels import (
    FrameMark,
    IntervalLabel,
    Label,
    LabelSet,
    NoteLabel,
    Point,
    PositionLabel,
    StepLabel,
    Stretch,
    time_of,
)
from pdrstudio.session.route import position_along
from pdrstudio.video.camera import Camera
from pdrstudio.video.clock import Sync

SAME_MOMENT_S = 0.002  # under one frame of a 240 Hz camera

FIELDS = {StepLabel: "steps", PositionLabel: "positions", IntervalLabel: "intervals", NoteLabel: "notes"}


def with_active_set(session: Session, **changes: Any) -> Session:
    sets = list(session.label_sets)
    sets[session.active_label_set] = session.labels.replace(**changes)
    return session.replace(label_sets=tuple(sets))


def with_labels(session: Session, labels: Iterable[Label]) -> Session:
    """Adds labels of any kind.

    A step or position takes the place of one at the same moment. An interval trims those of its kind that it overlaps.
    """
    added = list(labels)
    changes = {}
    for kind, field in FIELDS.items():
        new: list[Any] = [label for label in added if type(label) is kind]
        if not new:
            continue
        kept = list(getattr(session.labels, field))
        for label in new:
            if kind is IntervalLabel:
                kept = [part for old in kept for part in _outside(old, label)]
            at = bisect_left(kept, label.time_s - SAME_MOMENT_S, key=time_of)
            if kind in (StepLabel, PositionLabel):
                kept[at : bisect_left(kept, label.time_s + SAME_MOMENT_S, key=time_of)] = [label]
            else:
                kept = sorted([*kept, label], key=time_of)
        changes[field] = tuple(kept)
    return with_active_set(session, **changes)


def without_labels(session: Session, labels: Iterable[Label]) -> Session:
    removed = list(labels)
    changes = {
        field: _without(getattr(session.labels, field), [label for label in removed if type(label) is kind])
        for kind, field in FIELDS.items()
    }
    return with_active_set(session, **changes)


def with_label_replaced(session: Session, old: Label, new: Label) -> Session:
    return with_labels(without_labels(session, [old]), [new])


def with_left_out(session: Session, stretches: Iterable[Stretch], reason: str, origin: str = "manual") -> Session:
    intervals = [
        IntervalLabel(
            kind="left_out", value=reason, origin=origin, start_s=start_s, start_mark=start, end_s=end_s, end_mark=end
        )
        for (start_s, start), (end_s, end) in stretches
    ]
    return with_labels(session, intervals)


def with_suggestions(session: Session, suggestions: Iterable[StepLabel]) -> Session:
    """Replaces the waiting suggestions."""
    return with_active_set(session, suggestions=tuple(sorted(suggestions, key=time_of)))


def without_suggestions(session: Session, suggestions: Sequence[StepLabel]) -> Session:
    return with_active_set(session, suggestions=_without(session.labels.suggestions, suggestions))


def with_route(session: Session, route_m: Sequence[Point]) -> Session:
    """Positions given as distances follow the new route. With no route they stay where they are."""

    def follow(position: PositionLabel) -> PositionLabel:
        if position.along_route_m is None:
            return position
        if len(route_m) < 2:
            return position.replace(along_route_m=None)
        return position_along(route_m, position.along_route_m, position)

    corners = tuple((float(x), float(y)) for x, y in route_m)
    return with_active_set(session, route_m=corners, positions=tuple(map(follow, session.labels.positions)))


def with_label_set(session: Session, labels: LabelSet) -> Session:
    """Adds a set under a name that no other has, and makes it the active one."""
    added = labels.replace(name=_unused_name(labels.name, [other.name for other in session.label_sets]))
    return session.replace(label_sets=(*session.label_sets, added), active_label_set=len(session.label_sets))


def with_active_set_renamed(session: Session, name: str) -> Session:
    others = [other.name for index, other in enumerate(session.label_sets) if index != session.active_label_set]
    return with_active_set(session, name=_unused_name(name, others))


def with_empty_set_filled(session: Session, labels: LabelSet) -> Session:
    """The empty active set takes their name and labels. It keeps its totals, suggestions and settings."""
    changes = {field: getattr(labels, field) for field in FIELDS.values()}
    session = with_active_set(session, route_m=labels.route_m or session.labels.route_m, **changes)
    return with_active_set_renamed(session, labels.name)


def without_active_set(session: Session) -> Session:
    """Removes the active set. The last one is emptied instead, since a session always has one."""
    index = session.active_label_set
    rest = session.label_sets[:index] + session.label_sets[index + 1 :]
    return session.replace(label_sets=rest or (LabelSet(name="Labels"),), active_label_set=max(0, index - 1))


def with_setup(session: Session, **changes: Any) -> Session:
    return session.replace(setup=session.setup.replace(**changes))


def with_new_camera(session: Session, path: str, sync: Sync | None = None) -> Session:
    """Adds a video as the last camera, with an id that no other has."""
    taken = {camera.id for camera in session.cameras}
    camera_id = next(name for number in range(1, len(taken) + 2) if (name := f"camera{number}") not in taken)
    return session.replace(cameras=(*session.cameras, Camera(id=camera_id, path=path, sync=sync or Sync())))


def with_camera(session: Session, camera: Camera) -> Session:
    """Replaces the camera with this id, or adds it.

    Labels made on its frames follow its sync, and so do the cameras that took their own from it.
    """
    old = next((other for other in session.cameras if other.id == camera.id), None)
    if old is None:
        return session.replace(cameras=(*session.cameras, camera))
    session = session.replace(cameras=tuple(camera if other is old else other for other in session.cameras))
    if old.sync == camera.sync:
        return session
    session = _retimed(session, camera.id, lambda _, mark: (camera.sync.to_log_s(mark.video_time_s), mark))
    for other in session.cameras:
        if other.sync.reference == camera.id and other.id not in _references_of(camera, session):
            offset_s = camera.sync.to_log_s(old.sync.to_video_s(other.sync.offset_s))
            drift = (1 + other.sync.drift) * (1 + camera.sync.drift) / (1 + old.sync.drift) - 1
            is_valid = camera.sync.is_confirmed and camera.sync.slowdown == old.sync.slowdown
            confident = other.sync.confident and is_valid
            session = with_sync(
                session, other.id, other.sync.replace(offset_s=offset_s, drift=drift, confident=confident)
            )
    return session


def with_sync(session: Session, camera_id: str, sync: Sync) -> Session:
    """Moves the labels made on this camera's frames, in every set, and leaves the rest."""
    camera = next(camera for camera in session.cameras if camera.id == camera_id)
    return with_camera(session, camera.replace(sync=sync))


def without_camera(session: Session, camera_id: str) -> Session:
    """Removes the camera. Labels made on its frames keep their log times."""
    cameras = tuple(
        each.replace(sync=each.sync.replace(reference="")) if each.sync.reference == camera_id else each
        for each in session.cameras
        if each.id != camera_id
    )
    return _retimed(session.replace(cameras=cameras), camera_id, lambda time_s, _: (time_s, None))


def with_other_video(session: Session, camera_id: str) -> Session:
    """For a camera whose file was replaced. Labels keep their log times, and the sync is no longer set."""
    freed = without_camera(session, camera_id)

    def renewed(camera: Camera) -> Camera:
        points = tuple(point.replace(frame=None) for point in camera.floor_points)
        sync = Sync(offset_s=camera.sync.offset_s)
        return camera.replace(sync=sync, floor_points=points, marker=None, walker=None, fingerprint={})

    others = {camera.id: camera for camera in freed.cameras}
    return freed.replace(cameras=tuple(others.get(camera.id) or renewed(camera) for camera in session.cameras))


def with_picture_positions_moved(session: Session, camera_id: str, to_plan: Callable[[Point], Point]) -> Session:
    """Places the feet that were clicked in this camera's picture again, after its floor points changed."""

    def follow(position: PositionLabel) -> PositionLabel:
        if position.picture_xy_px is None or position.mark is None or position.mark.camera_id != camera_id:
            return position
        x_m, y_m = to_plan(position.picture_xy_px)
        return position.replace(x_m=float(x_m), y_m=float(y_m))

    sets = tuple(labels.replace(positions=tuple(map(follow, labels.positions))) for labels in session.label_sets)
    return session.replace(label_sets=sets)


def _references_of(camera: Camera, session: Session) -> set[str]:
    """Its own id, and those of the cameras that its sync goes back to. Two may have been synced to each other."""
    references = {each.id: each.sync.reference for each in session.cameras}
    found, camera_id = set(), camera.id
    while camera_id in references and camera_id not in found:
        found.add(camera_id)
        camera_id = references[camera_id]
    return found


def _retimed(
    session: Session, camera_id: str, retime: Callable[[float, FrameMark], tuple[float, FrameMark | None]]
) -> Session:
    def moved(label: Any, time_field: str, mark_field: str) -> Any:
        mark = getattr(label, mark_field)
        if mark is None or mark.camera_id != camera_id:
            return label
        time_s, mark = retime(getattr(label, time_field), mark)
        return label.replace(**{time_field: float(time_s), mark_field: mark})

    def follow(label: Label) -> Label:
        if not isinstance(label, IntervalLabel):
            return moved(label, "time_s", "mark")
        interval = moved(moved(label, "start_s", "start_mark"), "end_s", "end_mark")
        if interval.start_s <= interval.end_s:
            return interval
        # Only one end followed the camera, and it passed the other.
        return interval.replace(
            start_s=interval.end_s, end_s=interval.start_s, start_mark=interval.end_mark, end_mark=interval.start_mark
        )

    def follow_all(labels: LabelSet) -> LabelSet:
        fields = (*FIELDS.values(), "suggestions")
        return labels.replace(**{f: tuple(sorted(map(follow, getattr(labels, f)), key=time_of)) for f in fields})

    return session.replace(label_sets=tuple(map(follow_all, session.label_sets)))


def _without(labels: tuple[Any, ...], removed: Sequence[Label]) -> tuple[Any, ...]:
    if not removed:
        return labels
    kept = list(labels)
    for label in removed:
        at = bisect_left(kept, label.time_s, key=time_of)
        while at < len(kept) and kept[at].time_s == label.time_s:
            if kept[at] == label:
                del kept[at]
                break
            at += 1
    return tuple(kept)


def _outside(old: IntervalLabel, new: IntervalLabel) -> list[IntervalLabel]:
    """What is left of `old` beside `new`."""
    if old.kind != new.kind or old.end_s <= new.start_s or old.start_s >= new.end_s:
        return [old]
    before = old.replace(end_s=new.start_s, end_mark=new.start_mark)
    after = old.replace(start_s=new.end_s, start_mark=new.end_mark)
    return [part for part in (before, after) if part.end_s > part.start_s]


def _unused_name(name: str, taken: Sequence[str]) -> str:
    name = name.strip() or "Labels"
    candidates = (name if number == 1 else f"{name} {number}" for number in range(1, len(taken) + 2))
    return next(candidate for candidate in candidates if candidate not in taken)
