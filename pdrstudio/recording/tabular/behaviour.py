"""Recognises a sensor from the values of its three columns, where no title names it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.recording.batched_times import respace_batches
from pdrstudio.recording.physics.agreement import DEGREE_RAD, Motion
from pdrstudio.recording.physics.attitudes import CALIBRATED_FIELD_UT, Attitudes
from pdrstudio.recording.physics.excerpt import Excerpt, lengths
from pdrstudio.recording.raw import Kind, Stream
from pdrstudio.recording.tabular import units
from pdrstudio.recording.tabular.units import FACTORS, AccelerationSize

_MIN_PROVING_REDUCTION = 1.3  # the factor by which a gyroscope must reduce the residuals
_MIN_PLAUSIBLE_REDUCTION = 0.4
_MAX_CANDIDATES = 8
_MAX_CALM_MPS2 = 15.0  # the Earth's field in µT is more, even where it is weakest
_MIN_WALKING_JITTER = 0.02  # how much a walk changes the size of the acceleration from one sample to the next


@dataclass(frozen=True)
class Match:
    """Which of the candidates is the sensor. Without `is_proven`, there is little evidence for it and none against."""

    index: int
    unit: str | None = None
    is_proven: bool = True


def motion_of(streams: Mapping[Kind, Stream]) -> Motion | None:
    """From streams in the plain log's units. None without gravity."""
    source = streams.get("accelerometer") or streams.get("gravity")
    if source is None or (excerpt := Excerpt.of((source := _finite_and_sorted(source)).time_s)) is None:
        return None
    field = streams.get("magnetometer")
    return Motion(
        excerpt, excerpt.cut(source.values), None if field is None else excerpt.resample(_finite_and_sorted(field))
    )


def gyroscope_unit(motion: Motion, stream: Stream) -> str | None:
    """The unit in which this gyroscope explains the rotation of gravity and the field. None if neither does."""
    if (rates := motion.excerpt.resample(_finite_and_sorted(stream))) is None:
        return None
    axes = motion.best_axes(rates)
    if axes.scale > 1 or motion.residual_reduction(np.tensordot(axes.matrix(), rates, 1)) < _MIN_PROVING_REDUCTION:
        return None
    return "rad/s" if axes.scale == 1 else "deg/s"


def find_accelerometers(candidates: Sequence[Stream]) -> list[int]:
    """The indices of the candidates that hold gravity and vary with the steps, without copies of the first."""
    sizes = {at: AccelerationSize.of(each) for at, each in enumerate(candidates) if not units.is_gravity_alone(each)}
    showing = {
        at: size
        for at, size in sizes.items()
        if (unit := size.unit_of_gravity()) and size.low * FACTORS["accelerometer"][unit] < _MAX_CALM_MPS2
    }
    # The Earth's field in µT can have the size of gravity in ft/s².
    showing = {at: size for at, size in showing.items() if size.unit_of_gravity() != "ft/s2"} or {
        at: size for at, size in showing.items() if _relative_jitter(candidates[at]) > _MIN_WALKING_JITTER
    }
    # A turn can keep a gyroscope near 1 too, but not through every second.
    ranges = {at: size.high / size.lowest for at, size in showing.items()}
    jitter = {at: _relative_jitter(candidates[at]) for at in ranges if ranges[at] < 1.5 * min(ranges.values())}
    found = [at for at in jitter if jitter[at] >= max(jitter.values()) / 3]
    return found[:1] + [at for at in found[1:] if not _is_alike(candidates[found[0]], candidates[at])]


def are_angles(gravity: Motion, stream: Stream) -> bool:
    """Whether two of these columns are roll and pitch, in any convention. Angles can have any sensor's size."""
    if (values := gravity.excerpt.resample(_finite_and_sorted(stream))) is None:
        return False
    up = gravity.acceleration_mps2 / (lengths(gravity.acceleration_mps2) + 1e-9)
    tilts_rad = np.concatenate([np.arcsin(up.clip(-1, 1)), np.arctan2(up, np.roll(up, 1, axis=0))])
    tilting, changes = np.abs(np.diff(tilts_rad)), np.abs(np.diff(values))[:, None]
    misses = np.minimum(*(np.median(np.abs(changes * factor - tilting), axis=(2, 3)) for factor in (1, DEGREE_RAD)))
    return int(np.count_nonzero((misses < 0.1 * np.median(tilting, axis=(1, 2))).any(axis=1))) >= 2


def find_gravity(candidates: Sequence[Stream]) -> Match | None:
    return next((Match(at) for at, stream in enumerate(candidates) if units.is_gravity_alone(stream)), None)


def find_linear_acceleration(motion: Motion, candidates: Sequence[Stream]) -> Match | None:
    """For a log with a gravity vector: the candidate with the largest share of its variance along gravity."""
    up, shares = motion.acceleration_mps2 / (lengths(motion.acceleration_mps2) + 1e-9), {}
    for at, values in _on_excerpt(motion, candidates).items():
        if lengths(values).std() > 0.2 * lengths(values).mean():
            shares[at] = np.var((values * up).sum(axis=0)) / np.mean(lengths(values) ** 2)
    return Match(max(shares, key=lambda at: shares[at]), is_proven=len(shares) == 1) if shares else None


