"""Detects sources that were moved or replaced since the session's labels were made."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding
from pdrstudio.common.model import Model
from pdrstudio.common.stored import StoredFormat
from pdrstudio.session import edits
from pdrstudio.session.checks import SOURCE_REPLACED
from pdrstudio.session.document import FixesSource, LogSource, PlanSource, Session
from pdrstudio.session.fingerprints import Fingerprint, changed_files, file_at, fingerprint
from pdrstudio.session.paths import SESSION_FILE, is_outside, relative, resolve, source_paths
from pdrstudio.video.camera import Camera

LOCATION_FILE = "location.json"
_Source = LogSource | PlanSource | FixesSource | Camera
_DEPENDENTS = {
    "log": "labels, sync and start time",
    "plan": "true positions, start and plan edits",
    "video": "sync",
    "fixes": "start and runs",
}


class _Location(Model):
    """Where the folder was last saved, to find outside sources after it has moved."""

    folder: str


class _HashesOfFormat2(Model):
    """By the source's role, then by its file's folder and name."""

    sha256: dict[str, dict[str, str]] = {}


_LOCATION_FORMAT = StoredFormat("session location", 1, _Location)
_HASHES_FORMAT = StoredFormat("session sources", 1, _HashesOfFormat2)


def with_fingerprints(folder: Path, session: Session) -> Session:
    """Fingerprints each source that has none yet. Plan settings are copied in, so that the walls cannot change."""

    def known(role: str, source: _Source) -> Any:
        found = {} if source.fingerprint else fingerprint(role, resolve(folder, source.path))
        if found and isinstance(source, PlanSource):
            source = _with_own_settings(folder, source)
            found = fingerprint(role, resolve(folder, source.path))
        if isinstance(source, PlanSource) and source.settings.awaits_upgrade:
            source = _with_answers_stored(folder, source)
        return source.replace(fingerprint=found) if found else source

    return _with_each(session, known)


def with_sources_found(folder: Path, session: Session) -> Session:
    """Corrects the paths of outside sources after the session's folder was moved or copied."""
    last = _last_location(folder)

    def found(role: str, path: str, known: Fingerprint) -> str:
        here, there = resolve(folder, path), resolve(last, path)
        if here == there or not is_outside(path) or not (left_behind := fingerprint(role, there)):
            return path
        # Where the session is a copy, the file beside it may have been put there on purpose, and the user is asked.
        is_kept = fingerprint(role, here) and (
            (last / SESSION_FILE).exists() or not _changes(known or left_behind, role, here)
        )
        return path if is_kept else relative(folder, there)

    def located(role: str, source: _Source) -> Any:
        known = source.fingerprint or _known_to_format_2(folder, last, role, source.path)
        return source.replace(path=found(role, source.path, known), fingerprint=known)

    session, profile = _with_each(session, located), session.setup.profile_path
    return session.replace(setup=session.setup.replace(profile_path=profile and found("profile", profile, {})))


def note_location(folder: Path, session: Session) -> None:
    with suppress(InputError):  # only a hint; the work itself is saved
        is_noted = (folder / LOCATION_FILE).exists() and _last_location(folder) == folder.resolve()
        if not is_noted and any(map(is_outside, source_paths(session))):
            _LOCATION_FORMAT.write(folder / LOCATION_FILE, _Location(folder=str(folder.resolve())))


def replaced_sources(folder: Path, session: Session) -> Iterator[Finding]:
    """A finding for each changed source. Its subject is "log", "plan", "fixes" or a camera's id."""
    for role, source in _sources_of(session):
        path = resolve(folder, source.path)
        if changed := _changes(source.fingerprint, role, path):
            names = ", ".join(file_at(path, name).name for name in changed)
            is_another_file = role != "video" and is_outside(source.path) and _last_location(folder) != folder.resolve()
            how = "is not the one that the session had before it moved" if is_another_file else "has changed"
            what = "file of fixes" if role == "fixes" else role
            message = f"The {what} ({names}) {how}, so the {_DEPENDENTS[role]} may not fit it."
            subject = source.id if isinstance(source, Camera) else role
            yield SOURCE_REPLACED.found(message, subject=subject, severity="wrong" if is_another_file else "doubt")


