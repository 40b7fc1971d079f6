"""What there is to know about a study, and about one of its walks, in words."""

from collections.abc import Sequence

from pdrstudio.common.findings import Finding, worst_first
from pdrstudio.common.numerals import counted
from pdrstudio.gui.wording import for_the_window
from pdrstudio.runs.batches.batch import walks_by_code
from pdrstudio.runs.batches.outcomes import mixed_outcomes
from pdrstudio.runs.studies.study import Study, StudyWalk


def study_notes(study: Study, walks: Sequence[StudyWalk]) -> str:
    """Over the walks in view."""
    lines = [f"{finding.severity.capitalize()}: {finding.sentence}" for finding in (*_mixed(study), *study.findings)]
    if not study.can_run:
        lines.append("These results name no manifest that can be found, so they cannot be run again from here.")
    if failed := sum(bool(walk.errors) for walk in walks):
        lines.append(f"Failed: {counted(failed, 'walk')}")
    codes = walks_by_code((walk.spec.name, finding) for walk in walks for finding in walk.findings)
    examples = {each.code: each.message for each in worst_first(f for walk in walks for f in walk.findings)[::-1]}
    for code, severity, count in codes:
        lines.append(
            f"{severity.capitalize()} in {counted(count, 'walk')}{', such as' * (count > 1)}: {examples[code]}"
        )
    return "\n".join(map(for_the_window, lines))


def walk_notes(walk: StudyWalk, runs: Sequence[str]) -> str:
    """Each thing once, with the runs that it holds for unless that is all of them."""
    runs_of: dict[str, list[str]] = {f"Failed: {error}": [] for error in walk.errors}
    notes = [(f"Failed: {cell.error}", run) for run, cell in zip(runs, walk.cells, strict=True) if cell.error]
    notes += [(f"Stale: {cell.stale}", run) for run, cell in zip(runs, walk.cells, strict=True) if cell.stale]
    for finding in walk.findings:
        holding = [
            run for run, cell in zip(runs, walk.cells, strict=True) if cell.outcome and finding in cell.outcome.findings
        ]
        notes += [(f"{finding.severity.capitalize()}: {finding.sentence}", run) for run in holding]
    for sentence, run in notes:
        runs_of.setdefault(sentence, []).append(run)
    lines = [
        for_the_window(text) + ("" if len(own) in (0, len(runs)) else f" ({'; '.join(own)})")
        for text, own in runs_of.items()
    ]
    if walk.listed and walk.is_fixed:
        lines.append(f"Its corrections are in the session {walk.listed.session}.")
    return "\n".join(lines)


def _mixed(study: Study) -> tuple[Finding, ...]:
    shown = [(place, run.full_title) for place, run in enumerate(study.variants) if not run.hidden]
    return mixed_outcomes((title, walk.cells[place].outcome) for walk in study.walks for place, title in shown)
