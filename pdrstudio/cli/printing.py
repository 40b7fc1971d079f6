"""What commands show on the terminal."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from pdrstudio.common.progress import Progress

_HEADLINE_METRICS = (
    "steps",
    "distance_m",
    "position_points",
    "position_mean_m",
    "position_p95_m",
    "heading_p50_deg",
    "step_f1",
    "count_error_pct",
    "distance_error_pct",
    "mode_accuracy",
    "activity_accuracy",
)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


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
