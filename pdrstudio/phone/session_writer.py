"""The session of a recording. Its log is the journal until the end, so a recording that is killed still opens."""

from contextlib import suppress
from pathlib import Path

from pdrstudio.common.errors import InputError, unwritable
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.recording.model import Recording
from pdrstudio.recording.options import ColumnMapping, LogOptions
from pdrstudio.recording.plain import write_plain_log
from pdrstudio.runs.execute import run_walk
from pdrstudio.runs.inputs.walk import load_walk, spec_of_session
from pdrstudio.runs.results.kept import keep_run
from pdrstudio.runs.results.result import Result
from pdrstudio.runs.settings import apply_settings
from pdrstudio.session.document import LogSource, Session
from pdrstudio.session.paths import relative, resolve, with_paths
from pdrstudio.session.saving import Saver
from pdrstudio.session.sources import with_fingerprints
from pdrstudio.session.storage import read_session, refuse_existing

JOURNAL_FOLDER, LOG_FILE = "received", "log.csv"


class SessionWriter:
    """The folder stays empty until the first `save`, and is locked from then until `release`."""

    def __init__(self, folder: Path, template: Session, template_folder: Path, sign: ColumnMapping) -> None:
        refuse_existing(folder)
        self.folder, self._was_there = folder, folder.exists()
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if any(folder.iterdir()):
                raise InputError(folder, "this folder is not empty", "name a new folder")
            (folder / JOURNAL_FOLDER).mkdir()
        except OSError as error:
            raise unwritable(folder / JOURNAL_FOLDER, error) from error
        session = with_paths(template, lambda path: relative(folder, resolve(template_folder, path)))
        log = LogSource(path=JOURNAL_FOLDER, options=LogOptions(mapping=sign))
        method = session.method.replace(settings=session.method.settings | {"estimate": "live"})
        self.session = with_fingerprints(folder, session).replace(name=folder.resolve().name, log=log, method=method)
        self._saver: Saver | None = None

    def save(self, session: Session) -> None:
        self.session = session
        self._saver = self._saver or Saver(self.folder)
        self._saver.save(session)

    def finish(self, rows: Recording | None) -> None:
        """With `rows`, they take the journal's place as the log."""
        session = self.session
        if rows is not None:
            write_plain_log(self.folder / LOG_FILE, rows)
            session = session.replace(log=LogSource(path=LOG_FILE))
        self.save(with_fingerprints(self.folder, session))

    def release(self) -> None:
        """Unlocks the session. If no sample came, it removes the folders that it made."""
        if self._saver is not None:
            self._saver.release()
            self._saver = None
            return
        with suppress(OSError):
            (self.folder / JOURNAL_FOLDER).rmdir()
            if not self._was_there:
                self.folder.rmdir()


def keep_live_run(folder: Path, progress: Progress = no_progress) -> Result:
    """Gives the session its first run, from its own files, as `run --set estimate=live` would make it."""
    session = read_session(folder)
    method, scoring = apply_settings(session.method.name, session.method.settings)
    loaded = load_walk(spec_of_session(folder, session), progress=progress)
    result = run_walk(loaded, method, seed=session.method.seed, scoring=scoring, keep_clouds=True, progress=progress)
    keep_run(folder, result)
    return result
