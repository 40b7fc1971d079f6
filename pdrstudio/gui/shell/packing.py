"""Packing the open session or study, for another machine."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from pdrstudio.common.progress import Progress
from pdrstudio.gui import ask
from pdrstudio.gui.library import file_name_for
from pdrstudio.gui.tasks import EXPORT
from pdrstudio.gui.workspace import Workspace

if TYPE_CHECKING:
    from pdrstudio.runs.studies.study import Recipe, Study

_WITH, _WITHOUT = "With the video", "Without the video"


def pack_what_is_open(workspace: Workspace, study: "Study | None", parent: QWidget) -> None:
    """The session if one is open, and otherwise the study."""
    packed: Path | Recipe
    if workspace.editor is not None:
        packed, name, has_video = workspace.folder, workspace.session.name, bool(workspace.session.cameras)
        workspace.editor.save()
    elif study is not None:
        packed, name, has_video = study.recipe, study.title, any(walk.is_synced is not None for walk in study.walks)
    else:
        return
    question = "A video makes the pack large, and may show people. The labels and scores are the same without it."
    if (answer := ask.choose_button(parent, "Pack", question, [_WITH, _WITHOUT]) if has_video else _WITH) is None:
        return
    if (out := ask.file_to_save(parent, "Pack", f"{file_name_for(name)}.zip", "Zip archive (*.zip)")) is None:
        return

    def write(progress: Progress) -> list[str]:
        from pdrstudio.runs.packs.packing import pack

        return pack(packed, out, videos=answer == _WITH, force=True, progress=progress)  # the file dialog has asked

    def wrote(lacking: list[str]) -> None:
        workspace.messages.status(f"Wrote {out}. It opens by a drop on the window.")
        if lacking:
            workspace.messages.problem(" ".join(lacking[:3]) + " And more." * (len(lacking) > 3))

    workspace.tasks.start(f"{EXPORT} {out}", f"Packing {name}", write, wrote)
