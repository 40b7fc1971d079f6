"""Fits the mode and activity networks. Run `python -m training.studio_context`."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import autograd.numpy as anp
import numpy as np
from scipy.spatial.transform import Rotation

from pdrstudio.common.arrays import Floats
from pdrstudio.common.vocabulary import MODES
from pdrstudio.tracking.context.stride_features import activity_features, mode_features
from pdrstudio.tracking.context.studio import GAITS
from pdrstudio.tracking.network import Network
from pdrstudio.tracking.stages import Steps
from pdrstudio.tracking.strides import Strides
from training.altered_walks import held, on_a_swinging_arm, read_at
from training.model_file import write_model
from training.network_fitting import fit_network, network_to_plain
from training.real_walks import SETS, RealWalk, load_set

MODE_SETS = (*SETS, "oxiod_room", "ridi", "humolire", "asle")
# In the phone's axes
UP_AT_THE_EAR = (0.62, 0.72, -0.15)
AHEAD_AT_THE_EAR = (0.75, -0.6, 0.2)


@dataclass
class Example:
    walk: RealWalk
    features: Floats
    label: str
    is_turned: bool = False


def mode_examples(walk: RealWalk, random: np.random.Generator) -> Iterator[Example]:
    """The walk itself, and copies with the phone at other angles, so that the few angles recorded are not learned."""
    yield Example(walk, mode_features(walk.strides), walk.true_mode)
    for mode, turn in other_angles(walk, random):
        yield Example(walk, mode_features(walk.strides_turned_by(turn)), mode, is_turned=True)
    if walk.true_mode == "texting":
        motion, steps_s = on_a_swinging_arm(walk.motion, walk.steps.time_s, random)
        yield Example(walk, mode_features(Strides(motion, Steps(steps_s))), "swinging", is_turned=True)


def other_angles(walk: RealWalk, random: np.random.Generator) -> Iterator[tuple[str, Rotation]]:
    mode = walk.true_mode
    if mode in ("swinging", "bag"):
        yield mode, Rotation.random(rng=random)
    elif mode == "pocket":
        yield mode, Rotation.from_euler("zy", 180 * random.integers(2, size=2) + random.normal(0, 15, 2), degrees=True)
    elif mode == "texting":
        # An arm steadies the phone alike whether it lies flat or stands upright, as for filming or following a map.
        for tilt_deg in (random.uniform(60, 92), random.uniform(-5, 15), random.uniform(5, 80)):
            grip = Rotation.from_euler("z", 90 * random.choice([0, 0, 1, 2, 3]), degrees=True)
            yield mode, grip * read_at(walk.strides, tilt_deg, random)
        # The only calls on record are at a stroll. A phone held at the ear is about as steady as one held in front.
        yield "calling", held(walk.strides, random.normal(UP_AT_THE_EAR, 0.1), random.normal(AHEAD_AT_THE_EAR, 0.25))


def fit(examples: list[Example], classes: tuple[str, ...]) -> Network:
    sizes = [len(example.features) for example in examples]
    labels = np.repeat([classes.index(example.label) for example in examples], sizes)
    groups = [(example.walk.set_name, example.label, example.is_turned) for example in examples]
    walks_in, groups_in = Counter(groups), Counter(label for _, label, _ in set(groups))
    chance = [
        (0.4 if group[2] else 1.0) / size / (walks_in[group] * groups_in[group[1]]) ** 0.5
        for group, size in zip(groups, sizes, strict=True)
    ]

    def cross_entropy(scores, rows):
        return anp.mean(anp.log(anp.exp(scores).sum(axis=1)) - scores[np.arange(len(rows)), labels[rows]])

    return fit_network(
        np.vstack([example.features for example in examples]),
        cross_entropy,
        outputs=len(classes),
        hidden=32,
        decay=3e-4,
        batch=256,
        chance=np.repeat(chance, sizes),
        input_noise=0.35,
    )


def examples() -> list[Example]:
    """Those of the mode and those of the activity, which their labels tell apart."""
    random = np.random.default_rng(0)
    walks = [walk for name in MODE_SETS for walk in load_set(name)[:: 8 if name == "ilc" else 1]]
    walks = [walk for walk in walks if walk.true_mode and len(walk.steps.time_s) > 2]
    gaits = [
        Example(walk, activity_features(walk.strides), walk.cells.get("truth_activity", "walking"))
        for walk in walks
        if walk.true_mode == "pocket" and walk.recording.gyroscope_radps is not None
    ]
    return gaits + [example for walk in walks for example in mode_examples(walk, random)]


def fitted(examples: list[Example]) -> dict[str, Any]:
    return {
        name: network_to_plain(fit([example for example in examples if example.label in classes], classes))
        for name, classes in (("mode", MODES), ("gait", GAITS))
    }


if __name__ == "__main__":
    write_model("studio_context", fitted(examples()), list(MODE_SETS))
