"""A study's whole results, for a replay or a report."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.runs.batches.variants import Variant, colours_of
from pdrstudio.runs.inputs.walk import WalkSpec
from pdrstudio.runs.results.collect import Collected, Failure
from pdrstudio.runs.results.result import Result
from pdrstudio.runs.results.result_files import read_result
from pdrstudio.runs.studies.study import Cell, StudyWalk
from pdrstudio.session.document import GNSS


def result_in(cell: Cell, walk: StudyWalk) -> Result:
    """With the walk's present subject and group, and marked if it is stale."""
    return dataclasses.replace(read_result(cell.folder), columns=walk.spec.columns, stale=cell.stale)


def collect_study(walks: Sequence[StudyWalk], variants: Sequence[Variant], progress: Progress) -> Collected:
    """Each result has its run's title. Hidden runs are left out, unless a sweep needs them."""
    collected = Collected()
    for index, (variant, colour) in enumerate(zip(variants, colours_of(variants), strict=True)):
        run = variant.full_title
        for number, walk in enumerate(walks if variant.is_trial or not variant.hidden else ()):
            progress((index + number / len(walks)) / len(variants), "Reading results")
            cell = walk.cells[index]
            if cell.outcome is None:
                collected.failures += [Failure(walk.spec.name, run, cell.error or "not tracked yet.")] * cell.is_wanted
                continue
            try:
                collected.results.append(result_in(cell, walk).named(run))
                collected.variants[len(collected.results) - 1] = variant.replace(colour=colour)
            except InputError as error:
                collected.failures.append(Failure(walk.spec.name, run, str(error)))
    return collected


def spec_of_result(result: Result) -> WalkSpec:
    """The walk as far as its result tells, for a batch whose manifest is gone."""
    made, track = result.provenance, result.track
    return WalkSpec(
        name=result.name,
        log=_source_of(result, "log") or Path(result.name),
        plan=_source_of(result, "plan"),
        fixes=_source_of(result, "fixes") or (None if track.fixes is None else GNSS),
        start_time_s=track.start_time_s,
        start_xy_m=track.start_xy_m if made.start_given else None,
        start_heading_deg=made.start_heading_deg,
        start_floor=made.start_floor,
        profile=_source_of(result, "profile"),
        height_m=made.profile.height_m,
        leg_length_m=made.profile.leg_length_m,
        truth=result.truth,
        use_log_truth=False,
        simulated=made.simulated,
    )


def _source_of(result: Result, role: str) -> Path | None:
    """The file or folder that was named, which its other files were found from."""
    for file in sorted(result.provenance.inputs, key=lambda file: len(Path(file.from_source).parts)):
        if file.role == role:
            depth = len(Path(file.from_source).parts)
            return Path(file.path).parents[depth - 1] if depth else Path(file.path)
    return None
