"""The scores as Markdown, and its place in the manual."""

from collections.abc import Callable

from benchmarks.literature.model import Ablation, Scores, Variant
from benchmarks.literature.programme import ABLATIONS, CLAIMS, FIGURES, SETS, in_main_table
from docs.make_tables import table
from pdrstudio.tracking.catalogue import methods

Lookup = Callable[[str, Variant], Scores | None]
"""The scores of a variant on a set, or None if it has not been run."""


def all_tables(lookup: Lookup) -> dict[str, str]:
    """By the name of the marker that each stands between."""
    return {
        "results": _results(lookup),
        "claims": _claims(lookup),
        "ablations": "\n\n".join(_ablation(ablation, lookup) for ablation in ABLATIONS),
    }


def _results(lookup: Lookup) -> str:
    rows = [
        [figure.title, *(figure.text(lookup(figure.walks, in_main_table(name, figure.walks))) for name in methods())]
        for figure in FIGURES
    ]
    failures = []
    for name in methods():
        walks = [walk for each in SETS for walk in (lookup(each, in_main_table(name, each)) or {}).values()]
        failures.append(f"{sum('failure' in walk for walk in walks)} of {len(walks)}")
    return table(["Figure", *(f"`{name}`" for name in methods())], [*rows, ["Walks that failed", *failures]])


def _claims(lookup: Lookup) -> str:
    rows = (
        [f"`{method}`", claim, figure.title, figure.text(lookup(figure.walks, in_main_table(method, figure.walks)))]
        for method, claim, figure in CLAIMS
    )
    return table(["Method", "The paper, on its own site", "The nearest figure here", "Measured"], rows)


def _ablation(ablation: Ablation, lookup: Lookup) -> str:
    header = ["Variant", "`--set`", *(figure.title for figure in ablation.figures)]
    rows = []
    for row in ablation.rows:
        changes = " ".join(f"`{change}`" for change in row.variant.changes.split())
        figures = [figure.text(lookup(figure.walks, row.variant)) for figure in ablation.figures]
        rows.append([row.label, changes, *figures, *([row.claim] if ablation.claim_title else [])])
    if ablation.claim_title:
        header.append(f"Paper: {ablation.claim_title}")
    return f"### {ablation.title}\n\n{table(header, rows)}"
