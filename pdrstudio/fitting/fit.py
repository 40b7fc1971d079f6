"""Learning a profile from walks whose distances or positions are known."""

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pdrstudio.common.angles import circular_median_rad
from pdrstudio.common.arrays import Floats, Words
from pdrstudio.common.errors import InputError
from pdrstudio.fitting.regression import LinearEvidence, linear_coefficients, robust_fit
from pdrstudio.fitting.stretches import Stretches, stretches_of
from pdrstudio.runs.inputs.hashes import log_ids
from pdrstudio.runs.inputs.walk import LoadedWalk
from pdrstudio.tracking.catalogue import choose_method
from pdrstudio.tracking.catalogue import methods as named_methods
from pdrstudio.tracking.length.personal import LinearModel
from pdrstudio.tracking.length.studio import TERMS, length_features, personal_terms
from pdrstudio.tracking.pipeline import StageCache, analyse_gait
from pdrstudio.tracking.profile import Profile
from pdrstudio.tracking.strides import strides_of

# How far a person's coefficients tend to lie from the generic model, by term, and a mode's from the person's.
PERSON_SD = np.array([0.3, 0.15, 0.08, 0.15, 0.1, 0.1, 0.1])
MODE_SD = np.array([0.1, 0.1, 0.05, 0.05, 0.05, 0.05, 0.05])
COMPASS_SD_DEG = 8.0  # of one walk's north
NORTH_OFFSET_SD_DEG = 6.0


@dataclass(frozen=True, eq=False)
class _Evidence:
    """One walk as the fit needs it. `terms` is zero for steps on stairs, whose length is not the walker's.

    `published` holds the same for the other methods, by the name of their length algorithm.
    """

    stretches: Stretches
    length_m: Floats
    terms: Floats
    mode: Words
    profile: Profile
    north_error_rad: float | None
    published: dict[str, LinearEvidence]
    log_ids: tuple[str, ...]


class WalkEvidence(NamedTuple):
    """All that a fit keeps of a walk. `found` is None if it has no steps or no truth."""

    name: str
    simulated: bool
    found: _Evidence | None


def fit_profile(walks: Iterable[LoadedWalk]) -> Profile:
    """Each method's own step length model from distances or positions, and the north offset from positions."""
    return profile_from([evidence_of(loaded) for loaded in walks])


def evidence_of(loaded: LoadedWalk) -> WalkEvidence:
    """The slow half of a fit, which is done once for each walk."""
    return WalkEvidence(loaded.spec.name, loaded.spec.simulated, _analysed(loaded))


def profile_from(walks: Sequence[WalkEvidence]) -> Profile:
    names, evidence = [walk.name for walk in walks], [walk.found for walk in walks if walk.found is not None]
    simulated = sum(walk.simulated for walk in walks if walk.found is not None)
    source = ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "") or "fit"
    if not evidence:
        fix = "label two or more true positions, or give truth_distance_m or truth_positions in the manifest"
        raise InputError(source, "no walk has both steps and a true distance or positions", fix)
    if 0 < simulated < len(evidence):
        raise InputError(source, "some of the walks are simulated and some are real", "fit on one kind at a time")

    personal = _length_coefficients(evidence)
    heights_m = {found.profile.height_m for found in evidence}
    legs_m = {found.profile.leg_length_m for found in evidence}
    if heights_m != {None}:
        personal["uses_height"] = 1.0
    kind = "simulated walk" if simulated else "walk"
    return Profile(
        height_m=heights_m.pop() if len(heights_m) == 1 else None,
        leg_length_m=legs_m.pop() if len(legs_m) == 1 else None,
        north_offset_deg=_north_offset_deg(evidence),
        models={"studio": personal} | _published_coefficients(evidence),
        fitted_on=tuple(dict.fromkeys(each for found in evidence for each in found.log_ids)),
        learned_from=f"{len(evidence)} {kind}{'s' * (len(evidence) > 1)} with truth, out of {source}",
    )


