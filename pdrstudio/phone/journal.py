"""Every sample on the disk as it arrives. The folder is a log at any moment, laid out as Sensor Logger's export is."""

import os
from contextlib import suppress
from io import FileIO
from pathlib import Path

from pdrstudio.common.errors import InputError, unwritable
from pdrstudio.phone.messages import FIELDS, Message


class Journal:
    """A full disk sets `error` and raises nothing, since the recording goes on in memory."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.error: InputError | None = None
        self._files: dict[str, FileIO] = {}

    def write(self, message: Message) -> None:
        """Unbuffered, so that the system has it even if this process is killed."""
        try:
            for name, rows in message.samples.items():
                self._append(name, "".join(",".join(map(repr, row)) + "\n" for row in rows.tolist()))
        except OSError as error:
            self.error = unwritable(self.folder / f"{name}.csv", error)

    def sync(self) -> None:
        """Waits for the disk. Another thread may write meanwhile."""
        for file in list(self._files.values()):
            with suppress(OSError):  # some network drives cannot
                os.fsync(file.fileno())

    def close(self) -> None:
        self.sync()
        for file in self._files.values():
            file.close()

    def _append(self, name: str, text: str) -> None:
        if name not in self._files:
            self.folder.mkdir(exist_ok=True)
            self._files[name] = FileIO(self.folder / f"{name}.csv", "a")
        file = self._files[name]
        if not (whole_bytes := file.seek(0, os.SEEK_END)):
            text = ",".join(["seconds_elapsed", *FIELDS[name]]) + "\n" + text  # since 1970
        left = text.encode()
        try:
            while left:
                left = left[file.write(left) :]
        except OSError:
            file.truncate(whole_bytes)  # or the next row would continue half of this one
            raise