def with_replaced_accepted(folder: Path, session: Session, subject: str | None = None) -> Session:
    """Accepts one replaced source, or all. A replaced video must then be synced again."""
    for each in {finding.subject for finding in replaced_sources(folder, session)}:
        if subject not in (None, each):
            continue
        if each in ("log", "plan", "fixes"):
            source = getattr(session, each)
            session = session.replace(**{each: source.replace(fingerprint={})})
        else:
            session = edits.with_other_video(session, str(each))
    return with_fingerprints(folder, session)


def is_other_video(camera: Camera, path: Path) -> bool:
    return bool(_changes(camera.fingerprint, "video", path))


def own_video(folder: Path, camera: Camera) -> Path:
    """The path of the camera's video. Raises if that is not the file which was synced."""
    if is_other_video(camera, path := resolve(folder, camera.path)):
        fix = "put that one back, or take this one with Relink video or 'pdrstudio check --accept-files', and sync it"
        raise InputError(path, "this is not the video that was synced and labelled", fix)
    return path


def _changes(known: Fingerprint, role: str, path: Path) -> list[str]:
    """The changed files. A missing source is reported by its reader, and a file added to a folder is harmless."""
    if not known or not fingerprint(role, path):
        return []
    return [name for name in changed_files(known, role, path) if name in known or not path.is_dir()]


def _sources_of(session: Session) -> list[tuple[str, _Source]]:
    sources = [("log", session.log), ("plan", session.plan), ("fixes", session.fixes_file)]
    videos = [("video", camera) for camera in session.cameras]
    return [(role, source) for role, source in (*sources, *videos) if source is not None]


def _with_each(session: Session, change: Callable[[str, _Source], Any]) -> Session:
    changed = {
        "log": session.log and change("log", session.log),
        "plan": session.plan and change("plan", session.plan),
        "fixes": change("fixes", session.fixes_file) if session.fixes_file else session.fixes,
        "cameras": tuple(change("video", camera) for camera in session.cameras),
    }
    return session if all(getattr(session, key) == new for key, new in changed.items()) else session.replace(**changed)


def _with_own_settings(folder: Path, plan: PlanSource) -> PlanSource:
    from pdrstudio.floorplan.settings_file import resolve_plan

    with suppress(InputError):
        drawing, settings = resolve_plan(path := resolve(folder, plan.path), plan.settings)
        if drawing != path:
            return PlanSource(path=relative(folder, drawing), settings=settings)
    return plan


def _known_to_format_2(folder: Path, last: Path, role: str, path: str) -> Fingerprint:
    """The fingerprint of a version 2 session, which kept its hashes in `sources.json`."""
    try:
        hashes = _HASHES_FORMAT.read(folder / "sources.json").sha256.get(role, {})
    except InputError:
        return {}
    by_name = {name.rpartition("/")[2]: sha256 for name, sha256 in hashes.items()}
    for source in (resolve(last, path), resolve(folder, path))[not is_outside(path) :] if hashes else ():
        if found := fingerprint(role, source):
            return {
                name: sha256 if sha256 in hashes.values() else by_name.get(file_at(source, name).name, sha256)
                for name, sha256 in found.items()
            }
    return {}


def _last_location(folder: Path) -> Path:
    try:
        return Path(_LOCATION_FORMAT.read(folder / LOCATION_FILE).folder)
    except InputError:
        return folder.resolve()


def _with_answers_stored(folder: Path, source: PlanSource) -> PlanSource:
    """Stores what was guessed about the plan, unless the plan is missing, replaced or a building."""
    from pdrstudio.floorplan.formats.recognition import format_of
    from pdrstudio.floorplan.one_floor import load_floor

    path = resolve(folder, source.path)
    with suppress(InputError):
        if (
            path.exists()
            and format_of(path) not in ("building", "settings")
            and not _changes(source.fingerprint, "plan", path)
        ):
            return source.replace(settings=load_floor(path, source.settings).accepted_settings)
    return source
