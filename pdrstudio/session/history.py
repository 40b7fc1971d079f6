"""Undo and redo over immutable sessions."""

from collections import deque
from collections.abc import Callable, Hashable

from pdrstudio.session.document import Session

UNDO_DEPTH = 5_000
_Adjust = Callable[[Session], Session]
_Entries = deque[tuple[str, Session]]


class History:
    """Old states share everything that did not change, so an entry is cheap."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self._past: _Entries = deque(maxlen=UNDO_DEPTH)
        self._future: _Entries = deque()
        self._merge_key: Hashable | None = None

    @property
    def undo_description(self) -> str | None:
        return self._past[-1][0] if self._past else None

    @property
    def redo_description(self) -> str | None:
        return self._future[-1][0] if self._future else None

    def apply(self, description: str, session: Session, merge_key: Hashable | None = None) -> bool:
        """Edits in a row with the same `merge_key` make one entry. Returns whether anything changed."""
        if session == self.session:
            return False
        if merge_key is None or merge_key != self._merge_key:
            self._past.append((description, self.session))
        self._merge_key = merge_key
        self._future.clear()
        self.session = session
        return True

    def undo(self, adjust: _Adjust) -> bool:
        """`adjust` may change the restored state. If it raises, the history stays as it was."""
        return self._move(self._past, self._future, adjust)

    def redo(self, adjust: _Adjust) -> bool:
        return self._move(self._future, self._past, adjust)

    def _move(self, source: _Entries, target: _Entries, adjust: _Adjust) -> bool:
        if not source:
            return False
        session = adjust(source[-1][1])
        description, _ = source.pop()
        target.append((description, self.session))
        self.session, self._merge_key = session, None
        return True
