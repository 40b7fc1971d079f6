"""One tracked walk with its truth, its score and how it was made."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.common.findings import Finding, derive_warnings, sentences_of, worst_first
from pdrstudio.common.model import Model
from pdrstudio.common.version import __version__
from pdrstudio.evaluation.checks import START_NOT_GIVEN
from pdrstudio.evaluation.evaluate import Evaluation, evaluate
from pdrstudio.evaluation.metrics import metrics_of
from pdrstudio.evaluation.scoring import Scoring
from pdrstudio.recording.checks import CLOCK_SPEED
from pdrstudio.runs import checks
from pdrstudio.runs.inputs.hashes import InputFile, log_ids
from pdrstudio.runs.inputs.mismatches import fixes_against_truth
from pdrstudio.tracking.parameters import Value
from pdrstudio.tracking.profile import Profile
from pdrstudio.tracking.track import Estimate, Track
from pdrstudio.truth import Truth

SAME_START_M = 0.5
WHOLE_WALK_STAGES = ("steps", "heading")

OUTLIER_TRUST = 0.5  # a fix that is trusted less is shown and counted as an outlier

_CAUSED_BY_A_WRONG_CLOCK = (
    "field-disturbed",
    "field-offset",
    "heading-unsure",
    "walk-does-not-fit-plan",
    "track-lost",
)


class Provenance(Model):
    """
    Attributes:
        parameters: Every choice and parameter, under the keys that `--set` takes.
        changes: Those of them that differ from the named method.
        setup_sha256: Of the start, the body measures and how the log and plan were read.
        imported: The trajectory was computed elsewhere, and `method` is the name it was given.
        stages_looking_ahead: Those that were given the whole walk, even for the live estimate.
        fingerprints: Of each source, by its role. They tell whether the result is still up to date.
        run_name: What the user calls the run.
        fitted_on_walk: It uses a stage of `studio`, which was fitted or tuned on this same walk.
    """

    method: str
    parameters: dict[str, Value] = {}
    changes: dict[str, Value] = {}
    seed: int = 0
    version: str = __version__
    program_sha256: str = ""
    plugins: dict[str, str] = {}
    inputs: tuple[InputFile, ...] = ()
    setup_sha256: str = ""
    start_given: bool = False
    start_heading_deg: float | None = None
    profile: Profile = Profile()
    simulated: bool = False
    imported: bool = False
    log_format: str = ""
    log_health: dict = {}
    start_floor: int | None = None
    stages_looking_ahead: tuple[str, ...] = ()
    fingerprints: dict[str, dict[str, str]] = {}
    run_name: str = ""
    fitted_on_walk: bool = False

    @property
    def is_trajectory(self) -> bool:
        """Its positions come from outside our stages, so they may be in any frame and cover any part of the walk."""
        return self.imported or "tracker" in self.parameters


@dataclass(frozen=True, eq=False)
class Result:
    """
    Attributes:
        name: The walk's name.
        walls_m: Rows of x0, y0, x1, y1. A batch keeps only the walls near the walk.
        wall_floors: In a building, the floor of each wall.
        columns: `subject`, `group` and any other columns of the manifest.
        input_findings: The findings about the log and the plan.
        stale: Why a run that a session keeps no longer matches it. This is not stored.
    """

    name: str
    track: Track
    truth: Truth
    provenance: Provenance
    scoring: Scoring = field(default_factory=Scoring)
    walls_m: Floats = field(default_factory=lambda: np.empty((0, 4)))
    columns: Mapping[str, str] = field(default_factory=dict)
    input_warnings: tuple[str, ...] = ()
    stale: str = ""
    input_findings: tuple[Finding, ...] = ()
    wall_floors: Floats | None = None

    def __post_init__(self) -> None:
        derive_warnings(self, "input_")

    @cached_property
    def evaluation(self) -> Evaluation:
        is_trajectory = self.provenance.is_trajectory
        if self.truth.distance_m and self.columns.get("role", "").lower() == "calibration":
            found = evaluate(self.track, dataclasses.replace(self.truth, distance_m=None), self.scoring, is_trajectory)
            note = "The distance was not scored: a calibration walk's is for fitting."
            return dataclasses.replace(found, notes=(*found.notes, note))
        return evaluate(self.track, self.truth, self.scoring, is_trajectory)

    @cached_property
    def metrics(self) -> dict[str, float]:
        return metrics_of(self.track, self.evaluation)

    @property
    def estimate(self) -> Estimate:
        """The estimate that is in fact scored and written."""
        return "live" if self.scoring.estimate == "live" else self.track.best_estimate

    @cached_property
    def walk_key(self) -> tuple[str, ...]:
        """The same for every run of one walk. Names alone may repeat from one data set to the next."""
        return self.name, *(file.sha256 for file in self.provenance.inputs if file.role == "log")

    @property
    def input_paths(self) -> list[Path]:
        return [Path(file.path) for file in self.provenance.inputs]

    @property
    def label(self) -> str:
        """The run's name, or else the method with whatever was changed on it."""
        if self.provenance.run_name:
            return self.provenance.run_name
        changes = [f"{key}={value}" for key, value in self.provenance.changes.items()]
        changes += ["live"] if self.estimate != self.track.best_estimate else []
        changes += ["aligned"] if self.scoring.align != "none" else []
        return f"{self.provenance.method} ({', '.join(changes)})" if changes else self.provenance.method

    @property
    def looks_ahead(self) -> bool:
        """Whether a scored position depends on what was measured after it."""
        return self.estimate == "smoothed" or bool(self.provenance.stages_looking_ahead)

    @property
    def estimate_kind(self) -> str:
        """As `estimate`, and "imported" where we cannot know how a position was computed."""
        made = self.provenance
        return "imported" if made.imported or "tracker" in made.stages_looking_ahead else self.estimate

    @property
    def estimate_label(self) -> str:
        """Which estimate is scored and whether it looks ahead, for tables and legends."""
        if self.provenance.imported:
            return "imported"
        if self.estimate == "smoothed":
            return "smoothed, looks ahead"
        if self.estimate_kind == "imported":
            return "given the whole walk"
        return "unsmoothed, looks ahead" if self.looks_ahead else "live"

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """All that may make this result wrong, the worst first."""
        tracked = self.track.findings
        if any(finding.code == CLOCK_SPEED.code for finding in self.input_findings):
            tracked = tuple(finding for finding in tracked if finding.code not in _CAUSED_BY_A_WRONG_CLOCK)
        return worst_first((*self.scoring_findings, *tracked, *self.input_findings))

    @property
    def warnings(self) -> tuple[str, ...]:
        return sentences_of(self.findings)

    @property
    def scoring_warnings(self) -> tuple[str, ...]:
        return sentences_of(self.scoring_findings)

    @property
    def scoring_findings(self) -> tuple[Finding, ...]:
        """The reasons why the figures may mislead, however good the track is."""
        found = [checks.RUN_STALE.found(f"This run is out of date. {self.stale}")] if self.stale else []
        detector = str(self.provenance.parameters.get("steps"))
        if self.evaluation.steps and (suggested := dict(self.truth.suggested_by).get(detector)):
            message = (
                f"The step detector {detector} is scored on labels that it suggested ({suggested} of them), "
                "so its step scores are too good."
            )
            found.append(checks.SELF_SUGGESTED.found(message))
        has_truth = self.evaluation.position or self.evaluation.distance_m
        if has_truth and set(log_ids(self.provenance.inputs)) & set(self.provenance.profile.fitted_on):
            found.append(checks.PROFILE_SAW_WALK.found())
        found += fixes_against_truth(self.track.fixes, self.truth)
        return (*found, *self.truth.findings, *self.evaluation.findings, *self._start_not_given())

    def _start_not_given(self) -> tuple[Finding, ...]:
        made, scored, true = self.provenance, self.evaluation, self.truth.positions
        has_start = made.start_given or self.track.is_start_found or made.is_trajectory
        if has_start or scored.position is None or scored.alignment or true is None:
            return ()
        is_truth_relative = np.hypot(*true[0, 1:]) < SAME_START_M and np.sum(self.track.time_s < true[0, 0]) < 2
        return () if is_truth_relative else (START_NOT_GIVEN.found(),)

    def walls_near(self, low_m: Floats, high_m: Floats, floor: float | None = None) -> Floats:
        """The walls that may reach into the box with these corners: in a building, those of `floor` or else of all."""
        on_floor = True if floor is None or self.wall_floors is None else self.wall_floors == floor
        return self.walls_m[self._is_near(low_m, high_m) & on_floor]

    def with_walls_near(self, low_m: Floats, high_m: Floats) -> "Result":
        near = self._is_near(low_m, high_m)
        floors = None if self.wall_floors is None else self.wall_floors[near]
        return dataclasses.replace(self, walls_m=self.walls_m[near], wall_floors=floors)

    def _is_near(self, low_m: Floats, high_m: Floats) -> Bools:
        x0, y0, x1, y1 = self.walls_m.T
        along_x = ((x0 >= low_m[0]) | (x1 >= low_m[0])) & ((x0 <= high_m[0]) | (x1 <= high_m[0]))
        return along_x & ((y0 >= low_m[1]) | (y1 >= low_m[1])) & ((y0 <= high_m[1]) | (y1 <= high_m[1]))

    def rescored(self, truth: Truth | None = None, **scoring: str) -> "Result":
        """The same track against other labels, or with another `estimate` or `align`."""
        return dataclasses.replace(self, truth=truth or self.truth, scoring=self.scoring.with_choices(scoring))

    def named(self, run_name: str) -> "Result":
        return dataclasses.replace(self, provenance=self.provenance.replace(run_name=run_name))

    def marked_stale(self, reason: str) -> "Result":
        return dataclasses.replace(self, stale=reason)

    def learned_profile(self) -> Profile | None:
        """The profile that was used, with the personal model that the method found on this walk."""
        if not self.track.learned:
            return None
        used = self.provenance.profile
        learned = {
            name: {key: float(value) for key, value in model.items()} for name, model in self.track.learned.items()
        }
        origin = f"Learned by {self.provenance.method} while tracking {self.name}."
        return used.replace(
            models=used.models | learned,
            learned_from=f"{used.learned_from} {origin}".strip(),
            fitted_on=tuple(dict.fromkeys((*used.fitted_on, *log_ids(self.provenance.inputs)))),
        )


def mixed_comparison(results: Iterable[Result]) -> tuple[Finding, ...]:
    """`mixed_estimates` for those of these results that have positions to score."""
    placed = [each for each in results if each.evaluation.position and len(each.track.time_s)]
    return mixed_estimates((each.label, each.estimate_kind) for each in placed)


def mixed_estimates(runs: Iterable[tuple[str, str]]) -> tuple[Finding, ...]:
    """A finding if some of these named runs are scored smoothed and others live.

    A run counts as smoothed if any of its walks is, since a walk with nothing to smooth falls back on live.
    """
    runs = [(name, estimate) for name, estimate in dict.fromkeys(runs) if estimate != "imported"]
    smoothed = [name for name, estimate in runs if estimate == "smoothed"]
    live = [name for name, _ in runs if name not in smoothed]
    if not (smoothed and live):
        return ()
    message = (
        f"This compares unlike estimates. Smoothed, so using the whole walk: {', '.join(smoothed)}. "
        f"Live: {', '.join(live)}."
    )
    return (checks.MIXED_COMPARISON.found(message),)
