"""Asking before the pose model is fetched."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from pdrstudio.gui import ask
from pdrstudio.gui.video.analysis import Analyses
from pdrstudio.gui.video.clip import Clip
from pdrstudio.video.body import weights

DOWNLOAD, FROM_FILE, WITHOUT = "Download", "Choose a file…", "Go on without"
_TITLE = "Pose model"
_WITHOUT_MEANS = "Without it, heel strikes are found only in a side view from a fixed camera, and not their foot."


def with_body(
    analyses: Analyses,
    parent: QWidget,
    clip: Clip,
    then: Callable[[], object],
    without: Callable[[], object] | None = None,
) -> None:
    """Calls `then` once the clip has its body. `without` is offered to whoever does not want the model."""
    workspace = analyses.video.workspace

    def follow(*_: object) -> None:
        if clip in analyses.video.clips.values():  # it may have gone during the download
            analyses.follow_body(clip, then)

    if clip.body is not None or weights.find_weights() is not None:
        return follow()
    workspace.playhead.pause()
    question = f"Following the walker's body needs a pose model. {weights.ABOUT}"
    if without is None:
        answer = ask.choose_button(parent, _TITLE, question, [DOWNLOAD, FROM_FILE])
    else:
        answer = ask.choose_button(parent, _TITLE, f"{question}\n\n{_WITHOUT_MEANS}", [DOWNLOAD, FROM_FILE, WITHOUT])
    if answer == DOWNLOAD:
        workspace.tasks.start("pose model", "Getting the pose model", weights.download_weights, follow)
    elif answer == FROM_FILE:
        path = ask.file_to_open(parent, _TITLE, f"The pose model, or its package ({' '.join(weights.FILE_PATTERNS)})")
        if path is not None:
            workspace.tasks.start("pose model", f"Reading {path.name}", lambda _: weights.adopt_weights(path), follow)
    elif answer == WITHOUT and without is not None:
        without()
