"""Records a simulated hour in the window, from a stand-in for Sensor Logger on the loopback address.

The stand-in sends each message once the last is on screen, so the hour passes sooner. The minutes that are measured
come in messages of 0.2 s, and the rest in longer ones.
"""

import gc
import os
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import count
from pathlib import Path

import numpy as np
import psutil
from PySide6.QtWidgets import QApplication, QWidget

from benchmarks.stand_ins.phones import EPOCH_S, Tables, post, pushes, tables_of
from benchmarks.support import exit_on_uncaught_errors, show, sized
from pdrstudio.common.desktop import has_display
from pdrstudio.gui.record.dialog import RecordDialog
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.canvas import Layer
from pdrstudio.gui.workspace import Workspace
from pdrstudio.phone.addresses import LOOPBACK
from pdrstudio.session.document import PlanSource, Session, WalkSetup
from pdrstudio.session.storage import create_session
from pdrstudio.simulation.office_dxf import write_office_dxf
from pdrstudio.simulation.walk import simulate_walk

LAP_M = [(8.2, 4.4), (15.8, 4.4), (15.8, 11), (8.2, 11)]
LAPS = sized(175, tiny=1)
# The tracker's window fills in the first two minutes and then moves once a minute, so the later stretches are whole.
STRETCHES_S = sized(
    {
        "Minute 1": (6, 60),
        "Minutes 3 and 4": (120, 240),
        "Minutes 30 and 31": (1740, 1860),
        "Minutes 59 and 60": (3480, 3600),
    },
    tiny={"First": (3, 6), "Second": (6, 9), "Last": (9, 12)},
)
PATIENCE_S = 300


def wait_until(holds: Callable[[], object]) -> None:
    give_up_s = time.monotonic() + PATIENCE_S
    while not holds():
        assert time.monotonic() < give_up_s, "the window did not follow"
        QApplication.processEvents()
        time.sleep(0.002)


class Walker:
    def __init__(self, dialog: RecordDialog, tables: Tables) -> None:
        self.dialog, self.recorder, self.tables = dialog, dialog.recorder, tables
        self.sent_s, self.painted, self.numbers = 0.0, None, count()
        dialog.plan.tools.add_item(Layer(lambda _: setattr(self, "painted", dialog.plan.track), 200))

    def walk_until(self, until_s: float, period_s: float) -> tuple[list[float], list[float]]:
        """For each new step: the wait from the message that completed its data, and its age on the log's clock."""
        span_ns, waits_s, ages_s = (EPOCH_S + np.array([self.sent_s, until_s])) * 1e9, [], []
        part = {
            name: (fields, rows[slice(*rows[:, 0].searchsorted(span_ns))])
            for name, (fields, rows) in self.tables.items()
        }
        for message in pushes(part, period_s) if until_s > self.sent_s else ():
            last_s, steps = message["payload"][-1]["time"] / 1e9, self.steps
            began_s = time.perf_counter()
            status, text = post(self.recorder.phone.address, message | {"messageId": next(self.numbers)})
            assert status == 200, text
            if last_s > EPOCH_S + 3.1:  # the opening seconds are held back
                wait_until(lambda last_s=last_s: self.shows(last_s))
                waits_s += [time.perf_counter() - began_s] * (self.steps - steps)
                ages_s += (last_s - self.painted.time_s[steps:]).tolist()
            gc.collect(0)
        self.sent_s = until_s
        return waits_s, ages_s

    def shows(self, time_s: float) -> bool:
        followed = self.recorder.live_track
        return followed is not None and followed.until_s > time_s - 1e-3 and followed.track is self.painted

    @property
    def steps(self) -> int:
        return 0 if self.painted is None else len(self.painted.time_s)

    def working_mb(self) -> float:
        gc.collect()
        recorded = sum(each.nbytes for each in vars(self.recorder.recording).values() if isinstance(each, np.ndarray))
        to_send = sum(rows.nbytes for _, rows in self.tables.values())
        return (psutil.Process().memory_info().rss - recorded - to_send) / 1e6


def measure(walker: Walker) -> None:
    costs_ms, memories_mb, all_ages_s = [], [], []
    for name, (from_s, to_s) in STRETCHES_S.items():
        walker.walk_until(from_s, 3.0)
        began_s = time.process_time() - time.thread_time()
        waits_s, ages_s = walker.walk_until(to_s, 0.2)
        costs_ms.append(1000 * (time.process_time() - time.thread_time() - began_s) / max(1, len(waits_s)))
        memories_mb.append(walker.working_mb())
        all_ages_s += ages_s
        show(f"{name}: complete data to step on screen, median", np.median(waits_s or [np.nan]), "s", at_most=0.3)
        show(f"{name}: the same, longest", max(waits_s, default=np.nan), "s", at_most=0.3)
        show(f"{name}: processor time a step, without drawing", costs_ms[-1], "ms")
        show(f"{name}: memory, without the recording", memories_mb[-1], "MB")
    first, second, *_ = (name.lower() for name in STRETCHES_S)
    for at, name in enumerate((first, second)):
        show(f"Cost of a step at the end, over that in {name}", costs_ms[-1] / costs_ms[at], "times", at_most=1.2)
        show(f"Memory at the end, over that in {name}", memories_mb[-1] / memories_mb[at], "times", at_most=1.05)
    show("Age of a step when its data is complete, median", np.median(all_ages_s), "s")
    show("Steps", walker.steps)


def simulated_tables() -> Tables:
    return tables_of(simulate_walk(LAP_M * LAPS).recording)


def main() -> None:
    if not has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with ProcessPoolExecutor(1) as elsewhere:  # the memory that it leaves behind would hide any growth
        tables = elsewhere.submit(simulated_tables).result()
    sys.setswitchinterval(0.001)  # these two as the program has them
    gc.disable()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PDRSTUDIO_HOME"] = scratch
        write_office_dxf(Path(scratch) / "office.dxf")
        session = Session(name="Office", plan=PlanSource(path="../office.dxf"), setup=WalkSetup(start_xy_m=LAP_M[0]))
        create_session(Path(scratch) / "office", session)
        application = QApplication([])
        theme.apply("light")
        workspace, window = Workspace(), QWidget()
        workspace.open(Path(scratch) / "office")
        wait_until(lambda: workspace.tasks.idle)
        dialog = RecordDialog(workspace, window)
        try:
            dialog.resize(1286, 688)
            dialog.show()
            dialog.form.network.setCurrentIndex(dialog.form.network.findData(LOOPBACK))
            dialog.start.click()
            wait_until(lambda: dialog.tasks.idle)
            print(f"Three sensors at 100 Hz, with the default method, on Qt's {application.platformName()} platform")
            measure(Walker(dialog, tables))
        finally:
            dialog.shut_down()
            workspace.shut_down()


if __name__ == "__main__":
    exit_on_uncaught_errors()
    main()
