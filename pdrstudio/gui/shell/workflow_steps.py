"""The steps from a walk's files to its report, and what a prompt is made of."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtGui import QAction


@dataclass(frozen=True)
class Step:
    title: str
    layout: str
    tip: str


STEPS = {
    "log": Step("Log", "sync", "The phone's recording of the walk."),
    "video": Step("Video and sync", "sync", "A video of the walker, lined up with the log."),
    "steps": Step("Steps", "label", "When each heel really met the floor."),
    "plan": Step("Plan and start", "replay", "The walls, and where the walk begins."),
    "positions": Step("Positions", "positions", "Where the walker really was."),
    "run": Step("Run", "replay", "Track the walk, and replay it against the truth."),
    "report": Step("Report", "replay", "The figures and scores, as one HTML or PDF file."),
}


@dataclass(frozen=True)
class PromptButton:
    text: str
    take: Callable[[], object]
    is_enabled: bool = True
    tip: str = ""


def button_for(action: QAction, text: str = "") -> PromptButton:
    return PromptButton(text or action.text().replace("&", ""), action.trigger, action.isEnabled(), action.toolTip())


@dataclass(frozen=True)
class Prompt:
    """`is_waiting` is true while a task runs, or while the user is to click in a panel and not on a button."""

    text: str
    buttons: tuple[PromptButton, ...] = ()
    is_waiting: bool = False
