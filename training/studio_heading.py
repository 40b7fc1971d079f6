"""Fits the network that weighs the direction cues. Run `python -m training.studio_heading`.

Motion capture gives the direction from north in `tyrex`, and GPS in `field`. The other dense paths have no north, so
each is turned until its changes of velocity agree with the measured ones. The `brajdic` walks go up and down
one corridor in turn, so each person's hand-held walk gives the direction of their others. Where there are only
waypoints, the top of the phone is taken to point the way.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import autograd.numpy as anp
import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from pdrstudio.common.angles import circular_mean_rad, heading_of
from pdrstudio.common.arrays import Complexes, Floats
from pdrstudio.tracking.filters import band_pass
from pdrstudio.tracking.heading.cues import combine, direction_cues
from pdrstudio.tracking.heading.north.epochs import epochs_of
from pdrstudio.tracking.heading.north.fit import Expectations, find_north
from pdrstudio.tracking.strides import Strides
from training.altered_walks import read_at
from training.model_file import write_model
from training.network_fitting import fit_network, network_to_plain
from training.real_walks import RealWalk, load_set

DENSE_SETS = ("tyrex", "oxiod_room", "oxiod_office", "ridi")
POINTED_SETS = ("ilc", "ipin", "humolire", "yuda")
SETS = [*DENSE_SETS, *POINTED_SETS, "brajdic", "field"]
CORRIDOR_RAD = np.radians(12)  # the mean bearing of the hand-held `brajdic` walks
BODY_BAND_HZ = (0.15, 0.6)
ALIGNMENT_S = 30.0
LEAST_COHERENCE = 0.6
STEPS_PER_EXAMPLE = 150


@dataclass
class Example:
    walk: RealWalk
    vectors: Complexes
    axes: Complexes
    features: Floats
    true_rad: Floats
    is_turned: bool


def north_rad(walk: RealWalk) -> Floats:
    """Without right angles, which would need the very directions that are being fitted."""
    time_s = walk.steps.time_s
    north = find_north(
        epochs_of(walk.motion, time_s), time_s, np.zeros(len(time_s)), Expectations(use_right_angles=False)
    )
    return np.interp(time_s, north.time_s, north.heading_rad)


def pointing_rad(walk: RealWalk) -> Floats:
    """Square to the phone's x axis, which stays level however far the phone is raised."""
    right = walk.strides.phone_axes[:, 0]
    return np.arctan2(-right.imag, right.real)


def truth_to_level_rad(walk: RealWalk) -> Floats:
    """Per step, what to add to a heading of the true path. NaN if the two velocities are too unlike to tell."""
    time_s, rate_hz = walk.motion.signals.time_s, walk.motion.signals.rate_hz
    true_mps = walk.true_move_m(time_s - 0.5 / rate_hz, time_s + 0.5 / rate_hz) @ [1, 1j] * rate_hz
    measured_mps = np.cumsum(band_pass(walk.motion.horizontal_mps2 @ [1, 1j], *BODY_BAND_HZ, rate_hz)) / rate_hz
    is_known = (time_s > walk.true_positions[0, 0] + 3) & (time_s < walk.true_positions[-1, 0] - 3)
    every = round(rate_hz / 2)
    true, measured = (
        (band_pass(each, *BODY_BAND_HZ, rate_hz) * is_known)[::every] for each in (true_mps, measured_mps)
    )
    agreement = gaussian_filter1d(true * measured.conj(), 2 * ALIGNMENT_S)
    is_coherent = np.abs(agreement).sum() > LEAST_COHERENCE * np.linalg.norm(true) * np.linalg.norm(measured)
    return np.interp(walk.steps.time_s, time_s[::every], np.unwrap(np.angle(agreement))) + (
        0 if is_coherent else np.nan
    )


