"""The public walks that the default method's models are fitted on, split so that no person is on both sides."""

import dataclasses
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from pdrstudio.common.arrays import Floats, interpolate_columns
from pdrstudio.common.tables import read_table
from pdrstudio.recording.load import load_log
from pdrstudio.recording.model import Recording
from pdrstudio.tracking.attitude.vqf import VqfAttitude
from pdrstudio.tracking.preparation import Resampling
from pdrstudio.tracking.stages import Attitude, Motion, Steps
from pdrstudio.tracking.steps.studio import StudioSteps
from pdrstudio.tracking.strides import Strides
from training.shared_data import shared_folder

SETS = ("ilc", "ipin", "oxford", "brajdic", "ljubljana", "tyrex", "motionsense", "field")
FOLDS = 4
OXFORD_MODES = {"backpocket": "pocket", "frontpocket": "pocket", "bag": "bag", "swinging": "swinging"}


@dataclass(frozen=True, eq=False)
class RealWalk:
    """`cells` is the manifest's row. Walks of one person, or else of one floor, share a `fold`."""

    set_name: str
    folder: Path
    cells: dict[str, str]
    fold: int
    recording: Recording

    @cached_property
    def motion(self) -> Motion:
        signals = Resampling().prepare(self.recording)
        return Motion(signals, VqfAttitude().estimate(signals))

    @cached_property
    def steps(self) -> Steps:
        return StudioSteps().detect(self.motion)

    @property
    def strides(self) -> Strides:
        return Strides(self.motion, self.steps)

    @property
    def true_mode(self) -> str:
        """Empty where the set does not say, or where its position is none of the five modes."""
        if self.set_name == "motionsense":
            return "pocket"
        return self.cells.get("truth_mode") or OXFORD_MODES.get(self.cells["group"], "")

    def strides_turned_by(self, turn: Rotation) -> Strides:
        """The same walk as a phone would have measured it, had it been fixed at another angle."""
        signals, to_world = self.motion.signals, self.motion.attitude.to_world
        sensors = {name: getattr(signals, name) for name in ("acceleration_mps2", "gyroscope_radps", "magnetic_ut")}
        turned = {name: turn.apply(values) for name, values in sensors.items() if values is not None}
        attitude = Attitude(to_world * turn.inv(), self.motion.attitude.has_yaw)
        return Strides(Motion(dataclasses.replace(signals, **turned), attitude), self.steps)

    @cached_property
    def true_positions(self) -> Floats:
        table = read_table(self.folder / self.cells["truth_positions"], expected=("t", "x", "y"))
        return np.column_stack([table.numbers(column) for column in "txy"])

    @cached_property
    def true_step_times_s(self) -> Floats:
        return read_table(self.folder / self.cells["truth_steps"], expected=("t",)).numbers("t")

    def true_move_m(self, from_s: Floats, to_s: Floats) -> Floats:
        time_s, xy_m = self.true_positions[:, 0], self.true_positions[:, 1:]
        return interpolate_columns(to_s, time_s, xy_m) - interpolate_columns(from_s, time_s, xy_m)


def load_rows(set_name: str) -> list[dict[str, str]]:
    table = read_table(shared_folder() / "walks" / set_name / "walks.csv", expected=("name", "log"))
    return [
        dict(zip(table.columns, cells, strict=True)) for cells in zip(*map(table.texts, table.columns), strict=True)
    ]


def fold_of(row: dict[str, str], rows: list[dict[str, str]]) -> int:
    def owner(each: dict[str, str]) -> str:
        return each.get("subject") or each.get("map") or each["name"]

    return sorted(set(map(owner, rows))).index(owner(row)) % FOLDS


@cache
def load_set(set_name: str) -> list[RealWalk]:
    folder, rows = shared_folder() / "walks" / set_name, load_rows(set_name)
    return [
        RealWalk(set_name, folder, row, fold_of(row, rows), load_log(folder / row["log"]).recording) for row in rows
    ]
