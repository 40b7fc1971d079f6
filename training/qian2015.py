"""Rebuilds the forests and the generic length model of `qian2015`: `python -m training.qian2015`."""

import numpy as np
from scipy.optimize import nnls

from pdrstudio.common.arrays import Floats
from pdrstudio.tracking.context.qian2015 import gravity_features, motion_features, turn_rate_radps
from pdrstudio.tracking.length.qian2015 import CONTEXTS, coefficient_names, length_terms
from pdrstudio.tracking.steps.qian2015 import CrossingSteps
from training.labelled_steps import Labelled, fit_and_check, some_times_s, walks_carried_in
from training.model_file import write_model
from training.printing import show
from training.real_walks import FOLDS, RealWalk, load_set

TURNING_RADPS = np.radians(30.0)


def train_context() -> None:
    modes, level_states, pocket_states = [], [], []
    for walk, mode in walks_carried_in(CONTEXTS):
        time_s, activity = some_times_s(walk), walk.cells.get("truth_activity", "walking")
        if activity != "still":
            gravity = gravity_features(walk.motion, time_s)
            other_hand = gravity * [-1, 1, 1, 1, 1, 1]
            modes.append(Labelled(walk, np.vstack([gravity, other_hand]), np.full(2 * len(time_s), mode)))
        turns = (activity == "walking") & (turn_rate_radps(walk.motion, time_s) > TURNING_RADPS)
        states = Labelled(walk, motion_features(walk.motion, time_s), np.where(turns, "turning", activity))
        if not activity.startswith("stairs"):
            level_states.append(states)
        if mode == "pocket" and walk.recording.gyroscope_radps is not None:
            pocket_states.append(states)
    forests = {
        "mode": fit_and_check("mode", modes, leaves=50),
        "level_state": fit_and_check("state on the level", level_states, leaves=20),
        "pocket_state": fit_and_check("state in a pocket", pocket_states, leaves=80),
    }
    write_model("qian2015_context", forests, sorted({example.walk.set_name for example in modes}))


def mean_step(walk: RealWalk) -> tuple[Floats, float]:
    """The mean of the length terms over a walk of known distance, and the mean length."""
    steps = CrossingSteps().detect(walk.motion)
    terms = length_terms(walk.motion, steps)
    if walk.set_name == "ljubljana":
        return terms.mean(axis=0), float(walk.cells["truth_distance_m"]) / len(terms)
    truth = walk.true_positions
    inside = (steps.time_s > truth[0, 0]) & (steps.time_s < truth[-1, 0])
    return terms[inside].mean(axis=0), np.linalg.norm(np.diff(truth[:, 1:], axis=0), axis=1).sum() / inside.sum()


def fit_walking(walks: list[RealWalk]) -> Floats:
    """Rows of α, β, γ by mode. β falls from texting to pocket, as the paper demands; calling shares texting's row."""
    terms, lengths_m = (np.array(part) for part in zip(*map(mean_step, walks), strict=True))
    mode = np.array([("texting", "swinging", "pocket").index(walk.cells["truth_mode"]) for walk in walks])
    design = np.hstack([terms[:, :1], terms[:, 1:2] * (mode[:, None] <= np.arange(3)), np.eye(3)[mode]])
    fitted = nnls(design, lengths_m)[0]
    return np.column_stack([np.full(3, fitted[0]), np.cumsum(fitted[3:0:-1])[::-1], fitted[4:]])[[0, 0, 1, 2]]


def turning_share() -> float:
    """How long a step in a turn is against one on a straight, by motion capture."""
    lengths_m, turning = [], []
    for walk in load_set("tyrex"):
        steps = walk.steps
        lengths_m.append(np.linalg.norm(walk.true_move_m(steps.time_s - steps.duration_s, steps.time_s), axis=1))
        turning.append(turn_rate_radps(walk.motion, steps.time_s) > TURNING_RADPS)
    length_m, turns = np.concatenate(lengths_m), np.concatenate(turning)
    return min(1.0, float(length_m[turns].mean() / length_m[~turns].mean()))


def train_length() -> None:
    walks = [walk for walk in load_set("ljubljana") if walk.cells["role"] == "test" and walk.cells["group"] != "bag"]
    errors = []
    for fold in range(FOLDS):
        rows = fit_walking([walk for walk in walks if walk.fold != fold])
        for walk in (walk for walk in walks if walk.fold == fold):
            terms, length_m = mean_step(walk)
            errors.append(abs(terms @ rows[CONTEXTS.index(walk.cells["truth_mode"])] / length_m - 1))
    show("length: ljubljana distance error in people left out", 100 * float(np.mean(errors)), "%")

    rows, share = fit_walking(walks), turning_share()
    # The surveyors of `ilc` take far shorter steps at the same acceleration. The hand's model lies halfway between.
    surveyed = [mean_step(walk) for walk in load_set("ilc")[::10]]
    scale = np.median([length_m / (terms @ rows[0]) for terms, length_m in surveyed])
    show("length: ilc steps against the ljubljana model", 100 * float(scale), "%")
    rows[:2, 2] -= (1 - scale) / 2 * np.median([terms @ rows[0] for terms, _ in surveyed])
    coefficients = {}
    for mode, row in zip(CONTEXTS, rows, strict=True):
        for state, values in (("walking", row), ("turning", share * row)):
            coefficients |= dict(zip(coefficient_names(mode, state), values.round(5).tolist(), strict=True))
    write_model("qian2015_length", {"coefficients": coefficients}, ["ljubljana", "ilc", "tyrex"])


if __name__ == "__main__":
    train_context()
    train_length()
