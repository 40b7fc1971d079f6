"""Importing on several threads. Each test needs a new process, in which nothing is imported yet."""

import subprocess
import sys

import pytest

ENTERING_ONE_PACKAGE = """
import sys, threading
from PySide6.QtCore import QCoreApplication
from pdrstudio.gui.tasks import Tasks

application, entered = QCoreApplication([]), threading.Event()
tasks = Tasks()
tasks.start("import", "", lambda _: __import__(sys.argv[1]))
(task,) = tasks.active
assert entered.wait(100)
try:
    exec(sys.argv[2])
finally:
    tasks.shut_down()
print(task.error, VALUE)
"""
# It gives the other thread time to arrive before it imports its own module.
SLOW_PACKAGE = "import __main__, time\n__main__.entered.set()\ntime.sleep(0.3)\nfrom .part import VALUE\n"


@pytest.mark.parametrize(
    ("package", "statement"),
    [("outer", "from outer.part import VALUE"), ("outer.inner", "from outer.sibling import VALUE")],
)
def test_the_window_may_import_from_a_package_that_a_task_is_importing(tmp_path, package, statement):
    folder = tmp_path.joinpath(*package.split("."))
    folder.mkdir(parents=True)
    (folder / "__init__.py").write_text(SLOW_PACKAGE)
    (folder / "part.py").write_text("from . import constants\nVALUE = constants.VALUE")
    (folder / "constants.py").write_text("VALUE = 7")
    (tmp_path / "outer" / "sibling.py").write_text("from .inner.part import VALUE")
    command = [sys.executable, "-c", ENTERING_ONE_PACKAGE, package, statement]
    assert subprocess.check_output(command, cwd=tmp_path, text=True, timeout=120).strip() == "None 7"


IMPORTING_AT_ONCE = """
import sys
from PySide6.QtCore import QCoreApplication
from pdrstudio.gui.tasks import Tasks

sys.setswitchinterval(0.001)
application = QCoreApplication([])
tasks = Tasks()
for name in sys.argv[1:]:
    tasks.start(name, "", lambda _, name=name: __import__(name, fromlist=["__name__"]))
started = tasks.active
tasks.shut_down()
print([task.error or task.result.__name__ for task in started])
"""


@pytest.mark.parametrize(
    "modules",
    [
        ["scipy.spatial", "scipy.spatial.transform"],
        ["pdrstudio.floorplan.lookup._grid_loops", "pdrstudio.gui.replay.compiling"],
    ],
)
def test_tasks_may_import_one_library_at_the_same_moment(modules):
    printed = subprocess.check_output([sys.executable, "-c", IMPORTING_AT_ONCE, *modules], text=True, timeout=120)
    assert printed.strip() == str(modules)
