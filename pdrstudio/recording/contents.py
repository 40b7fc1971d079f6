"""Lists each file and numeric column of a log as used, not needed or unused, and reports the unused ones."""

import re
from collections import defaultdict
from collections.abc import Collection
from typing import Literal

from pdrstudio.common.findings import Finding
from pdrstudio.common.model import Model
from pdrstudio.common.numerals import is_number
from pdrstudio.recording import checks
from pdrstudio.recording.files.export import Export
from pdrstudio.recording.files.member import Member
from pdrstudio.recording.files.sheet import ANGLES, Sheet
from pdrstudio.recording.formats.plain_log import is_plain
from pdrstudio.recording.mapping import COLUMN_FLAGS
from pdrstudio.recording.options import SENSORS, Sensor
from pdrstudio.recording.tabular.choice import sensor_of, suggested_channels
from pdrstudio.recording.tabular.references import references_to
from pdrstudio.recording.tabular.titles import is_not_needed, kind_named, time_columns
from pdrstudio.recording.tabular.untitled import rising_columns, value_columns

_SENSOR_WORD = re.compile(r"(total|linear)?[ _-]?(acc|gyr|mag|grav|baro|press)[a-z]*|inertial|imu")
_MAX_LISTED = 6


class Content(Model):
    """Some columns or record types of a file, or all of it if `items` is empty. `use` is a sensor or a reason."""

    file: str
    items: tuple[str, ...] = ()
    status: Literal["used", "not needed", "unused"]
    use: str = ""


class ContentsReport:
    """`missing` are the sensors that were not read, though the user did not leave them out."""

    def __init__(self, export: Export, others: list[Export], missing: Collection[Sensor], takes_columns: bool) -> None:
        self.contents: list[Content] = []
        self.findings: list[Finding] = []
        self._export, self._missing, self._takes_columns = export, missing, takes_columns
        self._unknown: list[str] = []
        for member in export.members + export.neighbours:
            self._add_member(member)
        for other in others:
            for member in (member for member in other.members if member not in export.members):
                self._add_file(member, f"{other.folder.name}/{member.path.name}", f"Move it into {export.folder.name}.")
        if self._unknown:
            fix = "If that holds a sensor, name it with the column flags." if takes_columns else ""
            message = f"Not recognised, and not read: {_listed(self._unknown, '; ')}."
            self.findings.append(checks.UNUSED.found(message, fix, severity="note"))
        if missing and len(export.members) == 1 and export.path == export.members[0].path:
            self._report_sibling_files()

    def _add_member(self, member: Member) -> None:
        name = member.path.name
        if member.use or not member.sheet:
            if member.use or member.was_read:
                self.contents.append(Content(file=name, status="used", use=member.use))
            else:
                self._add_file(member, name, "Save it as a table with a time and its values.")
            if member.skipped:
                self.contents.append(Content(file=name, items=tuple(member.skipped), status="not needed"))
        elif not member.sheet.uses and not member.sheet.parts and is_plain(member.sheet):
            self.contents.append(Content(file=name, status="not needed", use="a converted copy"))
        else:
            for sheet in member.sheet.parts or [member.sheet]:
                self._add_sheet(sheet)

    def _add_file(self, member: Member, name: str, fix: str) -> None:
        kind = kind_named(name.rpartition(".")[0] or name)
        if member.size and kind and sensor_of(kind) in self._missing:
            self.contents.append(Content(file=name, status="unused", use=kind))
            self.findings.append(
                checks.UNUSED.found(f"{name} was not read, though it may be the {kind}.", fix, subject=name)
            )
        elif kind or not member.size or is_not_needed(name.lower()) or not member.sheet:
            self.contents.append(Content(file=name, status="not needed"))
        else:
            self.contents.append(Content(file=name, status="unused"))
            self._unknown.append(name)

    def _add_sheet(self, sheet: Sheet) -> None:
        groups: dict[tuple[str, str], list[int]] = defaultdict(list)
        kinds = {at: channel.kind for channel in suggested_channels(sheet) for at in (*channel.columns, *channel.bias)}
        times, values = time_columns(sheet.names), value_columns(sheet)
        if sheet.uses and not all(sheet.titles[at] and sheet.has_header for at in values):
            times += rising_columns(sheet)
        is_spare = is_not_needed(sheet.label) and set(sheet.uses.values()).isdisjoint(SENSORS)
        for column, name in enumerate(sheet.names):
            if column in sheet.uses:
                groups["not needed" if sheet.uses[column] == ANGLES else "used", sheet.uses[column]].append(column)
            elif any(map(is_number, sheet.cells_of(column))) and not sheet.holds_text(column):
                kind = kinds.get(column)
                if is_spare or column in times or column not in values or (not kind and is_not_needed(name)):
                    groups["not needed", ""].append(column)
                elif kind := kind or kind_named(name) or (None if sheet.uses else kind_named(sheet.label)):
                    groups["unused" if sensor_of(kind) in self._missing else "not needed", kind].append(column)
                else:
                    groups["unused" if len(set(sheet.cells_of(column))) > 1 else "not needed", ""].append(column)
        for (status, use), columns in groups.items():
            titles = tuple(sheet.titles[column] for column in columns)
            self.contents.append(Content(file=sheet.description, items=titles, status=status, use=use))  # type: ignore[arg-type]
            if status == "unused":
                self._report(sheet, columns, use)

    def _report(self, sheet: Sheet, columns: list[int], kind: str) -> None:
        """Any three columns could be a sensor that is missing."""
        what = f"{_listed([sheet.titles[column] for column in columns], ', ')} of {sheet.description}"
        turning = [sensor for sensor in ("gyroscope", "magnetometer") if sensor in self._missing and len(columns) >= 3]
        if (sensor := kind or next(iter(turning), None)) is None:
            self._unknown.append(f"column{'s' * (len(columns) > 1)} {what}")
            return
        is_one_of_several = len(self._export.sheets) > 1 or sheet.rows is not None
        named = references_to(sheet, columns[: 1 if sensor == "barometer" else 3], with_source=is_one_of_several)
        fix = f"If so, name it, as in {COLUMN_FLAGS[sensor]} {named}."
        noun, verb = ("Columns", "were") if len(columns) > 1 else ("Column", "was")
        message = f"{noun} {what} could be the {kind or ' or '.join(turning)}, but {verb} not read."
        fix = fix if self._takes_columns else "If so, export the log again with its own titles."
        self.findings.append(checks.UNUSED.found(message, fix, subject=sheet.description))

    def _report_sibling_files(self) -> None:
        """Reports other sensors' files in the same folder, if the user opened only one sensor's."""
        path = self._export.path
        if _SENSOR_WORD.search(own := path.name.lower()):
            pattern = _SENSOR_WORD.sub("", own)
            siblings = [
                sibling.name
                for sibling in sorted(path.parent.iterdir())
                if sibling != path
                and _SENSOR_WORD.sub("", sibling.name.lower()) == pattern
                and sensor_of(kind_named(sibling.stem)) in self._missing
            ]
            if siblings:
                fix = "Open its folder to use the other sensors too."
                self.findings.append(
                    checks.UNUSED.found(f"Only this file was read, and not {_listed(siblings, ', ')}.", fix)
                )


def _listed(names: list[str], separator: str) -> str:
    more = len(names) - _MAX_LISTED
    return separator.join(names[:_MAX_LISTED]) + f" and {more} more" * (more > 0)
