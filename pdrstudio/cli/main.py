"""The `pdrstudio` command: finds the commands, runs one, and turns its failure into a plain message."""

import argparse
import difflib
import importlib
import io
import os
import pkgutil
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from pdrstudio.cli import commands
from pdrstudio.common.errors import InputError, describe_failure
from pdrstudio.common.threads import limit_blas_threads
from pdrstudio.common.version import __version__

INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}.\nSee '{self.prog} --help'.\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status: 0 done, 1 bad input or failed walks, 2 wrong usage."""
    limit_blas_threads()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console's code page may lack a file name's letters
    try:
        args = _parse(_attach_negative_values(sys.argv[1:] if argv is None else argv))
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        from pdrstudio.runs.plugins import load_plugins

        for problem in load_plugins(getattr(args, "plugin", ())):
            print(f"warning: {problem}", file=sys.stderr)
        status = args.run(args)
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        print("pdrstudio: interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        if getattr(args, "debug", False):
            raise
        print(f"pdrstudio: {describe_failure(error)}", file=sys.stderr)
        return 1


def _parse(words: list[str]) -> argparse.Namespace:
    names = [found.name for found in pkgutil.iter_modules(commands.__path__) if not found.name.startswith("_")]
    window = _Parser(prog="pdrstudio", add_help=False, allow_abbrev=False)
    _add_shared_options(window)
    window.add_argument("path", nargs="?")
    window.set_defaults(run=_open_window)
    first, _ = window.parse_known_args(words)

    if first.path in names:
        return _command_parser([first.path]).parse_args(words)
    if {"-h", "--help", "--version"} & set(words):
        return _command_parser(names).parse_args(words)
    if first.path is not None and first.path.isalpha() and not os.path.lexists(first.path):
        close = difflib.get_close_matches(first.path.lower(), names, n=1)
        window.error(
            f"{first.path!r} is neither a command nor a file" + "".join(f" (did you mean {c}?)" for c in close)
        )
    return window.parse_args(words)


def _command_parser(names: Sequence[str]) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="pdrstudio",
        usage="pdrstudio [PATH]\n       pdrstudio COMMAND ...",
        description="Sync, label, replay and score pedestrian dead reckoning walks. "
        "With no command, opens the window: empty, or on a session, log, video or plan.",
    )
    parser.add_argument("--version", action="version", version=f"pdrstudio {__version__}")
    _add_shared_options(parser)
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", prog="pdrstudio", required=True)
    for name in names:
        module = importlib.import_module(f"{commands.__name__}.{name}")
        description = (module.__doc__ or "").strip()
        command = choices.add_parser(name, help=description.partition("\n")[0], description=description)
        module.add_arguments(command)
        _add_shared_options(command)
        command.set_defaults(run=module.run)
    return parser


def _add_shared_options(parser: argparse.ArgumentParser) -> None:
    # With no default, a command's parser leaves alone what was given before the command's name.
    parser.add_argument(
        "--plugin",
        action="append",
        type=Path,
        default=argparse.SUPPRESS,
        metavar="FILE.py",
        help="load your own algorithms from a Python file",
    )
    parser.add_argument("--debug", action="store_true", default=argparse.SUPPRESS, help="show an error's traceback")


def _attach_negative_values(words: Sequence[str]) -> list[str]:
    """Writes `--start -1.9,2.1` as `--start=-1.9,2.1`, since argparse would take the value for an option."""
    attached: list[str] = []
    for word in map(os.fspath, words):
        if attached and re.fullmatch(r"--[\w-]+", attached[-1]) and re.match(r"-\.?\d|-[^-].*,", word):
            attached[-1] += f"={word}"
        else:
            attached.append(word)
    return attached


def _open_window(args: argparse.Namespace) -> int:
    path = None if args.path is None else Path(args.path)
    if path is not None and not path.exists():
        raise InputError(path, "no such file", "check the path, or see 'pdrstudio --help' for the commands")
    from pdrstudio.common.desktop import window_problem

    if problem := window_problem():  # Qt would abort the process instead of raising
        raise problem
    from pdrstudio.gui.app import open_window

    return open_window(path) or 0
