"""What the benchmarks share."""

import os
import sys
import threading
import traceback
from typing import TypeVar

T = TypeVar("T")
# The tests set this to see that a benchmark still runs. Its figures then mean nothing.
TINY = bool(os.environ.get("PDRSTUDIO_TINY_BENCHMARKS"))


def sized(full: T, *, tiny: T) -> T:
    return tiny if TINY else full


def exit_on_uncaught_errors() -> None:
    """Qt only prints an error in a slot, and the benchmark would wait for ever for what the slot should have done."""

    def leave(error: BaseException | None) -> None:
        traceback.print_exception(error)
        sys.stderr.flush()
        os._exit(1)

    sys.excepthook = lambda kind, error, trace: leave(error)
    threading.excepthook = lambda raised: leave(raised.exc_value)


def show(
    name: str, value: float, unit: str = "", *, at_most: float | None = None, at_least: float | None = None
) -> None:
    """Prints one figure beside its target."""
    bounds = [
        f"{word} {bound:g}" for word, bound in (("at least", at_least), ("at most", at_most)) if bound is not None
    ]
    met = (at_most is None or value <= at_most) and (at_least is None or value >= at_least)
    verdict = f"target {' and '.join(bounds)}: {'met' if met else 'MISSED'}" if bounds else ""
    print(f"{name:<64} {value:>10.4g} {unit:<8} {verdict}".rstrip(), flush=True)
