"""The columns that the user names: a title or a number, perhaps negated, perhaps after its file as `gyro.txt:2`."""

from collections.abc import Sequence

import numpy as np

from pdrstudio.recording.files.sheet import Sheet, name_of
from pdrstudio.recording.mapping import COLUMN_FLAGS, NeedsMapping
from pdrstudio.recording.options import ColumnMapping, Role
from pdrstudio.recording.raw import Stream
from pdrstudio.recording.tabular.titles import find_channels, kind_named
from pdrstudio.recording.tabular.units import AccelerationSize


def find_column(sheet: Sheet, reference: str, quantity: str) -> tuple[int, int]:
    """The index of a column given by title or number, and -1 if it is to be negated."""
    if (found := _column(sheet, reference)) is None:
        cause = f"it has no column '{reference}' ({describe_columns(sheet)})"
        raise NeedsMapping(sheet.path, cause, f"give {COLUMN_FLAGS[quantity]} titles, or numbers from 1")
    return found


def describe_columns(sheet: Sheet) -> str:
    if not sheet.has_header:
        return f"it has {len(sheet.titles)} columns and no header"
    titles = ", ".join(filter(None, sheet.titles))
    return f"its columns are {titles[:100]}{'…' if len(titles) > 100 else ''}"


def reference_to(sheet: Sheet, column: int, *, with_source: bool) -> str:
    """Prefers the title to the column's number, since a title survives a reordering of the columns."""
    title = sheet.titles[column]
    is_usable = title and sheet.names.count(sheet.names[column]) == 1 and "," not in title and title[0] != "-"
    return f"{sheet.source}:" * with_source + (title if is_usable else str(column + 1))


def references_to(sheet: Sheet, columns: Sequence[int], *, with_source: bool) -> str:
    """Returns the columns as one flag's value, without characters that a shell would split on."""
    is_bare = all(sheet.titles[column].replace("_", "").replace(".", "").isalnum() for column in columns)
    listed = (reference_to(sheet, column, with_source=False) if is_bare else str(column + 1) for column in columns)
    return f"{sheet.source}:" * with_source + ",".join(listed)


def mappings_by_sheet(sheets: Sequence[Sheet], mapping: ColumnMapping) -> dict[Sheet, ColumnMapping]:
    """Each table's share of the mapping. A sensor that is named in one table is left out of the others."""
    if not (any(mapping.columns.values()) or mapping.time_column or mapping.time_step_column):
        return dict.fromkeys(sheets, mapping)
    columns: dict[Sheet, dict[Role, tuple[str, ...]]] = {sheet: dict.fromkeys(mapping.columns, ()) for sheet in sheets}
    for role, references in mapping.columns.items():
        if references:
            candidates, bare = _narrowed(sheets, references, role)
            columns[_one_of(candidates, bare, role)][role] = bare
    mappings = {
        sheet: mapping.replace(columns=columns[sheet], time_column=None, time_step_column=None) for sheet in sheets
    }
    for field, quantity in (("time_column", "time"), ("time_step_column", "time step")):
        if reference := getattr(mapping, field):
            candidates, bare = _narrowed(sheets, (reference,), quantity)
            mappings |= {sheet: mappings[sheet].replace(**{field: bare[0]}) for sheet in candidates}
    return mappings


def _column(sheet: Sheet, reference: str) -> tuple[int, int] | None:
    name = name_of(reference)
    for wanted, sign in ((name, 1), (name.removeprefix("-"), -1)):
        if wanted in sheet.names:
            return sheet.names.index(wanted), sign
        if wanted.isdecimal() and 1 <= int(wanted) <= len(sheet.names):
            return int(wanted) - 1, sign
    return None


def _narrowed(sheets: Sequence[Sheet], references: Sequence[str], quantity: str) -> tuple[list[Sheet], tuple[str, ...]]:
    """The tables that have all these columns, and the references without any file in front."""
    bare, sources = [], set()
    for reference in references:
        source, colon, column = reference.removeprefix("-").partition(":")
        if colon and not any(_column(sheet, reference) for sheet in sheets):
            sources.add(name_of(source))
            reference = "-" * reference.startswith("-") + column
        bare.append(reference)
    for source in sources:
        # A part of the name is enough, so that a saved mapping fits the next walk's files.
        named = [sheet for sheet in sheets if source in (name_of(sheet.source), sheet.label)]
        named = named or [sheet for sheet in sheets if source in name_of(sheet.source)]
        if not named or len(sources) > 1:
            cause = f"no one table is called '{', '.join(sorted(sources))}' (it has {_listed(sheets)})"
            raise NeedsMapping(
                sheets[0].path, cause, f"put one of these in front of {COLUMN_FLAGS[quantity]}'s columns"
            )
        sheets = named
    having = [sheet for sheet in sheets if all(_column(sheet, reference) for reference in bare)]
    return having or [sheets[0]], tuple(bare)


def _one_of(sheets: list[Sheet], references: tuple[str, ...], role: Role) -> Sheet:
    if len(sheets) > 1:
        sheets = [sheet for sheet in sheets if _is_titled_as(sheet, role)] or sheets
    if len(sheets) > 1:
        sheets = [sheet for sheet in sheets if "uncal" not in sheet.label] or sheets
    if len(sheets) > 1 and role == "accelerometer":
        sheets = [sheet for sheet in sheets if _shows_gravity(sheet, references)] or sheets
    if len(sheets) > 1:
        cause = f"several tables have the columns that were named for the {role} ({_listed(sheets)})"
        fix = f"say which, as in {COLUMN_FLAGS[role]} {sheets[0].source}:{','.join(references)}"
        raise NeedsMapping(sheets[0].path, cause, fix)
    return sheets[0]


def _is_titled_as(sheet: Sheet, role: Role) -> bool:
    kinds = {kind_named(sheet.label)} if sheet.rows is not None else {c.kind for c in find_channels(sheet.names)}
    return role.removesuffix(" bias") in {kind_named(sheet.label), *kinds}


def _shows_gravity(sheet: Sheet, references: tuple[str, ...]) -> bool:
    values = sheet.block([find_column(sheet, reference, "accelerometer")[0] for reference in references])
    return AccelerationSize.of(Stream(np.arange(len(values)) / 50, values)).unit_of_gravity() is not None


def _listed(sheets: Sequence[Sheet]) -> str:
    return ", ".join(sheet.source for sheet in sheets[:6]) + ", …" * (len(sheets) > 6)
