"""The runs of one walk side by side: what each is called, and which of them a new result replaces."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, count
from typing import Literal

from pdrstudio.runs.results.naming import run_title
from pdrstudio.runs.results.result import Result
from pdrstudio.session.document import MethodChoice, Session
from pdrstudio.truth import Truth

Trigger = Literal["asked", "tuning", "series"]
"""Why a result was made: the user asked for it, changed a parameter, or had several made in turn."""


@dataclass(eq=False)
class Run:
    """
    Attributes:
        name: The method, and what sets the run apart from its defaults.
        role: Its colour in the theme, the same in every view.
        trial: It came from a change of parameters, and the next change replaces it.
        stale: Why it no longer matches the session; empty while it does.
        batch_session: For a batch's run, which the session does not keep, the session when the run was opened.
        batch_truth: What the batch scored it on, which holds while the session's labels are unchanged.
    """

    name: str
    result: Result
    role: str
    stored_id: str | None = None
    trial: bool = False
    visible: bool = True
    stale: str = ""
    batch_session: Session | None = None
    batch_truth: Truth | None = None

    @property
    def caption(self) -> str:
        """For a legend."""
        return f"{self.name} (stale)" if self.stale else self.name


@dataclass(frozen=True)
class Place:
    """Where a new result goes: into the run that it `replaces`, or else a new one. The `dropped` runs go."""

    replaces: Run | None
    dropped: tuple[Run, ...]
    is_trial: bool


def place_of(result: Result, runs: Sequence[Run], trigger: Trigger) -> Place:
    """No two runs have the same method, parameters and seed, and a method has one trial at most.

    A method with its defaults is never a trial: it is the baseline that tuned runs are compared with.
    """
    made = result.provenance
    alike = [run for run in runs if _configuration(run.result) == _configuration(result)]
    alike.sort(key=lambda run: run.batch_session is not None)  # the session's own is replaced, and a batch's is dropped
    trials = [run for run in runs if run.trial and run.result.provenance.method == made.method and run not in alike]
    trials = [] if trigger == "series" else trials[:1]
    superseded = [*alike, *trials]
    is_trial = alike[0].trial and trigger != "asked" if alike else trigger == "tuning" and (made.changes or made.seed)
    return Place(next(iter(superseded), None), tuple(superseded[1:]), bool(is_trial))


def free_name(result: Result, others: Sequence[Run]) -> str:
    """Only a run of the session's own and a batch's can be alike."""
    made = result.provenance
    title = made.run_name or run_title(made.method, made.changes, made.seed)
    names = chain([title, f"{title}, kept"], (f"{title}, kept {number}" for number in count(2)))
    return next(name for name in names if all(name != other.name for other in others))


def choice_of(result: Result) -> MethodChoice:
    made = result.provenance
    return MethodChoice(
        name=made.method, settings={key: str(value) for key, value in made.changes.items()}, seed=made.seed
    )


def changed_since(batch_session: Session, session: Session) -> str:
    """A batch's run is judged against the session that it came with, since its manifest may add to a session."""
    parts = {"log": "The log", "plan": "The plan", "fixes": "The source of fixes", "setup": "The start or the walker"}
    changed = [what for part, what in parts.items() if getattr(batch_session, part) != getattr(session, part)]
    return f"{changed[0]} has changed." if changed else ""


def _configuration(result: Result) -> tuple[object, ...]:
    made = result.provenance
    return made.method, made.changes, made.seed, made.imported
