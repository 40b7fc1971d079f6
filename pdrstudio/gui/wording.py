"""The commands and the window share their messages. The window leaves out the advice that is for the commands."""

import re

_COMMAND = re.compile(r"(?<![^\s(])--[a-z]|['`]pdrstudio ")
_SENTENCE_END = re.compile(r"(?<=[.?!])\s+")
_LAST_ALTERNATIVE = re.compile(r"(.*\w\)?),? or ")


def without_commands(advice: str) -> str:
    """A sentence that names a flag or a command loses that alternative, or goes if it has no other."""
    kept = []
    for sentence in _SENTENCE_END.split(advice) if _COMMAND.search(advice) else [advice]:
        if (command := _COMMAND.search(sentence)) is None:
            kept.append(sentence)
        elif other := _LAST_ALTERNATIVE.match(sentence[: command.start()]):
            kept.append(f"{other[1]}.")
    return " ".join(kept)


def for_the_window(message: object) -> str:
    """The message without its advice about commands and flags. Its first sentence, the cause, is always kept."""
    cause, *advice = _SENTENCE_END.split(str(message), maxsplit=1)
    return " ".join([cause, *map(without_commands, advice)]).strip() if _COMMAND.search(str(message)) else str(message)
