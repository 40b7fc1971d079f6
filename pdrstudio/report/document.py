"""A report as plain data. The HTML page, the PDF and the table files are all drawn from these blocks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

from pdrstudio.common.privacy import names_only

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PAGE_WIDTH_IN = 6.9
COLUMN_WIDTH_IN = 3.4  # one column of a two-column paper
PROSE_LETTERS = 45


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[1, 2] = 1
    anchor: str = ""


@dataclass(frozen=True)
class Paragraph:
    text: str
    kind: Literal["body", "warning"] = "body"


@dataclass(frozen=True)
class Cell:
    """`value` is the unrounded number behind `text`, and `interval_text` shows its `interval`.

    `walks` counts those behind the figure where its row's count does not hold for it.
    """

    text: str
    value: float | None = None
    interval: tuple[float, float] | None = None
    interval_text: str = ""
    best: bool = False
    anchor: str = ""
    colour: str = ""
    walks: int | None = None


@dataclass(frozen=True)
class Table:
    """
    Attributes:
        key: The name of its files.
        place: A "folded" table is closed in the HTML page and too long for the PDF. A "files" one is in neither.
    """

    key: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    place: Literal["page", "folded", "files"] = "page"

    @property
    def numeric(self) -> list[bool]:
        return [any(row[column].value is not None for row in self.rows) for column in range(len(self.header))]

    @property
    def column_kinds(self) -> list[Literal["number", "prose", "words"]]:
        """Prose is long enough to wrap."""
        longest = [max((len(row[column].text) for row in self.rows), default=0) for column in range(len(self.header))]
        return [
            "number" if is_number else "prose" if letters > PROSE_LETTERS else "words"
            for is_number, letters in zip(self.numeric, longest, strict=True)
        ]


@dataclass(frozen=True)
class Chart:
    """`height_in` is that of the plotting area. `legend` pairs each label with the style of its line."""

    key: str
    caption: str
    draw: Callable[["Axes"], None]
    legend: Sequence[tuple[str, dict[str, Any]]] = ()
    width_in: float = COLUMN_WIDTH_IN
    height_in: float = 1.9


Block = Heading | Paragraph | Table | Chart


@dataclass
class Document:
    title: str
    subtitle: str
    blocks: list[Block] = field(default_factory=list)

    def text(self) -> str:
        """All that is printed, in no useful order."""
        parts = [self.title, self.subtitle]
        for block in self.blocks:
            if isinstance(block, Heading | Paragraph):
                parts.append(block.text)
            elif isinstance(block, Chart):
                parts += [block.caption, *(label for label, _ in block.legend)]
            elif block.place == "page":
                parts += [block.caption, *block.header, *(cell.text for row in block.rows for cell in row)]
        return "".join(parts)

    def numbers(self) -> dict[str, int]:
        """The number of each figure and each printed table, by its key: the same in HTML and PDF."""
        charts = [block.key for block in self.blocks if isinstance(block, Chart)]
        tables = [block.key for block in self.blocks if isinstance(block, Table) and block.place == "page"]
        return {key: number for keys in (charts, tables) for number, key in enumerate(keys, 1)}

    def rows(self) -> list[Heading | Paragraph | Table | list[Chart]]:
        """The blocks, with neighbouring charts that fit side by side gathered into one row."""
        rows: list[Heading | Paragraph | Table | list[Chart]] = []
        for block in self.blocks:
            last = rows[-1] if rows else None
            if not isinstance(block, Chart):
                rows.append(block)
            elif isinstance(last, list) and sum(chart.width_in for chart in (*last, block)) <= PAGE_WIDTH_IN:
                last.append(block)
            else:
                rows.append([block])
        return rows


def printable(text: str) -> str:
    """Line breaks and control characters in a name would break a drawing or its SVG."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def block_with_names_only(block: Block) -> Block:
    def cleaned(cell: Cell) -> Cell:
        return cell if (text := names_only(cell.text)) == cell.text else replace(cell, text=text)

    changes: dict = {key: names_only(text) for key, text in vars(block).items() if key in ("text", "caption")}
    if isinstance(block, Table):
        changes["rows"] = [list(map(cleaned, row)) for row in block.rows]
    return replace(block, **changes)
