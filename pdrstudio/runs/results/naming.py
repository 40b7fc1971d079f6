"""How a run is named in the window and on the terminal."""

from collections import Counter
from collections.abc import Mapping

ALIGNMENTS = {"start": "By start and first heading", "rigid": "Rigidly", "none": "Not at all"}


def run_title(method: str, changes: Mapping[str, object], seed: int = 0) -> str:
    """The method with what differs from its defaults. A parameter goes without its stage where that is clear."""
    own_names = Counter(key.rpartition(".")[2] for key in changes)
    short = {key: key.rpartition(".")[2] for key in changes if own_names[key.rpartition(".")[2]] == 1}
    details = [f"{short.get(key, key)}={value}" for key, value in changes.items()]
    return " ".join([method, *details, *([f"seed={seed}"] if seed else [])])


def estimate_words(label: str) -> str:
    """A result's `estimate_label`, for a place with no caption to explain it."""
    return "live, no look-ahead" if label == "live" else label
