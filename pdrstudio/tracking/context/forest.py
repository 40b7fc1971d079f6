"""Evaluating a random forest that is stored as plain numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pdrstudio.common.arrays import Floats, Ints, Words


@dataclass(frozen=True, eq=False)
class Forest:
    """The nodes of all trees in one list, each tree in pre-order, so that a left child follows its parent.

    `feature` is -1 at a leaf. `link` is a split's right child, or a leaf's row in `votes`.
    """

    classes: Words
    roots: Ints
    feature: Ints
    threshold: Floats
    link: Ints
    votes: Floats

    @classmethod
    def from_plain(cls, stored: Mapping[str, Any]) -> "Forest":
        return cls(*(np.array(stored[key]) for key in ("classes", "roots", "feature", "threshold", "link", "votes")))

    def probabilities(self, features: Floats) -> Floats:
        """One row of features in, one row of class probabilities out."""
        nodes = np.tile(self.roots, len(features))
        rows = np.repeat(np.arange(len(features)), len(self.roots))
        active = np.flatnonzero(self.feature[nodes] >= 0)
        while len(active):
            at = nodes[active]
            goes_left = features[rows[active], self.feature[at]] <= self.threshold[at]
            nodes[active] = np.where(goes_left, at + 1, self.link[at])
            active = active[self.feature[nodes[active]] >= 0]
        votes = self.votes[self.link[nodes]].reshape(len(features), len(self.roots), len(self.classes)).sum(axis=1)
        return votes / votes.sum(axis=1, keepdims=True)

    def predict(self, features: Floats) -> Words:
        return self.classes[self.probabilities(features).argmax(axis=1)]
