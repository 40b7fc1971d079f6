"""Going through suggested heel strikes, the uncertain ones first."""

import numpy as np

from pdrstudio.common.numerals import counted
from pdrstudio.gui.labels.labeller import SAME_STEP_S, Labeller
from pdrstudio.session import edits
from pdrstudio.session.document import Session
from pdrstudio.session.labels import StepLabel


class Review:
    def __init__(self, labeller: Labeller) -> None:
        self._labeller, self._workspace = labeller, labeller.workspace

    def offer(self, found: list[StepLabel], session: Session | None = None, hint: str = "") -> None:
        """Replaces the suggestions, in `session` if that is given, and goes to the first uncertain one."""
        labeller = self._labeller
        steps_s = labeller.index.step_times_s
        fresh = [step for step in found if labeller.nearest_among(steps_s, step.time_s, SAME_STEP_S) is None]
        uncertain = [step for step in fresh if step.needs_review]
        known = f", besides {len(found) - len(fresh)} labelled already" if len(fresh) < len(found) else ""
        how = " J goes to the next, A accepts, X rejects and Shift+A accepts all." if fresh else ""
        if uncertain:
            how = f" Uncertain, and shown first: {len(uncertain)}. A accepts and X rejects."
        status = f"{counted(len(fresh), 'heel strike')} suggested{known}.{how}{hint}"
        session = edits.with_suggestions(session or self._workspace.session, fresh)
        is_waiting = self._workspace.phase == "label" and not labeller.playhead.playing
        if labeller.commit("Suggest heel strikes", session, status) and uncertain and is_waiting:
            labeller.go_to(uncertain[0])

    def go_to_next(self, direction: int) -> None:
        queue = self._queue()
        if not queue:
            return self._labeller.show_status("There are no suggestions. Shift+D finds some in the video.")
        place = self._labeller.next_among(np.array([step.time_s for step in queue]), direction)
        self._labeller.playhead.pause()
        self._labeller.go_to(queue[(0 if direction > 0 else -1) if place is None else place])

    def decide(self, suggestions: list[StepLabel], accept: bool) -> bool:
        """One that is accepted by itself has been looked at, and is no longer uncertain."""
        session = edits.without_suggestions(self._workspace.session, suggestions)
        what = f"{len(suggestions)} suggestions"
        if len(suggestions) == 1:
            what = f"the suggestion at {self._labeller.playhead.text_of(suggestions[0].time_s, 2)}"
            suggestions = [suggestions[0].replace(confidence=None)]
        session = edits.with_labels(session, suggestions if accept else [])
        left = session.labels.suggestions
        uncertain = sum(step.needs_review for step in left)
        rest = f"{len(left)} left" + (f", {uncertain} of them uncertain" if uncertain else "")
        if not uncertain and any(step.confidence is not None for step in left):
            rest = f"none is uncertain now, and Shift+A accepts the other {len(left)}"
        status = f"{'Accepted' if accept else 'Rejected'} {what}; {rest}."
        return self._labeller.commit(f"{'Accept' if accept else 'Reject'} {what}", session, status)

    def decide_here(self, accept: bool) -> None:
        """Decides on the one at the playhead and goes on to the next. With none there, it only goes on."""
        labeller = self._labeller
        place = labeller.nearest_among(labeller.index.times_s("suggestions"), labeller.playhead.time_s)
        if place is None:
            return self.go_to_next(1)
        decided = labeller.index.labels.suggestions[place]
        if self.decide([decided], accept) and not labeller.playhead.playing:
            queue = self._queue()
            later = [step for step in queue if step.time_s >= decided.time_s]
            if following := later or (queue if decided.needs_review else []):
                labeller.go_to(following[0])

    def decide_selected(self, accept: bool) -> None:
        first_s, last_s = self._workspace.playhead.selection_s or (float("-inf"), float("inf"))
        chosen = [each for each in self._workspace.session.labels.suggestions if first_s <= each.time_s <= last_s]
        if chosen:
            self.decide(chosen, accept)
        else:
            self._labeller.show_status("There are no suggestions here.")

    def _queue(self) -> list[StepLabel]:
        suggestions = self._labeller.index.labels.suggestions
        return [step for step in suggestions if step.needs_review] or list(suggestions)
