"""How slow work reports progress and is cancelled."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the fraction done and what is being done. It raises `Cancelled` to stop the work."""


class Cancelled(Exception):
    """The user stopped the work."""


def no_progress(fraction: float, doing: str) -> None:
    """For callers who are not watching."""
