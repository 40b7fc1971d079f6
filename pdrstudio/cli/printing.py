"""What commands show on the terminal."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from pdrstudio.common.progress import Progress

if TYPE_CHECKING:
    from pdrstudio.common.findings import Finding

_HEADLINE_METRICS = (
    "steps",
    "distance_m",
    "position_points",
    "position_mean_m",
    "position_p95_m",
    "heading_p50_deg",
    "floor_accuracy",
    "ipin_p75_m",
    "step_f1",
    "step_f1_strict",
    "step_f1_chance",
    "count_error_pct",
    "distance_error_pct",
    "mode_accuracy",
    "activity_accuracy",
)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def warn_of(findings: Iterable["Finding"]) -> None:
    """Prints them on standard error."""
    for finding in dict.fromkeys(findings):
        print(f"{'warning' if finding.is_serious else 'note'}: {finding.sentence}", file=sys.stderr)


def finding_keys(findings: Sequence["Finding"]) -> dict[str, object]:
    """The findings as `--json` gives them: as sentences and as data."""
    from pdrstudio.common.findings import sentences_of

    return {"warnings": sentences_of(findings), "findings": [finding.model_dump(mode="json") for finding in findings]}


def print_findings(findings: Sequence["Finding"]) -> None:
    for finding in findings:
        print(f"{finding.severity:<6}{finding.code}{f' ({place})' if (place := finding.place()) else ''}")
        for text in filter(None, (finding.message, finding.fix)):
            print(f"{'':<6}{text}")
    if not any(finding.is_serious for finding in findings):
        print("No problems were found.")


def print_metrics(metrics: Mapping[str, float]) -> None:
    from pdrstudio.evaluation.metrics import METRICS

    for key in _HEADLINE_METRICS:
        if key in metrics:
            print(f"  {METRICS[key].label:<18} {METRICS[key].text(metrics[key])} {METRICS[key].unit}".rstrip())


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Draws only on a terminal, so that logs and pipes get errors and nothing else."""
    from tqdm import tqdm

    layout = "{percentage:3.0f}%|{bar:30}| {desc} [{elapsed}<{remaining}]"
    with tqdm(total=1.0, bar_format=layout, leave=False, disable=None, miniters=0) as bar:

        def show(fraction: float, doing: str) -> None:
            bar.set_description_str(doing, refresh=False)
            bar.update(fraction - bar.n)

        yield show