def find_gyroscope(motion: Motion, candidates: Sequence[Stream]) -> Match | None:
    """The triple that best explains how gravity turns, and the field too if there is one, named or not."""
    fields = _possible_fields(motion, candidates)[:1] if motion.field_ut is None else []
    matches = {}
    for at, values in _on_excerpt(motion, candidates).items():
        if unit := _unit_from_fused_gravity(motion, values):
            return Match(at, unit)
        if (
            _is_linear_acceleration(values, motion.acceleration_mps2)
            or lengths(values).std() < 0.15 * lengths(values).mean()
        ):
            continue
        for each in [motion, *(replace(motion, field_ut=field_ut) for other, _, field_ut in fields if other != at)]:
            axes = each.best_axes(values)
            rates_radps = np.tensordot(axes.matrix(), values, 1)
            gain = (
                each.residual_reduction(rates_radps) if axes.scale <= 1 and lengths(rates_radps).mean() > 0.02 else 0.0
            )
            if gain > (_MIN_PLAUSIBLE_REDUCTION if _averages_out(values) else _MIN_PROVING_REDUCTION):
                matches[gain] = Match(at, "rad/s" if axes.scale == 1 else "deg/s", gain > _MIN_PROVING_REDUCTION)
    return matches[max(matches)] if matches else None


def _unit_from_fused_gravity(motion: Motion, rates: Floats) -> str | None:
    """The unit in which these rates predict each sample's change of gravity. That needs a fused gravity vector."""
    gravity, turns = motion.acceleration_mps2, rates * motion.excerpt.interval_s
    seen = gravity[..., 2:] - gravity[..., :-2]
    expected = 2 * np.cross(gravity, turns, axis=0)[..., 1:-1]
    misses = {unit: np.sum((seen - expected * FACTORS["gyroscope"][unit]) ** 2) for unit in ("rad/s", "deg/s")}
    return next((unit for unit, miss in misses.items() if miss < 0.3 * np.sum(seen**2)), None)


def find_magnetometer(motion: Motion, gyroscope: Stream | None, candidates: Sequence[Stream]) -> Match | None:
    """The triple that turns with the gyroscope. Failing that, one that keeps the size of the Earth's field."""
    fields = _possible_fields(motion, candidates)
    if gyroscope is not None and (rates := motion.excerpt.resample(_finite_and_sorted(gyroscope))) is not None:
        rates = np.tensordot(motion.best_axes(rates).matrix(), rates, 1)
        turned, still = Attitudes.of(motion.excerpt, rates[:, None]), Attitudes.none(motion.excerpt)
        for at, unit, field_ut in fields:
            if still.field_residual(field_ut)[0] > _MIN_PROVING_REDUCTION * turned.field_residual(field_ut)[0]:
                return Match(at, unit)
    steady = (Match(at, unit, False) for at, unit, field_ut in fields if unit in ("uT", "nT") and _is_earths(field_ut))
    return next(steady, None)


def _possible_fields(motion: Motion, candidates: Sequence[Stream]) -> list[tuple[int, str, Floats]]:
    """The index, unit and values in µT of each possible field. Those of the Earth's magnitude come first."""
    fields = []
    for at, values in _on_excerpt(motion, candidates).items():
        unit, is_gravity = units.guess_magnetometer_unit(candidates[at]), units.is_gravity_alone(candidates[at])
        along = np.mean(
            (values * motion.acceleration_mps2).sum(0) / lengths(values) / lengths(motion.acceleration_mps2)
        )
        if unit and not _averages_out(values) and not (is_gravity and abs(along) > 0.8) and abs(along) < 0.995:
            fields.append((at, unit, values * FACTORS["magnetometer"][unit]))
    return sorted(fields, key=lambda field: not _is_earths(field[2]))


def _is_earths(field_ut: Floats) -> bool:
    sizes_ut = lengths(field_ut)
    return bool(
        CALIBRATED_FIELD_UT[0] < sizes_ut.mean() < CALIBRATED_FIELD_UT[1] and sizes_ut.std() < 0.2 * sizes_ut.mean()
    )


def _on_excerpt(motion: Motion, candidates: Sequence[Stream]) -> dict[int, Floats]:
    cut = {
        at: motion.excerpt.resample(_finite_and_sorted(stream))
        for at, stream in enumerate(candidates[:_MAX_CANDIDATES])
    }
    return {at: values for at, values in cut.items() if values is not None}


def _finite_and_sorted(stream: Stream) -> Stream:
    """Also drops repeated timestamps."""
    rows = np.flatnonzero(np.isfinite(stream.time_s) & (np.abs(stream.values) < 1e9).all(axis=1))
    stream = respace_batches(stream.select(rows[np.argsort(stream.time_s[rows], kind="stable")]))
    return stream.select(np.diff(stream.time_s, prepend=-np.inf) > 0)


def _averages_out(values: Floats) -> bool:
    """Whether the mean is near zero, as for angular rates and linear acceleration, but not fields or angles."""
    sizes = lengths(values)
    return bool(sizes.std() > 0.25 * sizes.mean() and lengths(values.mean(axis=2)).mean() < 0.85 * sizes.mean())


def _is_linear_acceleration(values: Floats, acceleration_mps2: Floats) -> bool:
    """Whether these values correlate with the acceleration, as they do if they are that without gravity."""
    first, second = (np.diff(each, axis=2).ravel() for each in (values, acceleration_mps2))
    return bool(abs(first @ second) > 0.8 * np.linalg.norm(first) * np.linalg.norm(second))


def _relative_jitter(stream: Stream) -> float:
    sizes = units.magnitudes_of(stream)
    return float(np.abs(np.diff(sizes, prepend=sizes[0])).mean() / (np.median(sizes) + 1e-9))


def _is_alike(first: Stream, second: Stream) -> bool:
    motion = motion_of({"accelerometer": first})
    if motion is None or (values := motion.excerpt.resample(_finite_and_sorted(second))) is None:
        return False
    return bool((values - motion.acceleration_mps2).std(axis=2).mean() < 0.2 * values.std(axis=2).mean())
