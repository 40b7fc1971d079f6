"""How soon a study of the 718 ilc walks by six methods is on the screen, and how quickly it then answers.

Give it the folder of `pdrstudio batch .../ilc/walks.csv --method all`, or it runs that batch first. It needs a
display. With none: `xvfb-run -a python -m benchmarks.study`.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QApplication

from benchmarks.support import exit_on_uncaught_errors, show, sized
from pdrstudio.gui.shell.window import MainWindow
from pdrstudio.gui.workspace import Workspace
from training.shared_data import shared_folder

OPTIONS = sized(["--method", "all"], tiny=["--method", "kang2015", "--jobs", "1"])


def measure(results: Path) -> None:
    application = QApplication([])
    workspace = Workspace()
    window = MainWindow(workspace)
    window.show()

    def timed(
        name: str, begin: Callable[[], object], is_done: Callable[[], bool] = lambda: True, **bound: float
    ) -> None:
        began_s, began_cpu_s = time.perf_counter(), time.process_time()
        begin()
        while not is_done():
            application.processEvents()
            time.sleep(0.005)
        application.processEvents()
        window.repaint()
        show(name, time.perf_counter() - began_s, "s", **bound)
        show("  of which processor time", time.process_time() - began_cpu_s, "s")

    timed(
        "Opening the results, imports included",
        lambda: window.opener.open_paths([results]),
        lambda: workspace.tasks.idle,
        at_most=3,
    )
    view = window.build_study()
    cells = [cell for walk in view.table.rows for cell in walk.cells]
    show("Results in the table", sum(cell.outcome is not None for cell in cells))
    show("Stale ones", sum(bool(cell.stale) for cell in cells))
    timed(
        "Sorting by a run",
        lambda: view.walks.sortByColumn(
            view.table.columnCount() - 1, view.walks.horizontalHeader().sortIndicatorOrder()
        ),
    )
    timed("Filtering", lambda: view.search.setText("site1"))
    timed("Replaying the worst walk", view.commands.worst.trigger, lambda: workspace.tasks.idle)
    timed("Going back", view.back.trigger)
    window.close()
    workspace.shut_down()


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PDRSTUDIO_HOME"] = scratch
        results = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(scratch, "results")
        if not results.exists():
            batch = ["batch", shared_folder() / "walks" / "ilc" / "walks.csv", "--out", results, *OPTIONS]
            subprocess.run([sys.executable, "-m", "pdrstudio", *map(str, batch)], check=True, stdout=subprocess.DEVNULL)
        measure(results)


if __name__ == "__main__":
    exit_on_uncaught_errors()
    main()
