"""The changes that the sync panel makes. Each is one undoable edit of the active camera."""

from collections.abc import Hashable, Iterable

from pdrstudio.common.errors import InputError
from pdrstudio.gui.video.model import VideoModel
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session.edits import with_sync
from pdrstudio.video.clock import Anchor, Sync


def set_sync(workspace: Workspace, description: str, sync: Sync, merge_key: Hashable | None = None) -> None:
    camera = workspace.cameras.active
    if camera is not None and workspace.edit(description, with_sync(workspace.session, camera.id, sync), merge_key):
        workspace.cameras.preview(None)
        workspace.messages.status(f"The video starts at {workspace.playhead.text_of(sync.offset_s)} of the log.")


def shown_sync(workspace: Workspace) -> Sync:
    """The active camera's, or the one that is previewed for it."""
    return Sync() if workspace.cameras.active is None else workspace.cameras.shown_sync(workspace.cameras.active)


def shift_video(workspace: Workspace, by_s: float) -> None:
    set_sync(workspace, "Move video", shown_sync(workspace).shifted(by_s))


def confirm_sync(workspace: Workspace) -> None:
    """A confirmed offset counts as set by hand."""
    sync = shown_sync(workspace)
    set_sync(workspace, "Confirm the sync", sync.shifted(0.0).replace(reference=sync.reference))


def set_anchors(workspace: Workspace, description: str, anchors: Iterable[Anchor], *, piecewise: bool) -> None:
    if (camera := workspace.cameras.active) is not None:
        with workspace.messages.reporting():
            set_sync(workspace, description, camera.sync.with_anchors(anchors, piecewise=piecewise))


def add_anchor(workspace: Workspace, anchor: Anchor) -> None:
    if (camera := workspace.cameras.active) is not None:
        sync = camera.sync
        set_anchors(workspace, "Add sync anchor", [*sync.anchors, anchor], piecewise=sync.piecewise)


def pair(video: VideoModel) -> None:
    """The first call holds the frame on screen. The second pairs it with wherever the playhead has gone."""
    workspace = video.workspace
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
