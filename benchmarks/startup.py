"""How soon the program answers, and whether the first run's compiling freezes the window.

It needs a display. With none: `xvfb-run -a python -m benchmarks.startup`.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.support import show, sized

STARTS = sized(6, tiny=1)

# Runs the real command, and calls the `look` that a script defines every 10 ms.
WATCHED = """
import sys, time
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from pdrstudio.cli.main import main
from pdrstudio.common import desktop

desktop.has_display = lambda: True  # off screen too
{}
application = QApplication([])
timer = QTimer(interval=10)
timer.timeout.connect(look)
timer.start()
main({})
"""

# Prints a line once a widget of the given class has been painted.
UNTIL_PAINTED = WATCHED.format(
    """
def look():
    for widget in QApplication.allWidgets():
        if type(widget).__name__ == sys.argv[1] and widget.isVisible() and widget.window().windowHandle().isExposed():
            widget.window().repaint()
            print(flush=True)
            timer.stop()
            QApplication.exit(0)
""",
    "sys.argv[2:]",
)

# Prints the longest wait of the interface thread, and for how long the status bar told of the compiling.
FIRST_RUN = WATCHED.format(
    """
ticks = []

def look():
    window = next(widget for widget in QApplication.topLevelWidgets() if hasattr(widget, "workspace"))
    if window.workspace.tasks.is_running("run"):
        label = window.status.task_label
        ticks.append((time.perf_counter(), label.isVisible() and "compiling" in label.text()))
    elif window.workspace.runs.all:
        waits = [(after - before, told) for (before, told), (after, _) in zip(ticks, ticks[1:])]
        print(max(waits)[0], sum(wait for wait, _ in waits), sum(wait for wait, told in waits if told))
        timer.stop()
        QApplication.exit(0)
""",
    ["demo"],
)


def seconds_to_first_line(*arguments: str) -> float:
    """The median over warm starts."""
    times_s = []
    for _ in range(STARTS):
        started_s = time.perf_counter()
        with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE) as process:
            if not process.stdout.readline():
                sys.exit("The program ended without an answer.")
            times_s.append(time.perf_counter() - started_s)
            process.communicate()
    return statistics.median(times_s[-5:])


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PDRSTUDIO_HOME"] = scratch
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # a start is warm only once Python has kept its bytecode
        show("pdrstudio --help", seconds_to_first_line("-m", "pdrstudio", "--help"), "s", at_most=0.3)
        show(
            "pdrstudio, until its window is painted",
            seconds_to_first_line("-c", UNTIL_PAINTED, "StartScreen"),
            "s",
            at_most=2,
        )
        show(
            "pdrstudio demo, until its panels are painted",
            seconds_to_first_line("-c", UNTIL_PAINTED, "RunsPanel", "demo"),
            "s",
        )

        nothing_compiled = os.environ | sized({"NUMBA_CACHE_DIR": str(Path(scratch) / "compiled")}, tiny={})
        printed = subprocess.check_output([sys.executable, "-c", FIRST_RUN], env=nothing_compiled, text=True)
        longest_wait_s, run_s, told_s = map(float, printed.split())
        show("First run, with nothing compiled", run_s, "s")
        show("  of which the status bar told of the compiling", told_s, "s")
        show("  longest wait of the interface thread", longest_wait_s, "s", at_most=0.5)


if __name__ == "__main__":
    main()
