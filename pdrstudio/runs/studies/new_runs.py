"""The runs that a user adds to a study. A method is scored live, which every one can be, so that they compare."""

import re
from collections.abc import Sequence
from pathlib import Path

from pdrstudio.common.errors import InputError
from pdrstudio.runs.batches.folders import trajectory_places
from pdrstudio.runs.batches.variants import Variant
from pdrstudio.runs.inputs.discovery import is_log
from pdrstudio.runs.plugins import plugin_files_of
from pdrstudio.runs.results.trajectory_files import read_trajectory
from pdrstudio.runs.studies.study import Study
from pdrstudio.tracking.declaration import BUILT_IN_METHODS, DECLARED, TRACKERS


def of_method(method: str, **settings: str) -> Variant:
    return Variant(method, {"estimate": "live", **settings})


def baselines(present: Sequence[Variant]) -> list[Variant]:
    titles = [run.replace(label="").full_title for run in present]
    return [of_method(name) for name in BUILT_IN_METHODS if name not in titles]


def of_plugin(path: Path) -> list[Variant]:
    """Of a loaded one: each of its whole trackers, and `studio` with each of its algorithms."""

    def is_its(kind: type) -> bool:
        return path.resolve() in plugin_files_of([kind()])

    runs = [of_method(name) for name, kind in TRACKERS.items() if is_its(kind)]
    for stage, offered in DECLARED.items():
        runs += [of_method("studio", **{stage: name}) for name, kind in offered.items() if is_its(kind)]
    return [run.with_its_plugins() for run in runs]


def of_sweep(run: Variant, key: str, values: str) -> list[Variant]:
    """`values` are as typed, with spaces or semicolons between, or commas where none is a decimal mark."""
    words = (
        re.split(r"[\s;]+", re.sub(r",\s", " ", values.strip()))
        if re.search(r"[\s;]", values.strip())
        else values.split(",")
    )
    words = list(dict.fromkeys(word.strip().replace(",", ".") for word in words if word.strip()))
    if len(words) < 2 or (key == "seed" and not all(word.isdecimal() and len(word) < 10 for word in words)):
        raise InputError("Sweep", "it needs two or more values of this kind", "type them with spaces between")
    trial = run.replace(name="", hidden=True, is_trial=True)
    trials = [
        trial.replace(seed=int(word)) if key == "seed" else trial.replace(settings={**run.settings, key: word})
        for word in words
    ]
    for each in trials:
        each.choose()
    short = key.rpartition(".")[2]
    return [each.replace(label=f"{run.full_title} {short}={word}") for each, word in zip(trials, words, strict=True)]


def first_trajectory(folder: Path, study: Study) -> Path | None:
    """One that the folder holds of the study's walks. Their logs may have the same names."""
    places = (place for walk in study.walks for place in trajectory_places(folder, walk.spec.name))
    found = next(filter(Path.is_file, places), None)
    return None if found is None or is_log(found) else found


def of_trajectories(folder: Path, study: Study, columns: Sequence[str] = ()) -> Variant:
    """Raises `NeedsColumns` if the first of them is ambiguous."""
    if (first := first_trajectory(folder, study)) is None:
        fix = f"name each file after its walk, such as {study.walks[0].spec.name}.csv"
        raise InputError(folder, "it holds no trajectory of these walks", fix)
    read_trajectory(first, columns)
    return Variant(folder.resolve().name, trajectories=folder.resolve(), columns=tuple(columns))
