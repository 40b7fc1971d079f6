"""Writing a report, and its tables, figures and trajectories as files of their own."""

import dataclasses
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path

from pdrstudio.common.atomic import write_atomically
from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding
from pdrstudio.common.limits import read_bytes
from pdrstudio.common.outputs import OutputKind, head_of, refuse_other_kind
from pdrstudio.common.privacy import names_only
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.common.text import read_text
from pdrstudio.report.charts.drawing import chart_file, report_style
from pdrstudio.report.charts.fonts import Fonts, fonts_for
from pdrstudio.report.charts.palette import series_colour
from pdrstudio.report.checks import LETTERS_WITHOUT_FONT
from pdrstudio.report.content.compose import compose, shown_walks
from pdrstudio.report.content.metric_tables import walks_table
from pdrstudio.report.content.sources import cited
from pdrstudio.report.content.study import RANKING_METRICS, arrange
from pdrstudio.report.document import Chart, Paragraph, Table, block_with_names_only
from pdrstudio.report.formats.table_files import write_table_files
from pdrstudio.report.formats.trajectories import has_positions, write_trajectory
from pdrstudio.runs.papers import PAPERS, bibtex_of
from pdrstudio.runs.results.collect import Collected, numbered_repeats, run_names
from pdrstudio.runs.results.result import Result

FIGURE_FORMATS = ("svg", "pdf", "png")


def write_report(
    results: Sequence[Result],
    path: Path,
    names: Sequence[str] | None = None,
    progress: Progress = no_progress,
    *,
    force: bool = False,
) -> tuple[Finding, ...]:
    """`names` are those of each result's run. Results of different walks may share a name."""
    check_report_path(path, force)
    return Report(Collected(list(results)), names).write(path, progress)


def export_assets(
    results: Sequence[Result],
    folder: Path,
    names: Sequence[str] | None = None,
    progress: Progress = no_progress,
    *,
    colours: Sequence[str] | None = None,
) -> None:
    Report(Collected(list(results)), names, colours).export_assets(folder, progress)


def _is_our_report(path: Path) -> bool:
    if not (head := head_of(path)).startswith(b"%PDF"):
        return head.startswith(b"<!DOCTYPE html>") and " · PDR Studio ".encode() in head
    return b"/Author(PDR Studio " in read_bytes(path).replace(b"/Author (", b"/Author(")


def check_report_path(path: Path, force: bool = False) -> None:
    if path.suffix.lower() not in (".html", ".htm", ".pdf"):
        raise InputError(path, "a report is HTML or PDF", "end the name with .html or .pdf")
    refuse_other_kind(path, OutputKind("a report", _is_our_report), force)


class Report:
    """Scored and composed once, and then written in any form."""

    def __init__(
        self,
        collected: Collected,
        names: Sequence[str] | None = None,
        colours: Sequence[str] | None = None,
        *,
        title: str | None = None,
        by: Sequence[str] = (),
        walks: Sequence[str] = (),
        metric: str | None = None,
        scoring: Mapping[str, str] | None = None,
        progress: Progress = no_progress,
    ) -> None:
        results, by = collected.results, [column.lower() for column in by]
        _check_request(results, names, by, walks)
        if scoring:
            results = [each.rescored(None, **scoring) for each in results]
        names = numbered_repeats(list(map(names_only, names or run_names(results, collected.sources))), results)
        collected = dataclasses.replace(
            collected, results=results if "estimate" in (scoring or {}) else _with_comparable_estimates(results)
        )
        results = [
            each if (name := names_only(each.name)) == each.name else dataclasses.replace(each, name=name)
            for each in _with_batch_column(collected, names)
        ]
        for done, result in enumerate(results):
            progress(done / len(results), "Scoring")
            _ = result.evaluation
        self._asked_walks = walks
        own = {place: each.colour for place, each in collected.variants.items() if each.colour is not None}
        chosen: Sequence[str | None] = colours or [
            series_colour(own[place]) if place in own else None for place in range(len(results))
        ]
        reference = next((names[place] for place, each in collected.variants.items() if each.is_reference), None)
        self.studies = arrange(results, names, chosen, metric, reference)
        if metric is not None and (
            metric not in RANKING_METRICS or all(each.headline != metric for each in self.studies)
        ):
            runs = [run for study in self.studies for run in study.runs]
            usable = [key for key in RANKING_METRICS if any(run.pool.walks_with(key) for run in runs)]
            raise InputError(
                metric,
                "these walks cannot be ranked by it",
                f"choose from {', '.join(usable)}" if usable else "add truth",
            )
        self.document = compose(self.studies, collected.failures, title, by, walks)
        self.document.blocks = list(map(block_with_names_only, self.document.blocks))

    @cached_property
    def _fonts(self) -> Fonts:
        return fonts_for(self.document.text())

    def write(self, path: Path, progress: Progress = no_progress) -> tuple[Finding, ...]:
        """Returns the findings about the file itself, which are also printed in it."""
        from pdrstudio.report.formats.html import html_of
        from pdrstudio.report.formats.pdf import pdf_of

        is_pdf, document, found = path.suffix.lower() == ".pdf", self.document, []
        if is_pdf and (lacking := self._fonts.lacking):
            named = ", ".join(f"U+{ord(letter):04X}" for letter in lacking[:8]) + " and more" * (len(lacking) > 8)
            found.append(LETTERS_WITHOUT_FONT.found(f"No installed font has {named}, so those letters show as boxes."))
            document = dataclasses.replace(document, blocks=[Paragraph(found[0].sentence, "warning"), *document.blocks])
        with report_style(self._fonts):
            content = pdf_of(document, self._fonts, progress) if is_pdf else html_of(document, progress)
        write_atomically(path, content)
        return tuple(found)

    def export_assets(self, folder: Path, progress: Progress = no_progress, force: bool = False) -> None:
        """Writes tables/, figures/, references.bib and, for the walks that the report draws, trajectories/."""
        blocks = [*self.document.blocks, *(block_with_names_only(walks_table(study)) for study in self.studies)]
        _refuse_other_assets(folder, {block.key for block in blocks if isinstance(block, Table | Chart)}, force)
        if papers := cited(self.studies):
            write_atomically(folder / "references.bib", bibtex_of(papers))
        for done, block in enumerate(blocks):
            progress(done / len(blocks), "Writing tables and figures")
            if isinstance(block, Table) and block.rows:
                write_table_files(folder / "tables", block)
            elif isinstance(block, Chart):
                with report_style(self._fonts):
                    for suffix in FIGURE_FORMATS:
                        write_atomically(folder / "figures" / f"{block.key}.{suffix}", chart_file(block, suffix))
        for study in self.studies:
            for place, key in enumerate(shown_walks(study, self._asked_walks), 1):
                progress(1.0, "Writing trajectories")
                walk = study.walks[key]
                walk_folder = folder / "trajectories" / f"{study.prefix}walk-{place}-{_file_name(walk.name)}"
                if walk.truth.positions is not None:
                    write_trajectory(walk_folder / "truth.tum", walk, truth=True, force=force)
                for run in study.runs:
                    if key in run.results and has_positions(run.results[key]):
                        for suffix in ("tum", "geojson", "dxf"):
                            name = f"run-{run.index + 1}-{_file_name(run.name)}.{suffix}"
                            write_trajectory(walk_folder / name, run.results[key], force=force)