def _analysed(loaded: LoadedWalk) -> _Evidence | None:
    method, known = choose_method(), loaded.walk.profile
    # An earlier profile must not bias the new one.
    profile = Profile(height_m=known.height_m, leg_length_m=known.leg_length_m)
    walk, cache = dataclasses.replace(loaded.walk, profile=profile), StageCache()
    gait = analyse_gait(walk, method, cache)
    headings = method.heading.orient(gait)
    stretches = None if loaded.truth is None else stretches_of(gait.steps, headings.heading_rad, loaded.truth)
    if stretches is None:
        return None
    length_m = method.length.measure(gait).length_m
    terms = personal_terms(length_features(strides_of(gait.motion, gait.steps)))
    terms[np.char.startswith(gait.context.activity, "stairs")] = 0
    north_error_rad = None
    if stretches.is_directed and headings.reference == "north":
        plan_north_rad = loaded.walk.plan.north_rad if loaded.walk.plan else 0.0
        north_error_rad = float(np.angle(np.vdot(stretches.shares @ length_m, stretches.true_m))) - plan_north_rad
    published = {}
    for other in named_methods().values():
        if isinstance(other.length, LinearModel):
            # Each method detects its own steps. Headings are no part of a length model, so all share the same.
            its_gait = analyse_gait(walk, other, cache)
            heading_rad = np.interp(its_gait.steps.time_s, gait.steps.time_s, np.unwrap(headings.heading_rad))
            if (its_stretches := stretches_of(its_gait.steps, heading_rad, loaded.truth)) is not None:
                seen = LinearEvidence(
                    its_stretches, other.length.measure(its_gait).length_m, other.length.terms(its_gait)
                )
                published[str(other.settings()["length"])] = seen
    ids = log_ids(loaded.inputs)
    return _Evidence(stretches, length_m, terms, gait.context.mode, profile, north_error_rad, published, ids)


def _published_coefficients(evidence: list[_Evidence]) -> dict[str, dict[str, float]]:
    models = {}
    for name in dict.fromkeys(name for found in evidence for name in found.published):
        walks = [found.published[name] for found in evidence if name in found.published]
        # li2012 goes on learning, and weighs a later walk against this many.
        models[name] = linear_coefficients(walks) | ({"walks": len(walks)} if name == "li2012" else {})
    return models


def _length_coefficients(evidence: list[_Evidence]) -> dict[str, float]:
    """A robust regression of the stretches' lengths, with a Gaussian prior on the generic model."""
    mode, terms = np.concatenate([found.mode for found in evidence]), np.vstack([found.terms for found in evidence])
    modes = [name for name in np.unique(mode) if name]
    design = np.hstack([terms, *(terms * (mode == name)[:, None] for name in modes)])
    prior_sd = np.concatenate([PERSON_SD, *[MODE_SD] * len(modes)])
    length_m = np.concatenate([found.length_m for found in evidence])
    changes = robust_fit([found.stretches for found in evidence], lambda by: length_m * np.exp(design @ by), prior_sd)
    person, *by_mode = changes.reshape(-1, len(TERMS))
    named = dict(zip(TERMS, person, strict=True))
    for name, own in zip(modes, by_mode, strict=True):
        named |= {f"{name}.{term}": value for term, value in zip(TERMS, person + own, strict=True)}
    return {key: round(float(value), 4) for key, value in named.items()}


def _north_offset_deg(evidence: list[_Evidence]) -> float:
    errors_rad = [found.north_error_rad for found in evidence if found.north_error_rad is not None]
    if not errors_rad:
        return 0.0
    offset_deg = np.degrees(circular_median_rad(errors_rad))
    variance = COMPASS_SD_DEG**2 / len(errors_rad)
    # A small offset from a few walks is mostly their own compass error; a large one means that the map is turned.
    spread = max(NORTH_OFFSET_SD_DEG**2, offset_deg**2 - variance)
    return round(float(offset_deg * spread / (spread + variance)), 2)
