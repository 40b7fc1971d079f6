"""The findings of a report's results. The first page sums up the serious ones, and a later section lists them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from pdrstudio.common.findings import SEVERITIES, Finding
from pdrstudio.common.numerals import counted
from pdrstudio.evaluation.checks import ALIGNED
from pdrstudio.report.charts.timeline_chart import time_origin_s
from pdrstudio.report.checks import UNEVEN_RUNS
from pdrstudio.report.content.cells import count_cell
from pdrstudio.report.content.study import Run, Study, WalkKey
from pdrstudio.report.document import Block, Cell, Paragraph, Table
from pdrstudio.runs.results.result import mixed_estimates

MOST_OF_A_CODE = 3


@dataclass(frozen=True, eq=False)
class _Case:
    finding: Finding
    walk: WalkKey
    runs: list[Run]


def findings_line(study: Study, failed_count: int) -> list[Block]:
    """For the first page: how many walks have serious findings, and the worst. The captions state any alignment."""
    sentences = [f"The figures leave out {counted(failed_count, 'missing result')}."] if failed_count else []
    sentences += [finding.message for finding in study_findings(study)]
    cases = [alike for code, alike in _by_code(study, serious=True).items() if code != ALIGNED.code]
    if cases:
        affected, worst = len({case.walk for alike in cases for case in alike}), cases[0][0]
        where = f"{affected:,} of the {len(study.walks):,} walks" if len(study.walks) > 1 else "this walk"
        whose = "" if len(worst.runs) == len(study.runs) else f" ({study.names_of(worst.runs)})"
        summary = re.split(r"(?<=\.) (?=[A-Z])", worst.finding.message)[0].removesuffix(".")
        sentences.append(f"Findings may spoil the figures of {where}. The worst: {summary}{whose}.")
    return [Paragraph(f"{' '.join(sentences)} See Findings.", "warning")] if sentences else []


def finding_blocks(study: Study) -> list[Block]:
    sentences, cases = [finding.sentence for finding in study_findings(study)], _by_code(study, serious=True)
    if len(study.walks) == 1:
        sentences += [sentence for alike in cases.values() for sentence in _sentences(study, alike)]
    blocks: list[Block] = [Paragraph(sentence, "warning") for sentence in sentences]
    if cases and len(study.walks) > 1:
        blocks += [
            _count_table(study, "doubts", "Findings that may spoil the figures.", cases),
            _case_table(study, cases),
        ]
    return blocks


def note_blocks(study: Study) -> list[Block]:
    cases = _by_code(study, serious=False)
    return [_count_table(study, "warnings", "Notes, which need no action.", cases)] if cases else []


def study_findings(study: Study) -> Iterator[Finding]:
    """Those that no one result has."""
    yield from mixed_estimates(
        (run.name, result.estimate_kind)
        for run in study.runs
        for result in run.results.values()
        if result.evaluation.position
    )
    if any(len(run.results) < len(study.walks) for run in study.runs):
        yield UNEVEN_RUNS.found()


def _by_code(study: Study, *, serious: bool) -> dict[str, list[_Case]]:
    """The worst codes first, then the commonest. Runs that found the same thing on a walk share a case."""
    runs_of: dict[tuple[Finding, WalkKey], list[Run]] = {}
    for run in study.runs:
        for walk, result in run.results.items():
            for finding in result.findings:
                if finding.is_serious == serious:
                    runs_of.setdefault((finding, walk), []).append(run)
    cases: dict[str, list[_Case]] = {}
    for (finding, walk), runs in sorted(runs_of.items(), key=lambda each: -SEVERITIES.index(each[0][0].severity)):
        cases.setdefault(finding.code, []).append(_Case(finding, walk, runs))
    return dict(sorted(cases.items(), key=lambda each: (-SEVERITIES.index(each[1][0].finding.severity), -len(each[1]))))


def _sentences(study: Study, alike: list[_Case]) -> Iterator[str]:
    for case in alike[:MOST_OF_A_CODE]:
        where = (case.finding.code, _place(study, case), study.names_of(case.runs))
        yield f"{case.finding.sentence} ({'; '.join(filter(None, where))})"
    if rest := alike[MOST_OF_A_CODE:]:
        places = "; ".join(filter(None, (_place(study, case) for case in rest[:20])))
        yield f"And {len(rest):,} more of the kind {alike[0].finding.code}{places and f': {places}'}."


def _count_table(study: Study, key: str, caption: str, cases: dict[str, list[_Case]]) -> Table:
    rows = []
    for code, alike in cases.items():
        first, runs = alike[0], [run for run in study.runs if any(run in case.runs for case in alike)]
        example = f"{study.walks[first.walk].name}: " * (len(study.walks) > 1) + first.finding.sentence
        walks = count_cell(len({case.walk for case in alike}))
        rows.append([Cell(example), Cell(study.names_of(runs)), Cell(code), Cell(first.finding.severity), walks])
    caption += " Each code has one row, with its first case."
    return Table(
        study.prefix + key, study.caption(caption), ["Finding", "Applies to", "Code", "Severity", "Walks"], rows
    )


def _case_table(study: Study, cases: dict[str, list[_Case]]) -> Table:
    rows = [
        [
            Cell(text)
            for text in (
                study.walks[case.walk].name,
                study.names_of(case.runs),
                code,
                _place(study, case),
                case.finding.message,
            )
        ]
        for code, alike in cases.items()
        for case in alike
    ]
    header, caption = ["Walk", "Runs", "Code", "Where", "What"], study.caption(f"All {len(rows):,} such findings.")
    return Table(f"{study.prefix}doubts-all", caption, header, rows, "folded" if len(rows) <= 1000 else "files")


def _place(study: Study, case: _Case) -> str:
    origin_s = time_origin_s(study.walks[case.walk])
    place = case.finding.place(origin_s)
    return place.replace(" s", " s from the start", 1) if origin_s else place
