"""The functions of the public API. Import them from `pdrstudio`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

from pdrstudio import api_arguments as checked
from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding
from pdrstudio.floorplan.settings import PlanSettings
from pdrstudio.runs import execute
from pdrstudio.runs.batches import batch
from pdrstudio.runs.batches.batch_files import Origin
from pdrstudio.runs.batches.variants import Variant
from pdrstudio.runs.checking import check_path
from pdrstudio.runs.inputs.discovery import find_walks
from pdrstudio.runs.inputs.walk import LoadedWalk, load_walk, require_true_start, spec_of_path
from pdrstudio.runs.results import imported, result_files
from pdrstudio.runs.results.collect import collect_results
from pdrstudio.runs.results.result import Result
from pdrstudio.runs.settings import apply_settings
from pdrstudio.session.document import GNSS, names_gnss
from pdrstudio.tracking.parameters import Value
from pdrstudio.truth import Truth

if TYPE_CHECKING:
    from pdrstudio.video.strikes import Strikes

AnyPath = str | os.PathLike[str]
_LOWEST_FLOOR = -200


def load(
    path: AnyPath,
    *,
    plan: AnyPath | None = None,
    start_xy_m: tuple[float, float] | Literal["truth"] | None = None,
    start_time_s: float | None = None,
    start_heading_deg: float | None = None,
    profile: AnyPath | None = None,
    truth_positions: AnyPath | None = None,
    truth_steps: AnyPath | None = None,
    start_floor: int | None = None,
    fixes: AnyPath | None = None,
) -> LoadedWalk:
    """Reads a session or a log. The arguments outrank what a session holds.

    `start_xy_m="truth"` starts at the place, time and floor of the first true position. `fixes` and
    `truth_positions` take "gnss" for the log's own.
    """
    paths = {"plan": plan, "profile": profile, "truth_positions": truth_positions, "truth_steps": truth_steps}
    paths["fixes"] = fixes
    numbers = {"start_time_s": start_time_s, "start_heading_deg": start_heading_deg}
    at_truth = isinstance(start_xy_m, str) and start_xy_m == "truth"
    changes: dict[str, Any] = {name: checked.path(name, given) for name, given in paths.items() if given is not None}
    changes |= {name: GNSS for name in ("fixes", "truth_positions") if names_gnss(paths[name])}
    changes |= {name: checked.number(name, given) for name, given in numbers.items() if given is not None}
    if start_xy_m is not None and not at_truth:
        changes["start_xy_m"] = checked.numbers("start_xy_m", start_xy_m, "x, y")
    if start_floor is not None:
        changes["start_floor"] = checked.whole_number("start_floor", start_floor, _LOWEST_FLOOR)
    spec = spec_of_path(checked.path("path", path))
    spec = spec.starting_at_truth() if at_truth else spec
    return require_true_start(
        load_walk(spec.with_given(**changes, plan_settings=None if plan is None else PlanSettings()))
    )


def check(path: AnyPath) -> tuple[Finding, ...]:
    """What `pdrstudio check` prints for a session, a log or a plan. A `Result` has its own `findings`."""
    return check_path(checked.path("path", path))


def track(
    walk: LoadedWalk,
    method: str = "studio",
    settings: Mapping[str, Value] | None = None,
    *,
    seed: int = 0,
    name: str = "",
) -> Result:
    """Runs a named method. `settings` takes the keys and values of `--set`, and `name` is the run's in reports."""
    chosen, scoring = apply_settings(_method(method), checked.settings(settings))
    result = execute.run_walk(_walk(walk), chosen, seed=checked.whole_number("seed", seed), scoring=scoring)
    return result.named(checked.instance("name", name, str, "text"))


