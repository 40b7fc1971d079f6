"""List, import, export or lock a session's labels.

With no option, it lists the label sets, their likely mistakes and how well they agree.
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from pdrstudio.cli.options import add_force, path_or_gnss

if TYPE_CHECKING:
    from pdrstudio.session.document import Session
    from pdrstudio.session.exchange.context import ExchangeContext


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("session", type=Path, metavar="SESSION", help="the session's folder")
    action = parser.add_mutually_exclusive_group()
    action.add_argument(
        "--import",
        type=path_or_gnss,
        dest="source",
        metavar="FILE|gnss",
        help="add a table, an ELAN file, a BORIS file or the log's GNSS track as a label set",
    )
    action.add_argument("--export", type=Path, dest="target", metavar="FILE", help="write the active label set")
    action.add_argument("--lock", action="store_true", help="refuse every change to the active label set from now on")
    action.add_argument("--unlock", action="store_true", help="allow changes to the active label set again")
    parser.add_argument(
        "--format",
        choices=("csv", "elan", "boris"),
        help="what to export (default: elan for .eaf, boris for .xlsx and .ods, otherwise csv)",
    )
    parser.add_argument(
        "--steps-from",
        action="append",
        default=[],
        metavar="NAME",
        help="an ELAN tier or BORIS behaviour to import as heel strikes",
    )
    add_force(parser)


def run(args: argparse.Namespace) -> int:
    from pdrstudio.cli.printing import print_warnings
    from pdrstudio.common.outputs import refuse_other_kind
    from pdrstudio.session.editor import SessionEditor
    from pdrstudio.session.edits import with_active_set
    from pdrstudio.session.exchange.files import (
        EXPORTED_LABELS,
        export_labels,
        format_for,
        import_labels,
        with_imported,
    )
    from pdrstudio.session.storage import read_session, refuse_own_file

    if args.lock or args.unlock:
        with SessionEditor.open(args.session) as editor:
            editor.apply("Lock or unlock the label set", with_active_set(editor.session, locked=args.lock))
        print_warnings(editor.notices)
        print(f"{editor.session.labels.name} is {'locked' if args.lock else 'unlocked'}.")
        return 0
    if isinstance(args.source, str):
        return _import_gnss(args.session)
    if args.source is not None:
        with SessionEditor.open(args.session) as editor:
            imported = import_labels(args.source, _context(args.session, editor.session), args.steps_from)
            editor.apply("Import labels", with_imported(editor.session, imported.label_sets))
        print_warnings([*editor.notices, *imported.warnings])
        for name, count in imported.unrecognised.items():
            print_warnings([f"{count} events of {name!r} became notes. For heel strikes, add --steps-from {name!r}."])
        print(f"Imported {'; '.join(labels.summary() for labels in imported.label_sets)}.")
        return 0
    session = read_session(args.session)
    if args.target is None:
        _list(session)
        return 0
    refuse_own_file(args.session, session, args.target)
    refuse_other_kind(args.target, EXPORTED_LABELS, args.force)
    label_format = args.format or format_for(args.target)
    print_warnings(export_labels(args.target, session.labels, _context(args.session, session), label_format))
    print(f"Wrote {args.target}: {session.labels.summary()}.")
    return 0


def _import_gnss(folder: Path) -> int:
    from pdrstudio.cli.printing import print_warnings
    from pdrstudio.runs.inputs.walk import load_walk, spec_of_session
    from pdrstudio.session.editor import SessionEditor
    from pdrstudio.session.exchange.files import with_imported
    from pdrstudio.session.gnss import gnss_labels

    with SessionEditor.open(folder) as editor:
        loaded = load_walk(spec_of_session(editor.folder, editor.session.replace(fixes=None)))
        labels = gnss_labels(loaded.log, loaded.spec.log, loaded.plan)
        editor.apply("Take the GNSS track as truth", with_imported(editor.session, [labels]))
    print_warnings(editor.notices)
    print(f"Imported {labels.summary()}.")
    return 0


def _list(session: "Session") -> None:
    from pdrstudio.evaluation.agreement import agreements
    from pdrstudio.session.mistakes import likely_mistakes

    for labels in session.label_sets:
        states = ", ".join(["active"] * (labels is session.labels) + ["locked"] * labels.locked)
        print(f"{labels.name}{f' ({states})' if states else ''}: {labels.summary()}")
        for mistake in likely_mistakes(labels):
            print(f"  at {mistake.time_s:.3f} s: {mistake.message}")
    for agreement in agreements(session.label_sets):
        print(f"\n{agreement.first} against {agreement.second}")
        for title, value in agreement.figures().items():
            print(f"  {title}: {value}")


def _context(folder: Path, session: "Session") -> "ExchangeContext":
    """Labels can be rescued from a session whose log or video is gone."""
    from pdrstudio.cli.printing import print_warnings
    from pdrstudio.common.errors import InputError
    from pdrstudio.recording.load import load_log
    from pdrstudio.session.exchange.context import context_of
    from pdrstudio.session.paths import resolve

    recording = None
    if session.log is not None:
        try:
            recording = load_log(resolve(folder, session.log.path), session.log.options).recording
        except InputError as error:
            print_warnings([str(error)])
    return context_of(folder, session, recording)
