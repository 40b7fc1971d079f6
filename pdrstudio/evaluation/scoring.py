"""The choices that decide what is scored."""

from collections.abc import Mapping
from typing import Literal, get_args

from pdrstudio.common.errors import InputError
from pdrstudio.common.model import Model


class Scoring(Model):
    """
    Attributes:
        estimate: Which estimate is scored and written to track.csv. Live stands in where there is no smoother.
        align: Turns and shifts the track before it is scored: "start" onto the truth's start and first heading, and
            "rigid" onto all of it. Reports say so.
    """

    estimate: Literal["smoothed", "live"] = "smoothed"
    align: Literal["none", "start", "rigid"] = "none"

    def with_choices(self, choices: Mapping[str, object]) -> "Scoring":
        """A copy with the choices as a user typed them, once checked."""
        words = {key: str(value).strip().lower() for key, value in choices.items()}
        for key, word in words.items():
            if key not in SCORING_CHOICES:
                raise InputError(key, "no such scoring option", f"choose from {', '.join(SCORING_CHOICES)}")
            if word not in SCORING_CHOICES[key]:
                raise InputError(key, f"{word!r} is not a choice", f"choose from {', '.join(SCORING_CHOICES[key])}")
        return self.replace(**words)


SCORING_CHOICES = {key: get_args(field.annotation) for key, field in Scoring.model_fields.items()}
