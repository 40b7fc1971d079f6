"""What may make a result wrong, as data. A package declares the checks that it makes in its `checks.py`."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import SerializerFunctionWrapHandler, model_serializer

from pdrstudio.common.errors import InputError
from pdrstudio.common.model import Model

Severity = Literal["note", "doubt", "wrong"]
SEVERITIES: tuple[Severity, ...] = ("note", "doubt", "wrong")


class Finding(Model):
    """One thing to know before trusting a result.

    Attributes:
        code: The same in every release, for scripts to test.
        severity: A `note` needs no action. A `doubt` may spoil the figures. `wrong` is known to.
        message: What was found, in whole sentences.
        fix: What to do about it, in whole sentences.
        start_s, end_s: When it applies, on the log's clock. They are equal for a moment.
        xy_m: Where it applies, on the map.
        also_at_m: The other places that have the same cause.
        floor: The floor of `xy_m`, in a building.
        subject: What it is about where there are several, such as a layer's name or a camera's id.
    """

    code: str
    severity: Severity
    message: str
    fix: str = ""
    start_s: float | None = None
    end_s: float | None = None
    xy_m: tuple[float, float] | None = None
    also_at_m: tuple[tuple[float, float], ...] | None = None
    floor: int | None = None
    subject: str | None = None

    @property
    def sentence(self) -> str:
        return f"{self.message} {self.fix}".strip()

    @property
    def is_serious(self) -> bool:
        return self.severity != "note"

    def place(self, origin_s: float = 0.0) -> str:
        """When and where, in words, with times counted from `origin_s`. Empty if it applies throughout."""
        parts = []
        if self.start_s is not None and self.end_s is not None:
            times = dict.fromkeys(f"{time_s - origin_s:z.1f}" for time_s in (self.start_s, self.end_s))
            parts.append(f"{' to '.join(times)} s")
        if self.xy_m is not None:
            parts.append(f"at {self.xy_m[0]:z.1f},{self.xy_m[1]:z.1f} m")
        return ", ".join(parts if self.floor is None else [*parts, f"floor {self.floor}"])

    @model_serializer(mode="wrap")
    def _without_what_does_not_apply(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: value for key, value in serialize(self).items() if value is not None}


@dataclass(frozen=True)
class Check:
    """The declaration of a code. The manual's table is made from these.

    Attributes:
        severity: The worst that it usually is. A slight case may be raised as less.
        meaning: What was tested and failed, in one sentence that fits every case.
        fix: The way out, unless a case has a better one.
    """

    code: str
    severity: Severity
    meaning: str
    fix: str

    def found(
        self,
        message: str | None = None,
        fix: str | None = None,
        *,
        severity: Severity | None = None,
        span_s: Iterable[float] | None = None,
        xy_m: Iterable[float] | None = None,
        floor: int | None = None,
        subject: str | None = None,
    ) -> Finding:
        start_s, end_s = (None, None) if span_s is None else _rounded_pair(span_s)
        return Finding(
            code=self.code,
            severity=severity or self.severity,
            message=message or self.meaning,
            fix=self.fix if fix is None else fix,
            start_s=start_s,
            end_s=end_s,
            xy_m=None if xy_m is None else _rounded_pair(xy_m),
            floor=floor,
            subject=subject,
        )

    def from_error(self, error: InputError, subject: str | None = None) -> Finding:
        """For a failure that the rest of the work goes on without."""
        return self.found(
            f"{error.source}: {error.cause}.", f"{error.fix[:1].upper()}{error.fix[1:]}.", subject=subject
        )


UNCODED = Check(
    "uncoded-warning",
    "doubt",
    "A plug-in, or a result stored by an earlier release, gave a warning that has no code.",
    "Read its sentence. Run an earlier result again to get its codes.",
)


def sentences_of(findings: Iterable[Finding]) -> tuple[str, ...]:
    """What `warnings` holds, wherever there are findings."""
    return tuple(dict.fromkeys(finding.sentence for finding in findings))


def worst_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Each finding once. Those of one severity keep their order."""
    return tuple(sorted(dict.fromkeys(findings), key=lambda finding: -SEVERITIES.index(finding.severity)))


class _Derived(tuple):
    """Sentences that came from findings. `dataclasses.replace` passes them back in, where they must add nothing."""


def derive_warnings(holder: Any, prefix: str = "") -> None:
    """For the `__post_init__` of a public dataclass that takes both `findings` and `warnings`.

    A sentence that the caller gave becomes a finding, and `warnings` becomes the sentences of all findings.
    """
    findings, given = tuple(getattr(holder, f"{prefix}findings")), getattr(holder, f"{prefix}warnings")
    if not isinstance(given, _Derived):
        coded = sentences_of(findings)
        findings += tuple(UNCODED.found(text, "") for text in dict.fromkeys(given) if text not in coded)
    object.__setattr__(holder, f"{prefix}findings", findings)
    object.__setattr__(holder, f"{prefix}warnings", _Derived(sentences_of(findings)))


def _rounded_pair(values: Iterable[float]) -> tuple[float, float]:
    first, second = (round(float(value), 3) for value in values)
    return first, second
