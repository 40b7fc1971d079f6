"""The results of a report, arranged as runs over walks."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pdrstudio.evaluation.evaluate import Evaluation
from pdrstudio.evaluation.pooling import Pool
from pdrstudio.report.charts.palette import SERIES_COLOURS
from pdrstudio.runs.inputs.walk import is_for_tuning
from pdrstudio.runs.results.result import Result

WalkKey = tuple[str, ...]

_HEADLINES = (
    "position_mean_m",
    "step_f1",
    "distance_error_pct",
    "count_error_pct",
    "activity_accuracy",
    "mode_accuracy",
    "false_steps",
)
RANKING_METRICS = (
    *_HEADLINES,
    "along_path_mean_m",
    "position_final_m",
    "heading_mean_deg",
    "length_mean_m",
    "ate_m",
    "rte_60s_m",
    "ate_ronin_m",
    "rte_ronin_m",
    "error_per_distance_pct",
    "floor_accuracy",
    "step_f1_strict",
)
_DASHES: tuple[Any, ...] = (
    "-",
    (0, (5, 1.2)),
    (0, (1, 1)),
    (0, (5, 1, 1, 1)),
    (0, (2.5, 1.2)),
    (0, (7, 1, 1, 1, 1, 1)),
)


@dataclass(frozen=True, eq=False)
class Run:
    """One method with its settings, over one or many walks."""

    name: str
    index: int
    colour: str
    results: dict[WalkKey, Result]

    @cached_property
    def pool(self) -> Pool[WalkKey]:
        return Pool({key: (result.track, result.evaluation) for key, result in self.results.items()})

    @property
    def first_result(self) -> Result:
        return next(iter(self.results.values()))

    @property
    def evaluations(self) -> list[Evaluation]:
        return self.pool.evaluations

    @cached_property
    def estimate_label(self) -> str:
        """A walk with nothing to smooth falls back on live, which does not make the run a live one."""
        return max(self.results.values(), key=lambda result: result.estimate == "smoothed").estimate_label

    @cached_property
    def alignment(self) -> str:
        """How its tracks were aligned to the truth, in words; empty if they were not."""
        kinds = {result.scoring.align for result in self.results.values() if result.evaluation.alignment}
        return " or ".join({"start": "by start and first heading", "rigid": "rigidly"}[kind] for kind in sorted(kinds))

    @cached_property
    def fitted_count(self) -> int:
        return sum(result.provenance.fitted_on_walk for result in self.results.values())

    def walk_count(self, metric: str, keys: Iterable[WalkKey] | None = None) -> int:
        """How many of its walks, or of these, gave this figure."""
        return sum(key in self.results and metric in self.results[key].metrics for key in keys or self.results)

    @property
    def line(self) -> dict[str, Any]:
        """Dashes tell the runs apart in a grey print too."""
        dashes = _DASHES[(self.index + self.index // len(_DASHES)) % len(_DASHES)]
        return {"color": self.colour, "linestyle": dashes, "linewidth": 1.2, "zorder": 4 - self.index / 1000}


@dataclass(frozen=True, eq=False)
class Study:
    """Either all real or all simulated. `prefix` keeps its tables' and figures' keys apart from another's.

    Where some walks are marked for tuning, it holds the others, and `tuning` those.
    """

    runs: list[Run]
    simulated: bool
    prefix: str = ""
    ranked_by: str | None = None
    reference_name: str | None = None
    tuning: "Study | None" = None

    @property
    def reference(self) -> Run:
        """The run that the others are compared with."""
        return next((run for run in self.runs if run.name == self.reference_name), self.runs[0])

    @cached_property
    def walks(self) -> dict[WalkKey, Result]:
        """The first result of each walk."""
        found: dict[WalkKey, Result] = {}
        for run in self.runs:
            found |= {key: result for key, result in run.results.items() if key not in found}
        return found

    @cached_property
    def headline(self) -> str | None:
        """The metric that runs and walks are ranked by: of those that the truth allows, the most informative."""
        keys = (self.ranked_by, *_HEADLINES) if self.ranked_by else _HEADLINES
        return next((key for key in keys if any(run.pool.walks_with(key) for run in self.runs)), None)

    def names_of(self, runs: Sequence[Run]) -> str:
        return "all runs" if len(runs) == len(self.runs) > 1 else ", ".join(run.name for run in runs)

    def of_walk(self, key: WalkKey, prefix: str) -> "Study":
        runs = [
            Run(run.name, run.index, run.colour, {key: run.results[key]}) for run in self.runs if key in run.results
        ]
        return Study(runs, self.simulated, prefix)

    @property
    def estimates(self) -> str:
        """A sentence that says which estimate of each run is shown, and whether it looks ahead."""
        names: dict[str, list[str]] = {}
        for run in self.runs:
            names.setdefault(run.estimate_label, []).append(run.name)
        if len(names) == 1:
            return f"Estimate: {next(iter(names))}."
        return "Estimates: " + "; ".join(f"{', '.join(runs)} ({label})" for label, runs in names.items()) + "."

    def caption(self, text: str) -> str:
        """A figure copied out of the report must still say that it is simulated, and which runs were aligned."""
        text += f" {self.aligned}" if self.aligned else ""
        return f"Simulated. {text}" if self.simulated else text

    @property
    def aligned(self) -> str:
        runs = [f"{run.name}, {run.alignment}" for run in self.runs if run.alignment]
        return f"Aligned to the truth: {'; '.join(runs)}." if runs else ""


def arrange(
    results: Sequence[Result],
    names: Sequence[str],
    colours: Sequence[str | None],
    ranked_by: str | None = None,
    reference: str | None = None,
) -> list[Study]:
    """The real walks and then the simulated ones, which are never pooled. A run keeps its colour in both."""
    order = {name: index for index, name in enumerate(dict.fromkeys(names))}
    colour_of = _colours(dict(zip(names, colours, strict=True)))
    parts: dict[tuple[bool, bool], dict[str, Run]] = {}
    for name, result in zip(names, results, strict=True):
        runs = parts.setdefault((result.provenance.simulated, is_for_tuning(result.columns)), {})
        runs.setdefault(name, Run(name, order[name], colour_of[name], {})).results[result.walk_key] = result
    studies: list[Study] = []
    for simulated, prefix in ((False, ""), (True, "simulated-")):
        test, tuning = (list(parts.get((simulated, is_tuning), {}).values()) for is_tuning in (False, True))
        apart = Study(tuning, simulated, f"{prefix}tuning-", ranked_by) if test and tuning else None
        studies += [Study(test or tuning, simulated, prefix, ranked_by, reference, apart)] if test or tuning else []
    return studies


def _colours(chosen: dict[str, str | None]) -> dict[str, str]:
    """A run with no colour of its own, or with another's, gets the one that is least used."""
    given = {
        name: colour for colour, name in {colour: name for name, colour in reversed(chosen.items()) if colour}.items()
    }
    for name in [name for name in chosen if name not in given]:
        given[name] = min(SERIES_COLOURS, key=list(given.values()).count)
    return given
