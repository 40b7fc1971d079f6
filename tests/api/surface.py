"""All that a script can name: the public functions and classes, the commands, and the keys of their output."""

import argparse
import dataclasses
import inspect
import io
import json
import pkgutil
from contextlib import redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

import pdrstudio
from pdrstudio.cli import commands
from pdrstudio.cli.main import _command_parser, main
from pdrstudio.common.bundled import bundled_folder
from pdrstudio.evaluation.metrics import METRICS
from pdrstudio.runs.settings import apply_settings

METHODS = ("studio", "li2012", "lan2013", "roy2014", "qian2015", "kang2015")


def public_surface():
    public = {name: getattr(pdrstudio, name) for name in pdrstudio.__all__}
    return {
        "arguments": {name: _arguments_of(each) for name, each in public.items()},
        "attributes": {name: _attributes_of(each) for name, each in public.items() if inspect.isclass(each)},
        "flags": _flags(),
        "settings": {name: " ".join(apply_settings(name, {})[0].settings()) for name in METHODS},
        "metrics": " ".join(METRICS),
        "outputs": _outputs(),
    }


def _arguments_of(function):
    """Each is marked * if it must be named, and = if it may be left out."""
    getattr(function, "model_rebuild", lambda: None)()  # until it is built, a pydantic model shows no fields
    return " ".join(
        f"{'*' * (each.kind is each.KEYWORD_ONLY)}{each.name}{'=' * (each.default is not each.empty)}"
        for each in inspect.signature(function).parameters.values()
    )


def _attributes_of(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return " ".join(sorted({*fields, *(name for name in vars(kind) if not name.startswith("_"))}))


def _outputs():
    """The columns and keys of what the commands write and print, on a sample."""
    sample = bundled_folder("sample_sessions") / "office_labelled"

    def printed(*words):
        with redirect_stdout(text := io.StringIO()):
            assert main([str(word) for word in words]) == 0
        return text.getvalue()

    with TemporaryDirectory() as scratch:
        out = Path(scratch)
        printed("batch", sample, "--out", out, "--method", "kang2015", "--jobs", 1)
        files = (out / "summary.csv", out / "batch.json", *(out / sample.name).glob("*.[cj]s*"))
        texts = {file.name: file.read_text(encoding="utf-8") for file in files}
        texts["convert"] = printed("convert", sample / "log.csv.gz", out / "plain.csv", "--json")
    texts["map"] = printed("map", sample / "office.dxf", "--json")
    texts["check"] = printed("check", sample / "log.csv.gz", "--json")
    return {
        name: " ".join(text.partition("\n")[0].split(",") if name.endswith(".csv") else json.loads(text))
        for name, text in sorted(texts.items())
    }


def _flags():
    parser = _command_parser([found.name for found in pkgutil.iter_modules(commands.__path__)])
    (choices,) = (action.choices for action in parser._actions if isinstance(action, argparse._SubParsersAction))
    return {
        name: " ".join(flag for action in each._actions for flag in action.option_strings)
        for name, each in choices.items()
    }
