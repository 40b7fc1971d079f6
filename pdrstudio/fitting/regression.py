"""Fitting step lengths so that they add up to the true stretches."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import least_squares

from pdrstudio.common.arrays import Floats
from pdrstudio.fitting.stretches import Stretches
from pdrstudio.tracking.length.personal import Term

WALK_SD = 0.02  # of the logarithm of a walk's length, when its truth is good
SCALE_SD = 0.3  # how far a person's steps tend to lie from a generic model's
TERM_SD_M = 0.1  # and how much more one term's share of a step may differ


class LinearEvidence(NamedTuple):
    """One walk, as one length algorithm sees it."""

    stretches: Stretches
    length_m: Floats
    terms: Mapping[str, Term]


def robust_fit(stretches: Sequence[Stretches], lengths_m: Callable[[Floats], Floats], prior_sd: Floats) -> Floats:
    """Changes to a model's coefficients, with a zero-mean Gaussian prior. `lengths_m` gives all the walks' steps."""
    shares = sparse.block_diag([each.shares for each in stretches], format="csr")
    true_m = np.concatenate([np.abs(each.true_m) for each in stretches])
    # The stretches of a walk overlap and share its errors, so each walk counts once, its long stretches most.
    weight = np.sqrt(np.concatenate([abs(each.true_m) / abs(each.true_m).sum() for each in stretches]))

    def residuals(changes: Floats) -> Floats:
        error = np.log(np.maximum(np.abs(shares @ lengths_m(changes)), 1e-3) / true_m)
        softened = error / (1 + (error / 0.1) ** 2) ** 0.25
        return np.concatenate([weight * softened / WALK_SD, changes / prior_sd])

    return least_squares(residuals, np.zeros(len(prior_sd)), x_scale=prior_sd, ftol=1e-5).x


def linear_coefficients(evidence: Sequence[LinearEvidence]) -> dict[str, float]:
    """One scale for the walker moves all the coefficients, so a mode that was never walked gains too."""
    names = list(evidence[0].terms)
    generic = np.array([evidence[0].terms[name].generic for name in names])
    terms = np.vstack([np.column_stack([walk.terms[name].per_step for name in names]) for walk in evidence])
    length_m = np.concatenate([walk.length_m for walk in evidence])
    terms[~np.isclose(terms @ generic, length_m)] = 0  # on stairs, or held within bounds
    seen = np.flatnonzero(terms.any(axis=0))
    usual = np.abs(terms[:, seen]).sum(axis=0) / np.count_nonzero(terms[:, seen], axis=0)
    moves = np.column_stack([generic, np.eye(len(names))[:, seen]])
    design = terms @ moves
    prior_sd = np.r_[SCALE_SD, TERM_SD_M / usual]
    changes = robust_fit([walk.stretches for walk in evidence], lambda by: length_m + design @ by, prior_sd)
    return dict(zip(names, (generic + moves @ changes).round(5).tolist(), strict=True))