def import_trajectory(
    path: AnyPath, walk: LoadedWalk, *, name: str | None = None, time_offset_s: float = 0.0, columns: Sequence[str] = ()
) -> Result:
    """A result from a trajectory of this walk that was computed elsewhere, as a table, TUM, .npy or .npz.

    `columns` names those of time, x, y and perhaps z and floor, where the file leaves that open.
    """
    name = None if name is None else checked.instance("name", name, str, "text")
    offset_s = checked.number("time_offset_s", time_offset_s)
    return imported.import_trajectory(
        checked.path("path", path), _walk(walk), name, time_offset_s=offset_s, columns=list(map(str, columns))
    )


def evaluate(result: Result, truth: Truth | None = None, **scoring: str) -> dict[str, float]:
    """The metrics against the walk's own truth, or against `truth`. `scoring` is `estimate=` and `align=`."""
    truth = None if truth is None else checked.instance("truth", truth, Truth, "Truth(step_times_s=..., positions=...)")
    return _result(result).rescored(truth, **scoring).metrics


def find_strikes(
    video: AnyPath, *, person: tuple[int, float, float] | None = None, download: bool = False
) -> "Strikes":
    """Heel strikes from the picture alone, as `pdrstudio strikes` finds them.

    `person` is a frame and a pixel on the walker. `download` allows the one-time download of the pose model.
    """
    from pdrstudio.video import strikes

    if person is not None:
        frame, x_px, y_px = checked.numbers("person", person, "frame, x, y")
        person = checked.whole_number("person", frame), x_px, y_px
    return strikes.find_strikes(checked.path("video", video), person=person, download=download)


def write_result(folder: AnyPath, result: Result, *, force: bool = False) -> None:
    """Writes the folder that `pdrstudio run` would."""
    result_files.refuse_other_files(checked.path("folder", folder), force)
    result_files.write_result(checked.path("folder", folder), _result(result))


def read_results(*folders: AnyPath) -> list[Result]:
    """Every result in these run, batch or session folders."""
    return collect_results([checked.path("folders", folder) for folder in folders]).results


def run_batch(
    manifest_path: AnyPath,
    folder: AnyPath,
    method: str = "studio",
    settings: Mapping[str, Value] | None = None,
    *,
    seed: int = 0,
    jobs: int = 1,
    force: bool = False,
) -> dict[str, str]:
    """Writes the folder that `pdrstudio batch` would, for a manifest or a folder of sessions or logs.

    Returns the error of each walk that failed, by its name.
    """
    source, out = checked.path("manifest_path", manifest_path), checked.path("folder", folder)
    variant = Variant(_method(method), checked.settings(settings), checked.whole_number("seed", seed))
    done = batch.run_batch(
        find_walks(source), out, [variant], jobs=checked.whole_number("jobs", jobs), origin=Origin(source), force=force
    )
    return {job.spec.name: outcome.error for job, outcome in done.failed}


def write_report(
    results: Result | Iterable[Result], path: AnyPath, *, names: Sequence[str] | None = None, force: bool = False
) -> None:
    """Writes HTML or PDF, by the suffix. `names` gives each result's run a name of your own."""
    from pdrstudio.report import write

    listed = [_result(each) for each in (results if isinstance(results, Iterable) else [results])]
    if names is not None and (isinstance(names, str) or not isinstance(names, Iterable)):
        raise InputError("names", "this is not a list", "give a list with one name for each result")
    names = None if names is None else [checked.instance("names", name, str, "text") for name in names]
    write.write_report(listed, checked.path("path", path), names, force=force)


def write_trajectory(path: AnyPath, result: Result, *, truth: bool = False, force: bool = False) -> None:
    """Writes .tum, .geojson, .dxf or .csv. With `truth`, TUM and CSV hold the true positions instead."""
    from pdrstudio.report.formats import trajectories

    trajectories.write_trajectory(checked.path("path", path), _result(result), truth=truth, force=force)


def _walk(given: object) -> LoadedWalk:
    return checked.instance("walk", given, LoadedWalk, "what pdrstudio.load returns")


def _result(given: object) -> Result:
    return checked.instance("result", given, Result, "what pdrstudio.track or pdrstudio.read_results returns")


def _method(given: object) -> str:
    return checked.instance("method", given, str, "a method's name, such as 'studio'")
