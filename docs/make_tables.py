"""Rewrites the manual's tables of methods, findings and metrics from the code: python -m docs.make_tables"""

import importlib
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import pdrstudio
from pdrstudio.common.findings import UNCODED, Check
from pdrstudio.evaluation.metrics import METRICS
from pdrstudio.tracking.catalogue import methods

DOCS = Path(__file__).parent
PACKAGE = Path(pdrstudio.__file__).parent
# The heading for each folder's findings, in the order in which a walk meets them.
SUBJECTS = {
    "recording": "Logs and tables",
    "common": "Logs and tables",
    "floorplan": "Plans",
    "video": "Video",
    "session": "Sessions",
    "gui": "Sessions",
    "runs": "Inputs of a run",
    "tracking": "Tracking",
    "evaluation": "Scores and reports",
    "report": "Scores and reports",
}


def declared_checks() -> Iterator[tuple[str, Check]]:
    """Each with its subject."""
    for path in sorted(PACKAGE.rglob("checks.py"), key=lambda path: (list(SUBJECTS).index(_folder_of(path)), path)):
        module = importlib.import_module(".".join(("pdrstudio", *path.relative_to(PACKAGE).with_suffix("").parts)))
        yield from ((SUBJECTS[_folder_of(path)], each) for each in vars(module).values() if isinstance(each, Check))
    yield SUBJECTS["runs"], UNCODED


def pages() -> dict[Path, str]:
    """The pages as they should be."""
    metrics = ([f"`{key}`", metric.title, metric.definition] for key, metric in METRICS.items())
    stages = ["steps", "context", "length", "heading", "fusion"]
    chosen = ([f"`{cell}`" for cell in (name, *map(each.settings().get, stages))] for name, each in methods().items())
    tables = {
        DOCS / "methods.md": {"stages": table(["Method", *stages], chosen)},
        DOCS / "findings.md": {"codes": code_tables()},
        DOCS / "metrics.md": {"definitions": table(["Key", "In reports", "Definition"], metrics)},
    }
    return {path: with_tables(path.read_text(encoding="utf-8"), named) for path, named in tables.items()}


def code_tables() -> str:
    """A table for each subject. A finding prints its own fix, so the tables leave that out."""
    rows = defaultdict(list)
    for subject, check in declared_checks():
        rows[subject].append([f"`{check.code}`", check.severity, check.meaning])
    return "\n\n".join(f"### {subject}\n\n{table(['Code', 'Severity', 'Meaning'], rows[subject])}" for subject in rows)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |" for cells in (header, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(header), *lines[1:]])


def with_tables(page: str, tables: Mapping[str, str]) -> str:
    """Replaces what stands between `<!-- name -->` and `<!-- /name -->`."""
    for name, text in tables.items():
        found = re.search(f"<!-- {name} -->(.*?)<!-- /{name} -->", page, re.DOTALL)
        if found is None:
            raise ValueError(f"the page has no <!-- {name} --> and <!-- /{name} --> to write between")
        page = f"{page[: found.start(1)]}\n{text}\n{page[found.end(1) :]}"
    return page


def _folder_of(path: Path) -> str:
    return path.relative_to(PACKAGE).parts[0]


if __name__ == "__main__":
    for page_path, content in pages().items():
        page_path.write_text(content, encoding="utf-8", newline="\n")
