"""The actions that export reports, tables, trajectories, figures and videos."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding
from pdrstudio.common.progress import Progress
from pdrstudio.gui import ask
from pdrstudio.gui.actions import make_action
from pdrstudio.gui.library import file_name_for, show_in_desktop
from pdrstudio.gui.replay.figures import FIGURE_FILTERS, write_figure
from pdrstudio.gui.replay.report_dialog import ReportDialog
from pdrstudio.gui.shell.panels import Panels
from pdrstudio.gui.tasks import EXPORT
from pdrstudio.gui.theme import print_colour
from pdrstudio.gui.video_export.dialog import VideoExportDialog
from pdrstudio.gui.video_export.encoding import VideoExport
from pdrstudio.gui.video_export.offscreen_views import OffscreenViews
from pdrstudio.gui.workspace import Workspace
from pdrstudio.runs.lineup import Run
from pdrstudio.runs.results.collect import Collected
from pdrstudio.runs.results.result import Result

MP4_VIEWS = ("video", "plan", "cdf", "signals")


class Exports(QObject):
    def __init__(self, workspace: Workspace, panels: Panels, owner: QWidget) -> None:
        super().__init__(owner)
        self._workspace, self._panels, self._owner = workspace, panels, owner
        self._views = panels.figures
        self._written: Path | None = None
        self._report: tuple[Path, object] | None = None  # with the scores that it shows
        self.report = make_action(
            owner, "Export the report…", self._export_report, icon="file-chart-outline", keys="Ctrl+E",
            tip="One HTML or PDF file on the runs that are shown.",
        )  # fmt: skip
        self.assets = make_action(
            owner, "Export the report's tables and figures…", self._export_assets,
            tip="A folder of CSV, JSON and LaTeX tables, vector figures and trajectories.",
        )  # fmt: skip
        self.trajectory = make_action(owner, "Export the current trajectory…", self._export_trajectory)
        self.figure = make_action(
            owner, "Export a view as a figure…", self._export_figure, icon="image-outline", keys="Ctrl+Shift+E"
        )
        self.mp4 = make_action(
            owner, "Export the replay as MP4…", self._export_mp4, icon="movie-outline",
            tip="A video for a talk, with the panels, size, speed and time span of your choice.",
        )  # fmt: skip
        self.open_last = make_action(
            owner, "Open the last export", lambda: show_in_desktop(self._written), icon="open-in-new"
        )
        self.open_last.setVisible(False)
        self.actions = [self.report, self.assets, self.trajectory, self.figure, self.mp4, self.open_last]

    @property
    def has_current_report(self) -> bool:
        return self._report is not None and self._report[1] == self._scores()

    def open_report(self) -> None:
        if self._report is not None:
            show_in_desktop(self._report[0])

    def _scores(self) -> object:
        return self._workspace.folder, [(run.name, run.stale, run.result.metrics) for run in self._workspace.runs.shown]

    def _runs_to_export(self, title: str) -> list[Run]:
        runs = self._workspace.runs.shown
        if not runs:
            self._workspace.messages.problem("There is no run to export. Choose Run (F5) first.")
        stale = [f"{run.name} is stale. {run.stale}" for run in runs if run.stale]
        return [] if stale and not ask.confirm(self._owner, title, "\n".join(stale), "Export anyway") else runs

    def _ask_for_file(self, title: str, what: str, filters: str) -> Path | None:
        """The name has no suffix, so that the chosen filter gives it one."""
        name = file_name_for(self._workspace.session.name).replace(".", "_")
        return ask.file_to_save(self._owner, title, f"{name} {what}", filters)

    def _write(
        self, path: Path, work: Callable[[Progress], Sequence[Finding] | None], report_of: object = None
    ) -> None:
        def done(findings: Sequence[Finding] | None) -> None:
            for finding in findings or ():
                self._workspace.messages.problem(finding.sentence)
            if report_of is not None:
                self._report = path, report_of
            self._wrote(path)

        self._workspace.tasks.start(f"{EXPORT} {path}", f"Writing {path.name}", work, done)

    def _wrote(self, path: Path) -> None:
        self._written = path
        self.open_last.setVisible(True)
        self._workspace.messages.status(f"Wrote {path}. File > Open the last export shows it.")

    def _export_report(self) -> None:
        if not (runs := self._runs_to_export("Export the report")):
            return
        scope = f"On the runs that are shown: {'; '.join(run.caption for run in runs)}."
        dialog = ReportDialog(self._owner, scope, {key for run in runs for key in run.result.metrics})
        if request := dialog.ask(self._workspace.session.name):
            results, names, colours = _as_reported(runs)
            self._write(request.path, partial(request.write, Collected(results), names, colours), self._scores())

    def _export_assets(self) -> None:
        title = "Export tables and figures"
        runs = self._runs_to_export(title)
        if runs and (folder := ask.folder(self._owner, title)):
            results, names, colours = _as_reported(runs)

            def write(progress: Progress) -> None:
                from pdrstudio.report.write import export_assets

                export_assets(results, folder, names, progress, colours=colours)

            self._write(folder, write)

    def _export_trajectory(self) -> None:
        title, run = "Export the trajectory", self._workspace.runs.current
        if run is None:
            return self._workspace.messages.problem("There is no run to export. Choose Run (F5) first.")
        filters = "CSV (*.csv);;TUM (*.tum);;GeoJSON (*.geojson);;DXF (*.dxf)"
        if path := self._ask_for_file(title, file_name_for(run.name), filters):
            result = run.result

            def write(progress: Progress) -> None:
                from pdrstudio.report.formats.trajectories import write_trajectory

                write_trajectory(path, result, force=True)  # the file dialog has asked

            self._write(path, write)

    def _export_figure(self) -> None:
        title = "Export a figure"
        shown = {name: view for name, view in self._views.values() if _in_view(view)}
        if not shown:
            return self._workspace.messages.problem("No view has anything to show yet.")
        name = ask.choice(self._owner, title, "The view, as it is on screen:", list(shown))
        if name and (path := self._ask_for_file(title, name.lower(), FIGURE_FILTERS)):
            with self._workspace.messages.reporting():
                write_figure(shown[name], path)
                self._wrote(path)

    def _export_mp4(self) -> None:
        panels, empty = self._panels, self._panels.empty()
        titles = {name: self._views[name][0] for name in MP4_VIEWS if name not in empty}
        if panels.video.video.reader is None:
            titles.pop("video", None)
        if not titles:
            return self._workspace.messages.problem("No view has anything to show yet.")
        self._workspace.layout_wanted.emit("replay")  # elsewhere the runs may be kept out of sight
        dialog = VideoExportDialog(self._owner, titles, self._workspace.playhead)
        if not ask.run_dialog(dialog):
            return
        options = dialog.options
        if path := self._ask_for_file("Export the replay", "replay", "MP4 video (*.mp4)"):
            if path.suffix.lower() != ".mp4":
                return self._workspace.messages.problem(InputError(path, "not the name of an MP4", "end it with .mp4"))
            views = OffscreenViews(options, panels.labels.labeller, panels.replay, panels.signals.stack.lanes)
            VideoExport(panels.video.video, views, options, path).start(partial(self._wrote, path))


def _as_reported(runs: list[Run]) -> tuple[list[Result], list[str], list[str]]:
    results = [run.result.marked_stale(run.stale) if run.stale else run.result for run in runs]
    return results, [run.name for run in runs], [print_colour(run.role) for run in runs]


def _in_view(view: QWidget) -> bool:
    """A panel behind another's tab counts as visible to Qt, which only moves it out of the window."""
    return view.isVisible() and view.window().rect().contains(view.mapTo(view.window(), view.rect().center()))
