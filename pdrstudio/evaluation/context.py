"""Carrying mode and activity against their labels."""

from collections import Counter
from dataclasses import dataclass

from pdrstudio.common.arrays import Words


@dataclass(frozen=True)
class Confusion:
    """A confusion matrix: the steps of each (true, recognised) class. A method with no classifier gives ""."""

    counts: Counter[tuple[str, str]]

    @classmethod
    def of(cls, true: Words, recognised: Words) -> "Confusion":
        """Steps with no label are skipped."""
        pairs = zip(true.tolist(), recognised.tolist(), strict=True)
        return cls(Counter(pair for pair in pairs if pair[0]))

    @property
    def accuracy(self) -> float:
        """Turning counts as walking, since labels seldom tell them apart. With no steps it is 0."""
        right = sum(count for (true, recognised), count in self.counts.items() if _merged(true) == _merged(recognised))
        return right / max(1, self.counts.total())


def _merged(name: str) -> str:
    return "walking" if name == "turning" else name
