"""How well two label sets agree on the heel strikes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from pdrstudio.evaluation.spans import within
from pdrstudio.evaluation.steps import StepMatch, match_steps
from pdrstudio.session.labels import LabelSet
from pdrstudio.truth import Span


@dataclass(frozen=True, eq=False)
class Agreement:
    """In `match`, the first set stands as the truth. `same_foot` counts the pairs in which both name a foot."""

    first: str
    second: str
    match: StepMatch
    same_foot: tuple[int, int]

    def figures(self) -> dict[str, str]:
        match = self.match
        figures = {
            "F1": f"{match.f1:.3f}",
            "Paired heel strikes": str(len(match.true_s)),
            "Only in the first": str(len(match.missed_s)),
            "Only in the second": str(len(match.false_s)),
        }
        differences_ms = 1000 * match.timing_error_s
        if len(differences_ms):
            figures["Second minus first, mean ± SD"] = f"{differences_ms.mean():+.0f} ± {differences_ms.std():.0f} ms"
            figures["Mean absolute difference"] = f"{np.abs(differences_ms).mean():.0f} ms"
            figures["Largest difference"] = f"{np.abs(differences_ms).max():.0f} ms"
        if self.same_foot[1]:
            figures["Same foot"] = f"{self.same_foot[0]} of {self.same_foot[1]}"
        return figures


def agreement(first: LabelSet, second: LabelSet) -> Agreement:
    """Pairs them one to one, allowing no lag. What either set leaves out of scoring is left out of both."""
    intervals = (*first.intervals, *second.intervals)
    left_out = [Span(each.start_s, each.end_s) for each in intervals if each.kind == "left_out"]
    first_s, second_s = (np.array([step.time_s for step in labels.steps]) for labels in (first, second))
    match = match_steps(second_s[~within(left_out, second_s)], first_s[~within(left_out, first_s)], lags_s=np.zeros(1))
    pairs = zip(np.searchsorted(first_s, match.true_s), np.searchsorted(second_s, match.found_s), strict=True)
    feet = [(first.steps[one].foot, second.steps[other].foot) for one, other in pairs]
    named = [one == other for one, other in feet if "unknown" not in (one, other)]
    return Agreement(first.name, second.name, match, (sum(named), len(named)))


def agreements(label_sets: Sequence[LabelSet]) -> list[Agreement]:
    """For every two sets that hold heel strikes."""
    return [agreement(*pair) for pair in combinations([labels for labels in label_sets if labels.steps], 2)]
