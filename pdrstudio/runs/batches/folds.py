"""Leaving one subject out: each walk is tracked with a profile that was fitted on the other people's walks."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from pdrstudio.common.errors import InputError
from pdrstudio.common.hashing import value_sha256
from pdrstudio.common.progress import Progress
from pdrstudio.runs.batches.folders import LONGEST_VARIANT, folders_for, under
from pdrstudio.runs.batches.jobs import walk_sha256
from pdrstudio.runs.inputs.hashes import program_sha256
from pdrstudio.runs.inputs.profiles import write_profile
from pdrstudio.runs.inputs.walk import LoadedWalk, WalkSpec, load_walk
from pdrstudio.session.fingerprints import fingerprint
from pdrstudio.tracking.profile import Profile

PROFILES_FOLDER = "fitted profiles"

Folds = Mapping[Path, Sequence[WalkSpec]]
"""Each profile's file, and the walks to fit it on."""


class Fit(NamedTuple):
    """The two halves of `fitting`, which lies above this package. The slow first one is done once for each walk."""

    evidence_of: Callable[[LoadedWalk], Any]
    profile_from: Callable[[Sequence[Any]], Profile]


def leave_subjects_out(specs: Sequence[WalkSpec], folder: Path) -> tuple[list[WalkSpec], Folds]:
    """A profile's name holds the hash of all that it is fitted on, so it is fitted again only when that changes."""
    usable = [dataclasses.replace(spec, profile=None) for spec in specs if spec.problem is None]
    if unknown := [spec.name for spec in usable if not _subject_of(spec)]:
        fix = "give every walk a subject, in the manifest or in the study's table"
        raise InputError(unknown[0], "it has no subject, so its walker cannot be left out of the fit", fix)
    subjects = list(dict.fromkeys(map(_subject_of, usable)))
    if len(subjects) < 2:
        raise InputError("leave one subject out", "the walks are all one person's", "use 'pdrstudio fit' instead")
    hashes = [_content_sha256(spec) for spec in usable]
    folds, profile_of = {}, {}
    for subject, name in zip(subjects, folders_for(subjects, LONGEST_VARIANT), strict=True):
        others = [index for index, spec in enumerate(usable) if _subject_of(spec) != subject]
        digest = value_sha256(program_sha256(), [hashes[index] for index in others])[:8]
        path = under(folder.absolute() / PROFILES_FOLDER, f"without {name.replace('/', '_')} {digest}.json")
        folds[path], profile_of[subject] = [usable[index] for index in others], path
    return [spec.with_given(profile=profile_of.get(_subject_of(spec))) for spec in specs], folds


def fit_folds(folds: Folds, fit: Fit, progress: Progress) -> None:
    """Writes the profiles that are missing."""
    missing = [path for path in folds if not path.is_file()]
    specs = {spec.name: spec for path in missing for spec in folds[path]}
    evidence = {}
    for done, (name, spec) in enumerate(specs.items()):
        progress(done / len(specs), f"Analysing {done} of {len(specs)} walks for the fit")
        with suppress(InputError):  # the batch reports what is wrong with this walk
            evidence[name] = fit.evidence_of(load_walk(spec))
    for done, path in enumerate(missing):
        progress(done / len(missing), f"Fitting profile {done + 1} of {len(missing)}")
        profile = fit.profile_from([evidence[spec.name] for spec in folds[path] if spec.name in evidence])
        write_profile(path, profile.replace(height_m=None, leg_length_m=None))  # those are other people's


def _subject_of(spec: WalkSpec) -> str:
    return spec.columns.get("subject", "").casefold()


def _content_sha256(spec: WalkSpec) -> str:
    return value_sha256(walk_sha256(spec), [fingerprint(role, path) for role, path in spec.sources.items() if path])