def _refuse_other_assets(folder: Path, keys: set[str], force: bool) -> None:
    """The folder may be that of the user's paper. A figure names no author, so it is ours if the tables are."""

    def cites_only_ours(path: Path) -> bool:
        return set(re.findall(r"@\w+\s*\{([^,]*)", read_text(path))) <= PAPERS.keys()

    refuse_other_kind(folder / "references.bib", OutputKind("a list of references", cites_only_ours), force)
    is_ours = any(b'"pdrstudio table"' in head_of(table) for table in (folder / "tables").glob("*.json"))
    for file in (*folder.glob("tables/*"), *folder.glob("figures/*")):
        refuse_other_kind(file, OutputKind("a table or figure", lambda _: is_ours), force or file.stem not in keys)


def _with_comparable_estimates(results: list[Result]) -> list[Result]:
    """Where only some methods smooth, all are scored live, unless one method was run both ways."""
    placed = [each for each in results if each.truth.positions is not None]
    runs = {(each.label, each.provenance.method) for each in placed if each.estimate_kind != "imported"}
    smoothed = {(each.label, each.provenance.method) for each in placed if each.estimate_kind == "smoothed"}
    live_methods = {method for _, method in runs - smoothed}
    if not (smoothed and live_methods) or live_methods & {method for _, method in smoothed}:
        return results
    return [each.rescored(estimate="live") if each.estimate == "smoothed" else each for each in results]


def _check_request(results: list[Result], names: Sequence[str] | None, by: Sequence[str], walks: Sequence[str]) -> None:
    if not results:
        raise InputError("report", "there are no results", "run a method first")
    if names is not None and len(names) != len(results):
        raise InputError("names", f"there are {len(names)} for {len(results)} results", "give one for each result")
    columns = {title.lower() for result in results for title in result.columns} | {"batch", "plan"}
    for column in set(by) - columns:
        raise InputError(column, "the walks have no such column", f"choose from {', '.join(sorted(columns))}")
    for name in set(walks) - {result.name for result in results}:
        raise InputError(name, "no walk has this name", "see the names in summary.csv")


def _with_batch_column(collected: Collected, names: Sequence[str]) -> list[Result]:
    """Where one run pools several batches, the report also gives each one's figures."""
    sources_of: dict[str, set[str]] = {}
    for name, source in zip(names, collected.sources, strict=False):
        sources_of.setdefault(name, set()).add(source)
    sources = set(collected.sources)
    if all(len(found) == 1 for found in sources_of.values()) or len(sources) == len(collected.results):
        return collected.results
    return [
        dataclasses.replace(result, columns={"batch": source, **result.columns})
        for result, source in zip(collected.results, collected.sources, strict=True)
    ]


def _file_name(name: str) -> str:
    return re.sub(r"[^\w-]+", "_", name).strip("_")[:60]
