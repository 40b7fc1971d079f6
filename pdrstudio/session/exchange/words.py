"""Maps the names in other people's coding schemes to heel strikes, feet, modes and activities."""

import re
import unicodedata

from pdrstudio.common.vocabulary import ACTIVITIES, MODES
from pdrstudio.session.labels import Foot, IntervalKind

_LEFT = {"left", "l", "lhs", "lic", "lf"}
_RIGHT = {"right", "r", "rhs", "ric", "rf"}
_STRIKE = {"step", "steps", "strike", "strikes", "heelstrike", "heelstrikes", "footstrike", "footfall", "footfalls"}
_STRIKE |= {"heel", "contact", "hs", "lhs", "rhs", "ic", "lic", "ric"}
_NOT_A_STRIKE = {"off", "toe", "toeoff", "rise", "final", "terminal", "length", "count"}
_LEFT_OUT = {"left_out", "leave_out", "exclude", "excluded", "ignore"}


def words_of(text: str) -> list[str]:
    """Splits "LeftHeel_strike2" into left, heel and strike."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
    return re.findall(r"[^\W\d_]+", spaced.casefold())


def key_of(text: str) -> str:
    return "_".join(words_of(text))


def foot_in(*texts: str) -> Foot:
    """The foot in the first text that names exactly one."""
    for text in texts:
        words = set(words_of(text))
        if bool(words & _LEFT) != bool(words & _RIGHT):
            return "left" if words & _LEFT else "right"
    return "unknown"


def names_heel_strike(name: str, value: str, *, lasts: bool = False) -> bool:
    """Whether a tier or behaviour is named after heel strikes or a foot, or its value is.

    A side alone is not enough for something that `lasts`: it may be a turn, a swing or the hand that holds the phone.
    """
    name_words, value_words = set(words_of(name)), set(words_of(value))
    if (name_words | value_words) & _NOT_A_STRIKE:
        return False
    feet = _LEFT | _RIGHT
    only_strike_words = value_words <= _STRIKE | feet | {"foot", "initial"}
    if name_words & _STRIKE or (only_strike_words and value_words & _STRIKE):
        return True
    return not lasts and bool(
        (name_words & feet and name_words <= feet | {"foot"})
        or (only_strike_words and value_words & feet and name_words & {"foot", "feet"})
    )


def interval_named(name: str, value: str) -> tuple[IntervalKind, str] | None:
    """The kind and value of the interval that a tier and its value, or a behaviour and its modifier, stand for."""
    if key_of(name) in _LEFT_OUT:
        return "left_out", value
    for key in (key_of(value), key_of(name)):
        if key in MODES or key in ACTIVITIES:
            return "mode" if key in MODES else "activity", key
    return ("left_out", "") if key_of(value) in _LEFT_OUT else None
