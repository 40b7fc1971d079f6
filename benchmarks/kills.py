"""Kills a process that is editing a session, at a random moment, 200 times."""

import multiprocessing
import random
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks.support import show, sized
from pdrstudio.common.errors import InputError
from pdrstudio.session import edits
from pdrstudio.session.document import Session
from pdrstudio.session.editor import SessionEditor
from pdrstudio.session.labels import LabelSet, StepLabel
from pdrstudio.session.storage import create_session, read_session

EDIT_EVERY_S = 0.05
OLD_LABELS = 200


@dataclass(frozen=True)
class Aftermath:
    """`lost_s` runs from the last edit that was saved to the kill."""

    readable: bool
    lost_s: float
    was_writing: bool


def keep_editing(folder: Path, ready, save_each_edit: bool) -> None:
    """Each label's time is the moment of its edit. Saving every edit makes a kill in mid-write likely."""
    editor = SessionEditor.open(folder)
    ready.send(time.time())
    while True:
        editor.apply("Add", edits.with_labels(editor.session, [StepLabel(time_s=time.time())]))
        if save_each_edit:
            editor.save()
        else:
            time.sleep(EDIT_EVERY_S)


def kill_editors(root: Path, count: int, at_once: int, longest_life_s: float, seed: int = 0) -> list[Aftermath]:
    """Each folder is reopened by the next victim, which shows that a kill leaves no lock behind."""
    can_fork = "forkserver" in multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if can_fork else "spawn")
    context.set_forkserver_preload(["pdrstudio.session.editor", "pdrstudio.session.edits"])
    folders = [root / str(number) for number in range(at_once)]
    old = LabelSet(name="Labels", steps=tuple(StepLabel(time_s=number / 2) for number in range(OLD_LABELS)))
    for folder in folders:
        create_session(folder, Session(name="Walk", label_sets=(old,)))
    chance, found = random.Random(seed), []
    while len(found) < count:
        victims = []
        for folder in folders[: count - len(found)]:
            receiver, sender = context.Pipe(duplex=False)
            process = context.Process(target=keep_editing, args=(folder, sender, folder is folders[0]), daemon=True)
            process.start()
            sender.close()
            victims.append((folder, process, receiver.recv()))
        killed = []
        lives_s = sorted(chance.uniform(0, longest_life_s) for _ in victims)
        chance.shuffle(victims)
        began_s = time.time()
        for life_s, (folder, process, opened_s) in zip(lives_s, victims, strict=True):
            time.sleep(max(0.0, began_s + life_s - time.time()))
            process.kill()
            killed.append((folder, process, opened_s, time.time()))
        for folder, process, opened_s, killed_s in killed:
            process.join()
            found.append(_inspect(folder, opened_s, killed_s))
    return found


def _inspect(folder: Path, opened_s: float, killed_s: float) -> Aftermath:
    was_writing = any(folder.glob(".*.part.json"))
    try:
        steps = read_session(folder).labels.steps
    except InputError:
        return Aftermath(False, killed_s - opened_s, was_writing)
    return Aftermath(len(steps) >= OLD_LABELS, killed_s - max(opened_s, steps[-1].time_s), was_writing)


def main() -> None:
    with tempfile.TemporaryDirectory() as root:
        count, at_once = sized((200, 14), tiny=(2, 2))
        found = kill_editors(Path(root), count, at_once, longest_life_s=sized(3.0, tiny=0.2))
    show("Kills", len(found), at_least=200)
    show("Kills that fell inside a write", sum(each.was_writing for each in found))
    show("Unreadable sessions", sum(not each.readable for each in found), at_most=0)
    show("Most work lost", max(each.lost_s for each in found), "s", at_most=2)


if __name__ == "__main__":
    main()
