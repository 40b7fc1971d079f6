"""Fitting a profile on what the user names: manifests, sessions, and folders of walks."""

import dataclasses
from collections.abc import Iterator, Sequence
from pathlib import Path

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.fitting.fit import fit_profile
from pdrstudio.runs.inputs.discovery import find_walks
from pdrstudio.runs.inputs.hashes import log_ids
from pdrstudio.runs.inputs.walk import LoadedWalk, WalkSpec, load_walk, spec_of_session
from pdrstudio.session.paths import session_folder
from pdrstudio.session.sources import own_video
from pdrstudio.session.storage import read_session
from pdrstudio.tracking.profile import Profile


def fit_from_files(paths: Sequence[Path], progress: Progress = no_progress) -> Profile:
    return fit_from_specs([spec for path in paths for spec in find_walks(path)], progress)


def fit_from_specs(specs: Sequence[WalkSpec], progress: Progress = no_progress) -> Profile:
    return fit_profile(_one_at_a_time(specs, progress))


def fit_from_floor_video(
    path: Path, height_m: float, field_of_view_deg: float, progress: Progress = no_progress
) -> Profile:
    """The `qian2015` length model from a session whose first camera is the phone's own, facing the floor."""
    from pdrstudio.fitting.floor_camera import train_on_floor_video
    from pdrstudio.video.floor_flow import FloorCamera

    if not 0.3 <= height_m <= 2.5:
        raise InputError("--floor-camera", f"{height_m:g} m is no height for a phone", "give 0.3 to 2.5 metres")
    if not 10 <= field_of_view_deg <= 150:
        raise InputError("--field-of-view", f"{field_of_view_deg:g}° is out of range", "give 10 to 150 degrees")
    folder = session_folder(path)
    session = read_session(folder)
    if not session.cameras:
        raise InputError(folder, "the session has no video", "add the one that the phone took of the floor")
    loaded, camera = load_walk(spec_of_session(folder, session)), session.cameras[0]
    walk = loaded.walk
    lens = FloorCamera(height_m, field_of_view_deg)
    training = train_on_floor_video(walk, own_video(folder, camera), camera, lens, progress)
    kind = "simulated steps" if session.simulated else "steps"
    return walk.profile.replace(
        models=walk.profile.models | {"qian2015": training.coefficients},
        learned_from=f"{len(training.length_m)} {kind} measured on the floor video of {session.name}",
        fitted_on=(*walk.profile.fitted_on, *log_ids(loaded.inputs)),
    )


def _one_at_a_time(specs: Sequence[WalkSpec], progress: Progress) -> Iterator[LoadedWalk]:
    for done, spec in enumerate(specs):
        progress(done / len(specs), spec.name)
        yield load_walk(dataclasses.replace(spec, profile=None))  # it may be the very profile being made
