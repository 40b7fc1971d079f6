"""Labels from the video: finding heel strikes, choosing the walker, and leaving out the time with none in view."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding
from pdrstudio.common.numerals import counted
from pdrstudio.gui import ask
from pdrstudio.gui.actions import make_action
from pdrstudio.gui.labels.labeller import Labeller
from pdrstudio.gui.labels.review import Review
from pdrstudio.gui.video.analysis import Analyses
from pdrstudio.gui.video.clip import Clip
from pdrstudio.gui.video.pose_model import with_body
from pdrstudio.recording.model import Recording
from pdrstudio.session import body_labels, edits
from pdrstudio.session.labels import FrameMark, Point
from pdrstudio.session.video_findings import AnalysedVideo
from pdrstudio.video import checks
from pdrstudio.video.camera import Camera, Marker
from pdrstudio.video.strikes import Strikes

NO_WALKER = "no walker in view"
_OTHER_PERSON_SHARE = 0.25  # of the strikes, unmatched. Following the same person again changes fewer


class VideoActions(QObject):
    def __init__(self, labeller: Labeller, analyses: Analyses, review: Review, panel: QWidget) -> None:
        super().__init__(panel)
        self._labeller, self._review, self._panel = labeller, review, panel
        self._workspace = workspace = labeller.workspace
        self._video, self._analyses = analyses.video, analyses
        action = partial(make_action, panel)
        self.suggest = action(
            "Find the steps in the video", self._suggest, icon="motion-play-outline", keys=("Shift+D", "Ctrl+Shift+D"),
            tip="Follows the walker's body, and suggests heel strikes with their feet. It uses no sensor.",
        )  # fmt: skip
        self.choose_walker = action(
            "Click the walker", self._ask_for_walker, icon="account-search-outline", keys="Shift+E",
            tip="Where several people are in view.",
        )  # fmt: skip
        self.leave_out = action(
            "Leave out where no walker is in view", self._leave_out, icon="eye-off-outline", keys="Shift+U",
            tip="Also the parts of the log before and after the video. Steps detected there would count as false.",
        )  # fmt: skip
        self.all = [self.suggest, self.choose_walker, self.leave_out]
        findings = workspace.findings
        findings.follow(
            self._findings, self._analyses.changed, self._video.changed, labeller.changed, workspace.log.changed
        )
        for check, title, remedy in (
            (checks.WALKER_UNSEEN, "Leave out of scoring", self._leave_out),
            (checks.SEVERAL_PEOPLE, "Click the walker", self._ask_for_walker),
            (checks.NEEDS_SIDE_VIEW, "Use the pose model", self._suggest),
        ):
            findings.offer(check, title, partial(self._apply_remedy, remedy))

    @property
    def _recording(self) -> Recording | None:
        return None if self._workspace.log.value is None else self._workspace.log.value.recording

    def _apply_remedy(self, remedy: Callable[[], object], finding: Finding) -> None:
        self._workspace.cameras.activate(finding.subject or "")
        remedy()

    def _clip(self) -> Clip | None:
        if self._video.reader is None:
            self._labeller.show_status("Add a video of the walker first.")
            return None
        return self._video.clip

    def _suggest(self, *, is_new_walker: bool = False) -> None:
        if (clip := self._clip()) is None:
            return
        if self._workspace.session.labels.locked:
            return self._labeller.show_status("This label set is locked. Unlock it, or add a new one.")
        self._video.stop_picking()
        offer = partial(self._offer, clip, is_new_walker)
        with_body(
            self._analyses, self._panel, clip, offer, partial(self._analyses.find_strikes_from_motion, clip, offer)
        )

    def _offer(self, clip: Clip, is_new_walker: bool) -> None:
        if clip.strikes is None:
            return
        if clip.body is not None and not clip.body.seen.any():
            way_out = "click the walker (Shift+E) if one is in view, or label the steps by eye"
            return self._workspace.messages.problem(
                InputError(Path(clip.camera.path).name, "no walker was found", way_out)
            )
        if is_new_walker:
            self._drop_other_person(clip.camera, clip.strikes)
        session = self._workspace.session
        if clip.body is not None:
            with self._workspace.messages.reporting():
                session = body_labels.with_walker_positions(session, clip.camera, clip.body)
        hints = {
            checks.SEVERAL_PEOPLE.code: " Several people are in view: if this is the wrong one, Shift+E chooses.",
            checks.NEEDS_SIDE_VIEW.code: " With no pose model they hold only for a side view.",
        }
        hint = "".join(hints.get(finding.code, "") for finding in clip.strikes.findings)
        self._review.offer(body_labels.suggestions_of(clip.strikes, clip.camera), session, hint)

    def _drop_other_person(self, camera: Camera, strikes: Strikes) -> None:
        accepted = body_labels.steps_from(self._workspace.session.labels.replace(suggestions=()), camera)
        unmatched = body_labels.count_unmatched(accepted, strikes)
        question = f"{unmatched} of the {len(accepted)} heel strikes that you accepted do not fit this person's."
        if unmatched > _OTHER_PERSON_SHARE * len(accepted) and ask.confirm(
            self._panel, "Another walker", question, "Remove all that came from this video"
        ):
            session = body_labels.without_labels_from(self._workspace.session, camera)
            self._workspace.edit("Remove the other person's labels", session)

    def _ask_for_walker(self) -> None:
        if self._clip() is not None:
            self._workspace.playhead.pause()
            self._video.pick("Click the walker's hips, in a frame that shows the whole body.", self._take_walker)

    def _take_walker(self, mark: FrameMark, pixel: Point) -> None:
        self._video.stop_picking()
        if (camera := self._workspace.cameras.active) is not None:
            chosen = camera.replace(walker=Marker(frame=mark.frame, pixel=pixel))
            self._workspace.edit("Choose the walker", edits.with_camera(self._workspace.session, chosen))
            self._suggest(is_new_walker=True)

    def _leave_out(self) -> None:
        if (clip := self._clip()) is None:
            return
        watched = _watched(clip)
        gaps = [] if watched is None else watched.open_gaps(self._workspace.session.labels, self._recording)
        if not gaps:
            return self._labeller.show_status("The video misses nothing that is scored.")
        total_s = sum(end[0] - start[0] for start, end in gaps)
        status = f"Left out {total_s:.1f} s with no walker in view, in {counted(len(gaps), 'part')}."
        session = edits.with_left_out(self._workspace.session, gaps, NO_WALKER, body_labels.ORIGIN)
        self._labeller.commit("Leave out where no walker is in view", session, status)

    def _findings(self) -> Iterator[Finding]:
        for watched in filter(None, map(_watched, self._video.clips.values())):
            yield from watched.findings(self._workspace.session.labels, self._recording)


def _watched(clip: Clip) -> AnalysedVideo | None:
    """Until its strikes are known, the walker counts as seen throughout."""
    return (
        None
        if clip.reader is None
        else AnalysedVideo(clip.camera, clip.reader.times_s, clip.strikes or Strikes(()), clip.body)
    )
