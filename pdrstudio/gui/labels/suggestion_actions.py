"""The keys that ask a step detector or the video for heel strikes, and accept or reject what they offer."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from pdrstudio.common.progress import Progress
from pdrstudio.gui import ask
from pdrstudio.gui.actions import make_action, make_menu
from pdrstudio.gui.labels.labeller import Labeller
from pdrstudio.gui.labels.review import Review
from pdrstudio.gui.labels.video_actions import VideoActions
from pdrstudio.gui.video.analysis import Analyses
from pdrstudio.session.labels import StepLabel

if TYPE_CHECKING:
    from pdrstudio.recording.model import Recording

_TASK = "suggest heel strikes"


class SuggestionActions:
    def __init__(self, labeller: Labeller, analyses: Analyses, panel: QWidget) -> None:
        self._labeller, self._workspace, self._panel = labeller, labeller.workspace, panel
        action = partial(make_action, panel)
        in_range = "Those in the selection, or all when nothing is selected."
        self.review = review = Review(labeller)
        self.from_video = VideoActions(labeller, analyses, review, panel)
        self.accept = action("Accept the suggestion", partial(review.decide_here, True), icon="check", keys="A")
        self.reject = action("Reject the suggestion", partial(review.decide_here, False), icon="close", keys="X")
        self.accept_all = action(
            "Accept suggestions", partial(review.decide_selected, True), icon="check-all", keys="Shift+A", tip=in_range
        )
        self.from_detector = action(
            "Suggest with a step detector…", self._choose_detector, keys="Ctrl+D",
            tip="A report warns when a detector is scored on labels that it suggested.",
        )  # fmt: skip
        self.reject_all = action(
            "Reject suggestions", partial(review.decide_selected, False), keys="Shift+X", tip=in_range
        )
        self.next = action("Next suggestion", partial(review.go_to_next, 1), keys="J", tip="The uncertain ones first.")
        deciding = [self.accept, self.reject, self.accept_all, self.reject_all]
        self.changing = [*self.from_video.all, self.from_detector, *deciding]
        previous = action("Previous suggestion", partial(review.go_to_next, -1), keys="Shift+J")
        entries = [*self.from_video.all, self.from_detector, None, self.next, previous, *deciding]
        self.menu = make_menu(panel, "Suggestions", entries, "auto-fix")

    def _choose_detector(self) -> None:
        log = self._workspace.log.value
        if log is None:
            return self._labeller.show_status("A step detector needs the log.")

        def offer(names: list[str]) -> None:
            name = ask.choice(self._panel, "Suggest heel strikes", "Step detector:", names)
            if name is not None:
                work = partial(_detect, log.recording, name)
                self._workspace.tasks.start(_TASK, f"Finding steps with {name}", work, self.review.offer)

        self._workspace.tasks.start(_TASK, "Loading the step detectors", _detector_names, offer)


def _detector_names(progress: Progress) -> list[str]:
    from pdrstudio.tracking.catalogue import DEFAULT_METHOD, algorithms  # scipy is slow to import

    return sorted(algorithms("steps"), key=lambda name: name != DEFAULT_METHOD)


def _detect(recording: "Recording", name: str, progress: Progress) -> list[StepLabel]:
    """A paper's detector is given the signals as its own method prepares them."""
    from pdrstudio.tracking.catalogue import DEFAULT_METHOD, choose_method, methods
    from pdrstudio.tracking.pipeline import Walk, analyse_gait

    method = choose_method(name if name in methods() else DEFAULT_METHOD, {"steps": name})
    steps = analyse_gait(Walk(recording), method, progress=progress).steps
    return [StepLabel(time_s=time_s, origin=f"detector:{name}") for time_s in steps.time_s.tolist()]
