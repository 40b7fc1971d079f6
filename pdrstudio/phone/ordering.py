"""Dropping duplicate messages, and restoring the order in which they were sent."""

from pdrstudio.phone.messages import Message

HOLD_S = 1.5
_REMEMBERED = 4096


class DuplicateFilter:
    """A duplicate that is too old to be remembered passes as a late message. The log reader drops its samples."""

    def __init__(self) -> None:
        self._seen: dict[tuple[str, int], None] = {}

    def is_new(self, message: Message) -> bool:
        if (key := (message.series, message.number)) in self._seen:
            return False
        self._seen[key] = None
        if len(self._seen) > _REMEMBERED:
            del self._seen[next(iter(self._seen))]
        return True


class ReorderBuffer:
    """A message waits up to `hold_s` for those before it. One that comes after that is passed on at once."""

    def __init__(self, hold_s: float = HOLD_S) -> None:
        self._hold_s = hold_s
        self._next: dict[str, int] = {}  # by series
        self._waiting: list[tuple[Message, float]] = []

    def add(self, message: Message, now_s: float) -> None:
        self._next.setdefault(message.series, 0)
        self._waiting.append((message, now_s))

    def due(self, now_s: float) -> list[Message]:
        series = list(self._next)
        self._waiting.sort(key=lambda pair: (series.index(pair[0].series), pair[0].number))
        overdue = [at for at, (_, came_s) in enumerate(self._waiting) if now_s - came_s >= self._hold_s]
        due: list[Message] = []
        for message, _ in self._waiting:
            if message.number > self._next[message.series] and len(due) > max(overdue, default=-1):
                break
            self._next[message.series] = max(self._next[message.series], message.number + 1)
            due.append(message)
        del self._waiting[: len(due)]
        return due
