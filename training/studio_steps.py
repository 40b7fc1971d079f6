"""Fits the forest that tells steps from handling. Run `python -m training.studio_steps`.

Only `oxford` marks each step. The other sets are labelled by rule, from what their truth says about when the person
walked; a candidate that the rule cannot settle is left out. A third of the plain walks are also shown altered.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.ensemble import RandomForestClassifier

from pdrstudio.common.arrays import Floats, Ints, runs_of
from pdrstudio.tracking.steps.candidates import Candidates, walking_features
from pdrstudio.tracking.steps.studio import StudioSteps
from training.altered_walks import careless, in_short_bouts, slowed, without_gravity
from training.forest_export import forest_to_plain
from training.model_file import write_model
from training.real_walks import SETS, RealWalk, load_set

UNSETTLED = -1
PLAINLY_WALKED = ("brajdic", "ljubljana", "oxford", "ipin", "field")
STRIDE_LIKENESS_COLUMN = 18


@dataclass
class Example:
    walk: RealWalk
    found: Candidates
    features: Floats
    labels: Ints


def label(walk: RealWalk, found: Candidates, features: Floats) -> Ints:
    time_s, is_clear = found.time_s, found.height_mps2 > 0.4
    if walk.set_name == "oxford":
        steps_s = walk.true_step_times_s
        nearest_s = np.abs(time_s[:, None] + 0.1 - steps_s).min(axis=1)
        return np.where(nearest_s < 0.3, 1, np.where(nearest_s > 0.6, 0, UNSETTLED))
    if walk.set_name == "motionsense":
        return np.full(len(time_s), int(walk.cells["truth_activity"] != "still"))
    if walk.set_name == "brajdic":
        return _label_one_long_walk(found, features)
    if walk.set_name == "tyrex":
        speed_mps = np.hypot(*walk.true_move_m(time_s - 0.25, time_s + 0.25).T) / 0.5
        return np.where(speed_mps > 0.3, 1, np.where(speed_mps < 0.08, 0, UNSETTLED))
    start_s = float(walk.cells["start_t"]) if walk.set_name == "ipin" else -np.inf
    return np.where(time_s < start_s - 3, 0, np.where(is_clear & (time_s > start_s), 1, UNSETTLED))


def _label_one_long_walk(found: Candidates, features: Floats) -> Ints:
    """These logs hold a walk between two intervals of handling, so whatever is outside a long even run is handling."""
    labels = np.zeros(len(found.index), dtype=int)
    weaker_mps2 = np.minimum(found.height_mps2[1:], found.height_mps2[:-1])
    for start, end in runs_of((np.abs(np.log(found.relative_interval)) < 0.35) & (weaker_mps2 > 0.35)):
        if end - start >= 10 and np.median(features[start:end, STRIDE_LIKENESS_COLUMN]) > 0.7:
            labels[max(start - 1, 0) : end + 2] = UNSETTLED
            labels[start + 1 : end] = 1
    return labels


def fit(examples: list[Example]) -> RandomForestClassifier:
    features = np.vstack([example.features for example in examples])
    labels = np.concatenate([example.labels for example in examples])
    is_easy = (labels == 1) & (features[:, STRIDE_LIKENESS_COLUMN] > 0.75)
    kept = (labels != UNSETTLED) & (~is_easy | (np.arange(len(labels)) % 10 == 0))
    is_marked = np.concatenate([np.full(len(each.labels), each.walk.set_name == "oxford") for each in examples])
    weights = np.where(is_easy, 10, np.where(labels == 0, 2.5, 1) * np.where(is_marked, 3, 1))
    forest = RandomForestClassifier(32, max_leaf_nodes=140, min_samples_leaf=8, max_features=5, random_state=0)
    return forest.fit(features[kept], labels[kept], weights[kept])


def examples() -> list[Example]:
    walks = [walk for name in SETS for walk in load_set(name)[:: 3 if name == "ilc" else 1]]
    real = [example for walk in walks if (example := example_of(walk))]
    plain = [each for each in real if each.walk.set_name in PLAINLY_WALKED and np.sum(each.labels == 1) > 25]
    random = np.random.default_rng(0)
    altered = [altered for example in plain[::3] for altered in altered_examples(example, random)]
    return real + altered + [example_without_gravity(each) for each in real if each.walk.set_name == "brajdic"]


def example_without_gravity(example: Example) -> Example:
    """Such a log does not show the phone turning over, which is what otherwise gives handling away."""
    motion = without_gravity(example.walk.motion)
    found = StudioSteps().candidates(motion)
    nearest = np.abs(found.time_s[:, None] - example.found.time_s).argmin(axis=1)
    return Example(example.walk, found, walking_features(motion, found), example.labels[nearest])


def altered_examples(example: Example, random: np.random.Generator) -> Iterator[Example]:
    walk, steps_s = example.walk, example.found.time_s[example.labels == 1][:80]
    # A thigh that swings gently is a person fidgeting.
    for alter in (slowed, careless) if walk.true_mode == "pocket" else (slowed, careless, in_short_bouts):
        motion, altered_s = alter(walk.motion, steps_s, random)
        found = StudioSteps().candidates(motion)
        if len(found.index):
            is_step = np.abs(found.time_s[:, None] - altered_s).min(axis=1) * found.cadence_hz[found.index] < 0.2
            yield Example(walk, found, walking_features(motion, found), np.where(is_step, 1, UNSETTLED))


def example_of(walk: RealWalk) -> Example | None:
    found = StudioSteps().candidates(walk.motion)
    if len(found.index) == 0:
        return None
    features = walking_features(walk.motion, found)
    return Example(walk, found, features, label(walk, found, features))


def fitted(examples: list[Example]) -> dict[str, Any]:
    return forest_to_plain(fit(examples))


if __name__ == "__main__":
    write_model("studio_steps", fitted(examples()), list(SETS))
