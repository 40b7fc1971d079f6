"""The later sections of a report: failed walks, what was scored, how each run was made, and the definitions."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from pdrstudio.common.numerals import counted
from pdrstudio.common.privacy import public_cause
from pdrstudio.evaluation.metrics import METRICS
from pdrstudio.report.charts.timeline_chart import time_origin_s
from pdrstudio.report.content.cells import count_cell, run_cell
from pdrstudio.report.content.study import Run, Study
from pdrstudio.report.document import Block, Cell, Paragraph, Table
from pdrstudio.runs.inputs.hashes import value_sha256
from pdrstudio.runs.results.collect import Failure
from pdrstudio.runs.results.result import OUTLIER_TRUST, Result

MOST_ROWS_PRINTED = 15
_NUMBER = re.compile(r"(?<![\w.])\d+(?![\w])(?!\.\w)")
_MEASURE = re.compile(r"\d\.\d|^Video |^The label set ")  # its numbers are no counts


def failure_blocks(failures: Sequence[Failure]) -> list[Block]:
    if not failures:
        return []
    rows = [[Cell(failure.walk), Cell(failure.run), Cell(public_cause(failure.cause))] for failure in failures]
    warning = f"The figures leave out {counted(len(failures), 'missing result')}, listed below."
    caption = "Walks with no result. The batch's summary.csv gives each cause in full."
    return [Paragraph(warning, "warning"), *_truncated("failed", caption, ["Walk", "Run", "Cause"], rows)]


def lost_track_blocks(study: Study) -> list[Block]:
    lost = [
        (run, result, event)
        for run in study.runs
        for result in run.results.values()
        for event in result.track.events
        if event.kind == "lost"
    ]
    if not lost:
        return [Paragraph("No run reported losing the track.")]
    rows = [
        [
            run_cell(run),
            Cell(result.name),
            Cell(f"{event.time_s - time_origin_s(result):.1f}", event.time_s),
            Cell(event.message),
        ]
        for run, result, event in lost
    ]
    key, header = f"{study.prefix}lost-events", ["Run", "Walk", "Time (s)", "What happened"]
    caption = study.caption(
        "Each time that a tracker was lost and had to recover. Unix times are counted from the start."
    )
    if len(rows) <= MOST_ROWS_PRINTED:
        return [Table(key, caption, header, rows)]
    totals = [
        [
            run_cell(run),
            count_cell(sum(owner is run for owner, _, _ in lost)),
            count_cell(len({result.walk_key for owner, result, _ in lost if owner is run})),
        ]
        for run in study.runs
    ]
    overview = study.caption("How often each tracker was lost and had to recover.")
    return [
        Table(f"{study.prefix}lost", overview, ["Run", METRICS["lost_events"].title, "Walks affected"], totals),
        Table(key, caption, header, rows, "folded" if len(rows) <= 1000 else "files"),
    ]


def scored_blocks(study: Study) -> list[Block]:
    origin = "simulated, so the figures say nothing of accuracy on real walks" if study.simulated else "real"
    text = f"The recordings are {origin}. {study.aligned or 'No track was aligned to the truth.'}"
    if given := [run.name for run in study.runs if any(each.track.fixes is not None for each in run.results.values())]:
        text += f" Position fixes were an input of: {', '.join(given)}."
    rows = [
        [Cell(topic), Cell(text), Cell(_applies_to(study, runs, walks))]
        for topic, sentences in (
            ("Labels", lambda result: result.truth.origins),
            ("Scored", lambda result: result.evaluation.notes),
        )
        for text, runs, walks in _grouped_sentences(study, sentences)
    ]
    scored = study.caption("Where the labels came from, and what was scored and left out.")
    return [Paragraph(text), *_truncated(f"{study.prefix}scored", scored, ["", "What", "Applies to"], rows)]


def provenance_blocks(study: Study) -> list[Block]:
    return [*(_run_table(study, run) for run in study.runs), *_input_tables(study)]


def definition_blocks(studies: Sequence[Study]) -> list[Block]:
    used = [key for key in METRICS if any(key in run.pool.metrics for study in studies for run in study.runs)]
    rows = [[Cell(METRICS[key].title), Cell(METRICS[key].definition)] for key in used]
    blocks: list[Block] = [Table("definitions", "The metrics of this report.", ["Metric", "Definition"], rows)]
    if any(len(study.walks) > 1 for study in studies):
        pooling = (
            "Over many walks, position, heading and length errors are pooled point by point, so a long walk weighs "
            "more. Steps, distance and losses of track are summed, and every other figure is the mean over walks. "
            "An interval is the 2.5th to 97.5th percentile of 2,000 means, each over whole walks drawn with "
            "replacement. Bold marks the best figure."
        )
        blocks.insert(0, Paragraph(pooling))
    return blocks


def _run_table(study: Study, run: Run) -> Table:
    facts: dict[str, list[str]] = {}
    for result in run.results.values():
        for topic, text in _facts_of(result).items():
            facts.setdefault(topic, []).append(text)
    rows = []
    for topic, texts in facts.items():
        distinct = list(dict.fromkeys(texts))
        shown = (
            " | ".join(distinct)
            if len(distinct) <= 3
            else f"differs by walk ({len(distinct)} values, in each result.json)"
        )
        rows.append([Cell(topic), Cell(shown)])
    return Table(f"{study.prefix}run-{run.index + 1}", f"How {run.name} was run.", ["Setting", "Value"], rows)


def _facts_of(result: Result) -> dict[str, str]:
    made, track = result.provenance, result.track
    facts = {"program": f"PDR Studio {made.version}, code {made.program_sha256[:12]}"}
    if made.imported:
        ticks = f"divided by {per_s:,.0f}, and " if (per_s := made.parameters.get("ticks_per_s", 1)) != 1 else ""
        return facts | {
            "method": f"computed elsewhere; its times {ticks}shifted by {made.parameters.get('time_offset_s')} s"
        }
    facts["method"] = f"{made.method}, seed {made.seed}, estimate: {result.estimate_label}"
    start = "{:.3f}, {:.3f} m".format(*track.start_xy_m) if made.start_given else "not given (0, 0)"
    if track.is_start_found:
        start = "found by the tracker" if math.isfinite(track.start_xy_m[0]) else "looked for and not found"
    heading = "" if made.start_heading_deg is None else f", heading {made.start_heading_deg:g}°"
    heading += "" if made.start_floor is None else f", floor {made.start_floor}"
    facts["start"] = f"{start} at {track.start_time_s:.3f} s{heading}"
    if track.fixes is not None:
        source = next((file.name for file in made.inputs if file.role == "fixes"), "the log's GNSS")
        facts["fixes"] = f"{len(track.fixes.time_s)} from {source}"
        facts["fixes"] += (
            "" if track.fix_trust is None else f", {np.sum(track.fix_trust < OUTLIER_TRUST)} taken for outliers"
        )
    known = made.profile.model_dump(exclude_defaults=True)
    facts["profile"] = (
        ", ".join(f"{key}={value}" for key, value in known.items() if key not in ("models", "fitted_on")) or "none"
    )
    if made.plugins:
        facts["plug-ins"] = ", ".join(f"{name} (SHA-256 {digest[:12]})" for name, digest in made.plugins.items())
    for key, value in made.parameters.items():
        stage, _, name = key.partition(".")
        text = str(value).lower() if isinstance(value, bool) else str(value)
        facts[stage] = f"{facts[stage]}{',' if ':' in facts[stage] else ':'} {name}={text}" if name else text
    return facts


def _input_tables(study: Study) -> list[Table]:
    results = [result for run in study.runs for result in run.results.values()]
    files = list({(file.role, file.name, file.sha256): None for result in results for file in result.provenance.inputs})
    rows = [[Cell(text) for text in file] for file in files]
    key, header = f"{study.prefix}inputs", ["Input", "File", "SHA-256"]
    if len(rows) <= MOST_ROWS_PRINTED:
        return [Table(key, "The input files.", header, rows)]
    totals = [
        [Cell(role), count_cell(count), Cell(value_sha256(sorted(digest for kind, _, digest in files if kind == role)))]
        for role, count in Counter(role for role, _, _ in files).items()
    ]
    caption = "The input files, with the SHA-256 of the JSON array that holds the sorted list of their own hashes."
    return [
        Table(f"{key}-by-kind", caption, ["Input", "Files", "Combined SHA-256"], totals),
        Table(key, f"All {len(rows):,} input files and their hashes.", header, rows, "folded"),
    ]


def _grouped_sentences(
    study: Study, sentences_of: Callable[[Result], Iterable[str]]
) -> list[tuple[str, list[Run], int]]:
    """Gathers sentences that differ only in their counts: the text, the runs that gave it, and on how many walks.

    The counts are added up over each run's walks. A sentence with a measure or a name in it stands by itself.
    """
    gathered: dict[str, tuple[list[Run], set[object]]] = {}
    for run in study.runs:
        by_pattern: dict[str, list[tuple[str, object]]] = {}
        for result in run.results.values():
            for sentence in sentences_of(result):
                pattern = sentence if _MEASURE.search(sentence) else _NUMBER.sub("#", sentence)
                by_pattern.setdefault(pattern, []).append((sentence, result.walk_key))
        for pattern, cases in by_pattern.items():
            text = pattern if pattern == cases[0][0] else _added_up([sentence for sentence, _ in cases])
            runs, walks = gathered.setdefault(text, ([], set()))
            runs.append(run)
            walks.update(walk for _, walk in cases)
    return sorted(((text, runs, len(walks)) for text, (runs, walks) in gathered.items()), key=lambda each: -each[2])


def _added_up(sentences: list[str]) -> str:
    if len(sentences) == 1:
        return sentences[0]
    totals = (sum(map(float, column)) for column in zip(*map(_NUMBER.findall, sentences), strict=True))
    return _NUMBER.sub(lambda _: f"{next(totals):,.0f}", sentences[0])


def _applies_to(study: Study, runs: list[Run], walks: int) -> str:
    names = study.names_of(runs)
    return f"{names}; {counted(walks, 'walk')}" if len(study.walks) > 1 else names


def _truncated(key: str, caption: str, header: list[str], rows: list[list[Cell]]) -> list[Table]:
    """A long table is printed in part, and given whole where there is room."""
    if len(rows) <= MOST_ROWS_PRINTED:
        return [Table(key, caption, header, rows)] if rows else []
    return [
        Table(key, f"{caption} The first {MOST_ROWS_PRINTED} of {len(rows):,}.", header, rows[:MOST_ROWS_PRINTED]),
        Table(f"{key}-all", f"{caption} All {len(rows):,}.", header, rows, "folded"),
    ]