def corridor_bearing_rad(walk: RealWalk) -> float:
    in_hand = next(
        other
        for other in load_set("brajdic")
        if other.cells["subject"] == walk.cells["subject"] and other.cells["group"] == "hand_held"
    )
    goes_back = np.cos(circular_mean_rad(pointing_rad(in_hand) - north_rad(in_hand)) - CORRIDOR_RAD) < 0
    trials_apart = int(walk.cells["name"].split("-")[1]) - int(in_hand.cells["name"].split("-")[1])
    return CORRIDOR_RAD + np.pi * (goes_back + trials_apart)


def true_direction_rad(walk: RealWalk) -> Floats:
    """In the level frame; NaN where the truth does not tell."""
    time_s = walk.steps.time_s
    if walk.set_name == "brajdic":
        return north_rad(walk) + corridor_bearing_rad(walk)
    if walk.set_name in POINTED_SETS:
        return np.where(time_s > float(walk.cells["start_t"]), pointing_rad(walk), np.nan)
    if walk.set_name in DENSE_SETS:
        moved_m = walk.true_move_m(time_s - 0.5, time_s)
        turn_rad = north_rad(walk) if walk.set_name == "tyrex" else truth_to_level_rad(walk)
        return np.where(np.hypot(*moved_m.T) > 0.2, heading_of(moved_m) + turn_rad, np.nan)
    moved_m = walk.true_move_m(time_s - 2, time_s + 2)
    return np.where(np.hypot(*moved_m.T) > 3, heading_of(moved_m) + north_rad(walk), np.nan)


def carried_otherwise(walk: RealWalk, random: np.random.Generator) -> Iterator[Strides]:
    """So that the few angles recorded are not learned."""
    if walk.true_mode == "texting":
        yield walk.strides_turned_by(read_at(walk.strides, random.uniform(-5, 92), random, askew=0.0))
    elif walk.true_mode in ("swinging", "bag", "calling"):
        yield walk.strides_turned_by(Rotation.random(rng=random))
    else:
        yield walk.strides_turned_by(Rotation.from_euler("y", random.uniform(0, 360), degrees=True))


def examples() -> list[Example]:
    found, random = [], np.random.default_rng(0)
    for set_name in SETS:
        for walk in load_set(set_name)[:: 12 if set_name == "ilc" else 1]:
            # The magnetometer is too far off in the `field` texting walks to relate GPS to the level frame.
            if (set_name, walk.true_mode) == ("field", "texting"):
                continue
            true_rad = true_direction_rad(walk)
            known = np.flatnonzero(np.isfinite(true_rad))
            for is_turned, strides in enumerate((walk.strides, *carried_otherwise(walk, random)) if len(known) else ()):
                cues, steps = direction_cues(strides), random.permutation(known)[:STEPS_PER_EXAMPLE]
                parts = (cues.vectors, cues.axes, cues.features, true_rad)
                found.append(Example(walk, *(part[steps] for part in parts), bool(is_turned)))
    return found


def fitted(examples: list[Example]) -> dict[str, Any]:
    vectors, axes, features, true_rad = (
        np.concatenate([getattr(example, part) for example in examples])
        for part in ("vectors", "axes", "features", "true_rad")
    )
    groups = [(each.walk.set_name, each.walk.true_mode, each.is_turned) for each in examples for _ in each.true_rad]
    steps_in = Counter(groups)
    chance = np.array(
        [(1.0 if group[0] in DENSE_SETS else 0.6) * (0.5 if group[2] else 1) / steps_in[group] for group in groups]
    )

    def loss(weights, rows):
        x, y = combine(vectors[rows], axes[rows], weights)
        agreement = (x * np.sin(true_rad[rows]) + y * np.cos(true_rad[rows])) / anp.sqrt(x * x + y * y + 0.01)
        return anp.mean(anp.sqrt(2.01 - 2 * agreement)) + 8e-4 * anp.mean((weights**2).sum(axis=1))

    outputs = vectors.shape[1] + axes.shape[1]
    network = fit_network(
        features, loss, outputs=outputs, hidden=16, decay=3e-4, chance=chance, input_noise=0.3, rounds=1500
    )
    return {"network": network_to_plain(network)}


if __name__ == "__main__":
    write_model("studio_heading", fitted(examples()), SETS)
