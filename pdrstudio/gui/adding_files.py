"""Adding a file to the open session: it is read in the background, and then added as one edit."""

from collections.abc import Callable
from functools import partial
from itertools import count
from pathlib import Path
from typing import TypeVar

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session.new_sources import Files, NewSources, read_new_sources, with_new_sources

T = TypeVar("T")
_numbers = count()

Then = Callable[[bool], object]
"""Called once a file is dealt with: with True if the files after it should still be opened."""


def nothing_follows(go_on: bool) -> None:
    """The `Then` of a file that came alone."""


def add_in_background(
    workspace: Workspace, kind: str, path: Path, read: Callable[[Progress], T], add: Callable[[T], object], then: Then
) -> None:
    """Calls `then` exactly once, since no other file opens until it has been called."""

    def done(content: T) -> None:
        try:
            add(content)
        finally:
            then(True)

    def failed(error: InputError) -> None:
        workspace.messages.problem(error)
        then(True)

    key = f"add {kind} {next(_numbers)}"  # a task that is replaced by one with its key would call nothing
    workspace.tasks.start(key, f"Reading {path.name}", read, done, failed, partial(then, False))


def add_video(workspace: Workspace, path: Path, then: Then = nothing_follows) -> None:
    """The file is opened first, so that one that is no video changes nothing."""

    def add(new_sources: NewSources) -> None:
        if workspace.edit("Add video", with_new_sources(workspace.session, workspace.folder, new_sources)):
            workspace.cameras.activate(workspace.session.cameras[-1].id)

    log = None if workspace.log.loading else workspace.log.value
    read = partial(read_new_sources, workspace.session, workspace.folder, Files(videos=[path]), log)
    add_in_background(workspace, "video", path, read, add, then)
