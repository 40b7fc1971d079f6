"""The buttons of the findings that a better sync would fix."""

from collections.abc import Callable

from pdrstudio.common.findings import Finding
from pdrstudio.evaluation.checks import LABELS_OFF_RHYTHM, LABELS_OUTSIDE_LOG
from pdrstudio.gui.sync.controls import confirm_sync
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session.checks import LABELS_UNSYNCED, SYNC_UNCONFIRMED, VIDEO_UNSYNCED


def offer_remedies(workspace: Workspace, find_sync: Callable[[], object]) -> None:
    def activate_camera(finding: Finding) -> None:
        if any(camera.id == finding.subject for camera in workspace.cameras.all):
            workspace.cameras.activate(finding.subject or "")

    def show(finding: Finding) -> None:
        activate_camera(finding)
        workspace.panel_wanted.emit("sync")

    def find(finding: Finding) -> None:
        activate_camera(finding)
        find_sync()

    def confirm(finding: Finding) -> None:
        activate_camera(finding)
        workspace.cameras.preview(None)
        confirm_sync(workspace)

    for check in (LABELS_UNSYNCED, VIDEO_UNSYNCED):
        workspace.findings.offer(check, "Find the sync", find)
    workspace.findings.offer(SYNC_UNCONFIRMED, "Confirm the sync", confirm)
    for check in (LABELS_OFF_RHYTHM, LABELS_OUTSIDE_LOG):
        workspace.findings.offer(check, "Look at the sync", show)
