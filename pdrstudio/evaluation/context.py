"""Carrying mode and activity against their labels."""

from collections import Counter
from dataclasses import dataclass

from pdrstudio.common.arrays import Words


@dataclass(frozen=True)
class Confusion:
    """How many steps had each pair (true word, recognised word). A method that cannot tell says ""."""

    counts: Counter[tuple[str, str]]

    @classmethod
    def of(cls, true: Words, recognised: Words) -> "Confusion":
        """Steps with no true word are passed over."""
        pairs = zip(true.tolist(), recognised.tolist(), strict=True)
        return cls(Counter(pair for pair in pairs if pair[0]))

    @property
    def accuracy(self) -> float:
        """Turning counts as walking, since labels seldom tell them apart. With no steps it is 0."""
        right = sum(count for (true, said), count in self.counts.items() if _plain(true) == _plain(said))
        return right / max(1, self.counts.total())


def _plain(word: str) -> str:
    return "walking" if word == "turning" else word
