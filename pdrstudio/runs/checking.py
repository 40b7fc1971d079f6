"""Everything that may make the results of a session, a log or a plan wrong."""

import dataclasses
from collections.abc import Iterator
from pathlib import Path

from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding, worst_first
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.floorplan.formats.recognition import looks_like_plan
from pdrstudio.floorplan.load import load_plan
from pdrstudio.recording.options import LogOptions
from pdrstudio.runs.execute import run_walk
from pdrstudio.runs.inputs.walk import LoadedWalk, load_walk, spec_of_path, spec_of_session
from pdrstudio.runs.settings import apply_settings
from pdrstudio.session.checks import SOURCE_UNREADABLE
from pdrstudio.session.document import MethodChoice, Session
from pdrstudio.session.editor import SessionEditor
from pdrstudio.session.paths import resolve, session_folder
from pdrstudio.session.sources import replaced_sources, with_replaced_accepted
from pdrstudio.session.storage import is_session, read_session
from pdrstudio.session.truth import truth_of


def check_path(path: Path, options: LogOptions | None = None, progress: Progress = no_progress) -> tuple[Finding, ...]:
    """A walk is tracked too, since the tracker has findings of its own. Nothing is written."""
    if is_session(path):
        if options is not None and options != LogOptions():
            raise InputError(path, "a session knows how its log is read", "leave the log's flags out, or check the log")
        folder = session_folder(path)
        return worst_first(_of_session(folder, read_session(folder), progress))
    if looks_like_plan(path):
        return worst_first(load_plan(path, progress=progress).findings)
    spec = dataclasses.replace(spec_of_path(path).with_given(log_options=options), start_at_truth=True)
    return _of_walk(load_walk(spec, progress=progress), MethodChoice(), progress)


def accept_files(folder: Path) -> None:
    """The session's log, plan and videos, as they are now, become those that it expects."""
    with SessionEditor.open(folder) as editor:
        editor.apply("Accept the new files", with_replaced_accepted(editor.folder, editor.session))


def _of_session(folder: Path, session: Session, progress: Progress) -> Iterator[Finding]:
    """A source that cannot be read is one more finding, and the rest is checked without it."""
    from pdrstudio.video.reader import VideoReader

    yield from replaced_sources(folder, session)
    for camera in session.cameras:
        try:
            with VideoReader(resolve(folder, camera.path), camera.track, progress=progress) as reader:
                yield from reader.findings
        except InputError as error:
            yield SOURCE_UNREADABLE.from_error(error, camera.id).replace(severity="doubt")  # no score needs it
    plan = None
    try:
        if session.plan is not None:
            plan = load_plan(resolve(folder, session.plan.path), session.plan.settings, progress)
    except InputError as error:
        yield SOURCE_UNREADABLE.from_error(error, "plan")
        session = session.replace(plan=None)
    try:
        loaded = load_walk(spec_of_session(folder, session).with_given(replaced=()), plan=plan, progress=progress)
    except InputError as error:
        paths = {"profile": session.setup.profile_path, "fixes": session.fixes_file and session.fixes_file.path}
        roles = (role for role, path in paths.items() if path and Path(error.source) == resolve(folder, str(path)))
        yield SOURCE_UNREADABLE.from_error(error, next(roles, "log"))
        yield from (*truth_of(session).findings, *(plan.findings if plan else ()))
    else:
        yield from _of_walk(loaded, session.method, progress)


def _of_walk(loaded: LoadedWalk, choice: MethodChoice, progress: Progress) -> tuple[Finding, ...]:
    method, scoring = apply_settings(choice.name, choice.settings)
    return run_walk(loaded, method, seed=choice.seed, scoring=scoring, progress=progress).findings
