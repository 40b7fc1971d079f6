"""PDR Studio: sync, label, replay and score pedestrian dead reckoning walks.

The names in `__all__` are the whole public API. Each is imported on first use, so that the commands start quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

from pdrstudio.common.version import __version__ as __version__

if TYPE_CHECKING:
    from pdrstudio.api import (
        check,
        evaluate,
        find_strikes,
        import_trajectory,
        load,
        read_results,
        run_batch,
        track,
        write_report,
        write_result,
        write_trajectory,
    )
    from pdrstudio.common.errors import InputError
    from pdrstudio.common.findings import Finding
    from pdrstudio.recording.signals import Signals
    from pdrstudio.runs.inputs.walk import LoadedWalk
    from pdrstudio.runs.plugins import load_plugin
    from pdrstudio.runs.results.result import Result
    from pdrstudio.tracking.declaration import algorithm, tracker
    from pdrstudio.tracking.filters import band_pass, low_pass
    from pdrstudio.tracking.fixes import Fixes
    from pdrstudio.tracking.parameters import parameter
    from pdrstudio.tracking.stages import (
        Attitude,
        Context,
        DeadReckoning,
        Gait,
        Headings,
        Lengths,
        Motion,
        Positions,
        Steps,
    )
    from pdrstudio.tracking.track import Trace, Track
    from pdrstudio.tracking.trajectory import Trajectory
    from pdrstudio.truth import Span, Truth

__all__ = [
    "Attitude",
    "Context",
    "DeadReckoning",
    "Finding",
    "Fixes",
    "Gait",
    "Headings",
    "InputError",
    "Lengths",
    "LoadedWalk",
    "Motion",
    "Positions",
    "Result",
    "Signals",
    "Span",
    "Steps",
    "Trace",
    "Track",
    "Trajectory",
    "Truth",
    "algorithm",
    "band_pass",
    "check",
    "evaluate",
    "find_strikes",
    "import_trajectory",
    "load",
    "load_plugin",
    "low_pass",
    "parameter",
    "read_results",
    "run_batch",
    "track",
    "tracker",
    "write_report",
    "write_result",
    "write_trajectory",
]
# The modules above, the lightest first.
_HOMES = (
    "common.errors",
    "common.findings",
    "truth",
    "tracking.declaration",
    "tracking.parameters",
    "runs.plugins",
    "tracking.fixes",
    "tracking.track",
    "tracking.trajectory",
    "recording.signals",
    "tracking.filters",
    "tracking.stages",
    "api",
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        for home in _HOMES:
            module = importlib.import_module(f"pdrstudio.{home}")
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module 'pdrstudio' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
