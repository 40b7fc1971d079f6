"""A neural network with one hidden layer, stored as plain numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.bundled import trained_model

MAX_DEVIATIONS = 3.5  # input unlike anything it was fitted on must not push the output far


@dataclass(frozen=True, eq=False)
class Network:
    """Inputs are standardised, then pass both straight to the output and through the hidden layer."""

    mean: Floats
    sd: Floats
    weights: Mapping[str, Floats]

    def __call__(self, features: Floats) -> Floats:
        return forward(self.weights, self.standardise(features))

    def standardise(self, features: Floats) -> Floats:
        return np.clip((features - self.mean) / self.sd, -MAX_DEVIATIONS, MAX_DEVIATIONS)


def forward(weights: Mapping[str, Any], inputs: Floats) -> Any:
    """Written in operators alone, so that the training scripts can differentiate this very function."""
    hidden = inputs @ weights["hidden"] + weights["hidden_bias"]
    return (hidden / (1 + hidden * hidden) ** 0.5) @ weights["output"] + inputs @ weights["direct"] + weights["bias"]


@cache
def trained_network(model_name: str, key: str) -> Network:
    stored = trained_model(model_name)[key]
    weights = {name: np.array(values) for name, values in stored["weights"].items()}
    return Network(np.array(stored["mean"]), np.array(stored["sd"]), weights)
