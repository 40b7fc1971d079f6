"""Notes a mark of each walk in the sets that `studio` was fitted or tuned on. Run it when those sets change."""

from pdrstudio.runs.fitted_walks import signatures_of
from training.model_file import CREDITS, write_model
from training.real_walks import load_set

if __name__ == "__main__":
    marks = {mark for name in CREDITS for walk in load_set(name) for mark in signatures_of(walk.recording)}
    write_model("fitted_walks", {"marks": " ".join(sorted(marks))}, list(CREDITS))
