"""Versioned JSON files. Each opens with its `format` and `format_version`."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import ValidationError
from pydantic_core import to_json

from pdrstudio.common.atomic import write_atomically
from pdrstudio.common.errors import InputError
from pdrstudio.common.limits import read_bytes
from pdrstudio.common.model import Model

M = TypeVar("M", bound=Model)


@dataclass(frozen=True)
class StoredFormat(Generic[M]):
    """One kind of file, such as a session or a profile.

    `migrate` is given an older file's fields and version, and returns today's fields. New fields that have the right
    default need none.
    """

    kind: str
    version: int
    model: type[M]
    migrate: Callable[[dict[str, Any], int], dict[str, Any]] | None = None

    def write(self, path: Path, content: M, *, durable: bool = False) -> None:
        write_atomically(path, self.text_of(content), durable=durable)

    def text_of(self, content: M) -> str:
        fields = {"format": f"pdrstudio {self.kind}", "format_version": self.version} | content.model_dump(mode="json")
        try:
            return to_json(fields, indent=1).decode() + "\n"
        except ValueError:  # a file name that is not valid UTF-8, which only the slower writer lets through
            return json.dumps(fields, indent=1, ensure_ascii=False) + "\n"

    def read(self, path: Path) -> M:
        choose_another = f"choose a {self.kind} file that PDR Studio wrote"
        try:
            fields = json.loads(read_bytes(path))
        except UnicodeDecodeError as error:
            raise InputError(path, "not valid JSON (it is not Unicode text)", "save it as UTF-8") from error
        except json.JSONDecodeError as error:
            raise InputError(path, f"not valid JSON (line {error.lineno}: {error.msg})", choose_another) from error
        if not isinstance(fields, dict) or fields.pop("format", None) != f"pdrstudio {self.kind}":
            raise InputError(path, f"not a {self.kind} file", choose_another)
        version = fields.pop("format_version", None)
        if not isinstance(version, int):
            raise InputError(path, "its format_version is missing", choose_another)
        if version > self.version:
            cause = f"written in {self.kind} format {version}, and this release reads up to {self.version}"
            raise InputError(path, cause, "upgrade PDR Studio")
        if version < self.version and self.migrate is not None:
            fields = self.migrate(fields, version)
        try:
            return self.model.model_validate(fields)
        except ValidationError as error:
            first = error.errors()[0]
            where = ".".join(str(part) for part in first["loc"])
            raise InputError(path, f"{where} is not valid ({first['msg']})", "correct that entry") from error
