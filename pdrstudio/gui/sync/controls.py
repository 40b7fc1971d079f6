"""The changes that the sync panel makes. Each is one undoable edit of the active camera."""

from collections.abc import Hashable, Iterable

from pdrstudio.common.errors import InputError
from pdrstudio.gui.video.model import video_of
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session.edits import with_sync
from pdrstudio.video.clock import Anchor, Sync


def set_sync(workspace: Workspace, description: str, sync: Sync, merge_key: Hashable | None = None) -> None:
    if (camera := workspace.cameras.active) is not None:
        workspace.edit(description, with_sync(workspace.session, camera.id, sync), merge_key)


def shift_video(workspace: Workspace, by_s: float) -> None:
    if (camera := workspace.cameras.active) is not None:
        sync = camera.sync.shifted(by_s)
        set_sync(workspace, "Move video", sync)
        workspace.messages.status(f"Offset {sync.offset_s:.3f} s")


def set_anchors(workspace: Workspace, description: str, anchors: Iterable[Anchor], *, piecewise: bool) -> None:
    if (camera := workspace.cameras.active) is not None:
        with workspace.messages.reporting():
            set_sync(workspace, description, camera.sync.with_anchors(anchors, piecewise=piecewise))


def add_anchor(workspace: Workspace, anchor: Anchor) -> None:
    if (camera := workspace.cameras.active) is not None:
        sync = camera.sync
        set_anchors(workspace, "Add sync anchor", [*sync.anchors, anchor], piecewise=sync.piecewise)


def pair(workspace: Workspace) -> None:
    """The first call holds the frame on screen. The second pairs it with wherever the playhead has gone."""
    video = video_of(workspace)
    held, mark = video.held, video.mark_on_screen()
    workspace.playhead.pause()
    if held is not None:
        moment_s = workspace.playhead.time_s
        add_anchor(workspace, Anchor(frame=held.frame, video_time_s=held.video_time_s, log_time_s=moment_s))
        video.hold(None)
    elif mark is not None:
        video.hold(mark)
    else:
        workspace.messages.problem(InputError("Sync", "there is no frame at the playhead", "move it into the video"))
