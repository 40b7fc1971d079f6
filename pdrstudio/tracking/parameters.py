"""How an algorithm declares its parameters. Forms, `--set` and the reference all come from these."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any, TypeVar

from pdrstudio.common.errors import InputError

Value = bool | int | float | str
V = TypeVar("V", bound=Value)

_TRUTH_VALUES = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}


@dataclass(frozen=True)
class Parameter:
    """One declared parameter, with the value that it has on some algorithm."""

    name: str
    value: Value
    help: str = ""
    unit: str = ""
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()

    def parse(self, text: str, key: str) -> Value:
        """The value that `text` spells, once checked. `key` names the setting in errors."""
        word = text.strip().lower()
        if isinstance(self.value, bool):
            if word not in _TRUTH_VALUES:
                raise InputError(key, f"{text!r} is neither true nor false", "write true or false")
            return _TRUTH_VALUES[word]
        if isinstance(self.value, str):
            if self.choices and word not in self.choices:
                raise InputError(key, f"{text!r} is not a choice", f"choose from {', '.join(self.choices)}")
            return word if self.choices else text
        return self._parse_number(word, key)

    def _parse_number(self, word: str, key: str) -> int | float:
        wanted = "a whole number" if isinstance(self.value, int) else "a number"
        low, high = (-math.inf if self.low is None else self.low), (math.inf if self.high is None else self.high)
        fix = f"give {wanted} from {low:g} to {high:g} {self.unit}".rstrip()
        try:
            number = int(word) if isinstance(self.value, int) else float(word)
        except ValueError:
            raise InputError(key, f"{word!r} is not {wanted}", fix) from None
        if not (math.isfinite(number) and low <= number <= high):
            raise InputError(key, f"{word} is out of range", fix)
        return number


def parameter(
    default: V,
    help: str,
    *,
    unit: str = "",
    low: float | None = None,
    high: float | None = None,
    choices: tuple[str, ...] = (),
) -> V:
    """Declares a field of an algorithm. `help` says what it is and what raising it does."""
    metadata = {"help": help, "unit": unit, "low": low, "high": high, "choices": choices}
    return dataclasses.field(default=default, metadata=metadata)


def parameters_of(algorithm: Any) -> list[Parameter]:
    found = []
    for field in dataclasses.fields(algorithm):
        value = getattr(algorithm, field.name)
        found.append(Parameter(field.name, float(value) if field.type in (float, "float") else value, **field.metadata))
    return found
