"""Fits the step length network. Run `python -m training.studio_length`."""

from dataclasses import dataclass
from typing import Any

import autograd.numpy as anp
import numpy as np
from autograd.extend import defvjp, primitive
from scipy import sparse

from pdrstudio.common.arrays import Floats
from pdrstudio.fitting.stretches import Stretches, stretches_of
from pdrstudio.tracking.context.studio import StudioContext
from pdrstudio.tracking.heading.studio import StudioHeading
from pdrstudio.tracking.length.studio import (
    GENERAL_FEATURES,
    length_features,
    rise_term,
    usual_length_m,
)
from pdrstudio.tracking.network import Network
from pdrstudio.tracking.profile import Profile
from pdrstudio.tracking.stages import Gait
from pdrstudio.truth import Truth
from training.model_file import write_model
from training.network_fitting import fit_network, network_to_plain
from training.real_walks import RealWalk, load_set

SHARES = {
    "ilc": 3.5,
    "ljubljana": 2.0,
    "ipin": 0.6,
    "tyrex": 0.1,
    "field": 0.2,
    "oxiod_room": 0.4,
    "oxiod_office": 0.4,
    "ridi": 0.7,
    "humolire": 0.4,
    "asle": 0.4,
    "wde": 0.2,
}


@dataclass
class Example:
    walk: RealWalk
    features: Floats
    rise_term: Floats
    is_run: bool
    usual_m: float
    stretches: Stretches


@primitive
def sparse_product(matrix, vector):
    return matrix @ vector


defvjp(sparse_product, None, lambda _, matrix, vector: lambda gradient: matrix.T @ gradient)


def example_of(walk: RealWalk) -> Example | None:
    context = StudioContext().classify(walk.motion, walk.steps)
    headings = StudioHeading().orient(Gait(walk.motion, walk.steps, context, Profile()))
    distance_m = walk.cells.get("truth_distance_m")
    truth = Truth(distance_m=float(distance_m)) if distance_m else Truth(positions=walk.true_positions)
    stretches = stretches_of(walk.steps, headings.heading_rad, truth)
    usual_m = usual_length_m(float(walk.cells.get("height_m") or 0))
    strides = walk.strides
    features, is_run = length_features(strides)[:, GENERAL_FEATURES], strides.running_share.mean() > 0.5
    return stretches and Example(walk, features, rise_term(strides), is_run, usual_m, stretches)


def fit(examples: list[Example]) -> Network:
    shares = sparse.block_diag([example.stretches.shares * example.usual_m for example in examples], format="csr")
    north, east = shares.real, shares.imag
    true_m = np.abs(np.concatenate([example.stretches.true_m for example in examples]))
    set_names = np.array([example.walk.set_name for example in examples for _ in example.stretches.true_m])
    weights = np.minimum(true_m, 25)
    for name, share in SHARES.items():
        weights[set_names == name] *= share / max(weights[set_names == name].sum(), 1)

    def loss(log_ratio, _rows):
        ratio = anp.exp(log_ratio[:, 0])
        error = anp.log((sparse_product(north, ratio) ** 2 + sparse_product(east, ratio) ** 2) / true_m**2) / 2
        return anp.sqrt(error**2 + 0.05**2) @ weights

    features = np.vstack([example.features for example in examples])
    return fit_network(features, loss, outputs=1, hidden=6, decay=6e-3, rounds=100, batch=None)


def running_gain(examples: list[Example]) -> float:
    found_m = sum(abs(example.stretches.shares @ example.rise_term).sum() * example.usual_m for example in examples)
    return round(float(sum(abs(example.stretches.true_m).sum() for example in examples) / found_m), 3)


def examples() -> list[Example]:
    walks = [walk for name in SHARES for walk in load_set(name)[:: 2 if name == "ilc" else 1]]
    return [example for walk in walks if len(walk.steps.time_s) and (example := example_of(walk))]


def fitted(examples: list[Example]) -> dict[str, Any]:
    walks, runs = ([example for example in examples if example.is_run == is_run] for is_run in (False, True))
    return {"network": network_to_plain(fit(walks)), "running_gain": running_gain(runs)}


if __name__ == "__main__":
    write_model("studio_length", fitted(examples()), list(SHARES))
