"""Where the findings fall on the time axis."""

from PySide6.QtCore import QRectF

from pdrstudio.common.findings import Finding
from pdrstudio.gui.signals.axis import TimeAxis
from pdrstudio.gui.signals.drawing import span_box
from pdrstudio.gui.workspace import Workspace

_WIDEST_SHARE = 0.9  # a finding about the whole walk points at nothing


def finding_boxes(workspace: Workspace, axis: TimeAxis, top: float, height: float) -> list[tuple[Finding, QRectF]]:
    """Those in view, the worst last, so that it is drawn on top."""
    widest_s = _WIDEST_SHARE * (workspace.playhead.end_s - workspace.playhead.start_s)
    boxes = [
        (finding, span_box(axis, finding.start_s, finding.end_s, top, height))
        for finding in reversed(workspace.findings.all)
        if finding.start_s is not None and finding.end_s is not None and finding.end_s - finding.start_s < widest_s
    ]
    return [(finding, box.adjusted(-1, 0, 1, 0)) for finding, box in boxes if not box.isEmpty()]
