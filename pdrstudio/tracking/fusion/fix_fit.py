"""The summed steps laid onto the fixes, by a regression whose errors last from one fix to the next.

Positions are x + iy, so that one complex gain both turns and scales.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pdrstudio.common.arrays import Complexes, Floats, Ints
from pdrstudio.common.findings import Finding
from pdrstudio.tracking.fixes import Fixes, FixFit
from pdrstudio.tracking.fusion import checks
from pdrstudio.tracking.stages import DeadReckoning

MOST_FIXES = 80
SDS_M = np.geomspace(0.05, 60, 19)
MEMORIES_S = np.array([0.2, 2.0, 6.0, 15.0, 40.0])
USUAL_SD_M, USUAL_MEMORY_S, PRIOR_LOG_SD = 4.0, 10.0, 1.2
WHITE_SHARE = 0.1
STEP_VARIANCE_M = 0.03  # m² per metre walked
GAIN_SD, SCALE_SD = 0.015, 0.12  # the filter learns the rest as it goes
# Radio fixes can slide the wrong way for a while, so another north must show in a walk of the right size.
CLEAR_LOG_ODDS, CLEAR_GAIN_SD, LARGEST_SCALE_ERROR = 6.0, 0.15, 0.3
OUTLIER_SDS = 3.5
FAR_M = 1e4

SHIFTS_S = np.arange(-60.0, 61.0, 1.0)
FEWEST_JUDGED, CLEARLY_BETTER, WORTH_M = 12, 4.0, 2.0


def walked_at(reckoning: DeadReckoning, time_s: Floats) -> Complexes:
    """The steps' sum from the start."""
    steps_s, moved = reckoning.time_s, (reckoning.raw_xy_m - reckoning.start_xy_m) @ [1, 1j]
    began_s = steps_s - np.minimum(np.diff(steps_s, prepend=-np.inf), 0.7)
    return np.interp(time_s, np.column_stack([began_s, steps_s]).ravel(), np.repeat(np.append(0, moved), 2)[1:-1])


def fit_fixes(reckoning: DeadReckoning, fixes: Fixes, start_sd_m: float | None) -> FixFit:
    """`start_sd_m` is None where the start is not known."""
    rows = _thinned_rows(fixes)
    origin = complex(*(np.median(fixes.xy_m, axis=0) if start_sd_m is None else reckoning.start_xy_m))
    time_s, seen = fixes.time_s[rows], (fixes.xy_m[rows] @ [1, 1j] - origin).astype(np.complex128)
    walked = walked_at(reckoning, time_s)
    is_kept = ~_is_spike(seen - walked * _rigid_turn(walked, seen))
    time_s, seen, walked, rows = time_s[is_kept], seen[is_kept], walked[is_kept], rows[is_kept]

    # The eigenvectors that make both kinds of error independent serve every spread at once.
    along_m = np.interp(time_s, reckoning.time_s, np.cumsum(reckoning.length_m))
    drift = STEP_VARIANCE_M * np.minimum.outer(along_m, along_m)
    is_stated = np.isfinite(fixes.sd_m).any()
    shape_m = (
        np.nan_to_num(fixes.sd_m, nan=np.nanmedian(fixes.sd_m)).clip(0.01) if is_stated else np.ones(len(fixes.sd_m))
    )
    sds = np.array([1.0]) if is_stated else SDS_M
    lasting = np.exp(-np.abs(time_s[:, None] - time_s) / MEMORIES_S[:, None, None])
    noise = ((1 - WHITE_SHARE) * lasting + WHITE_SHARE * np.eye(len(rows))) * np.outer(shape_m[rows], shape_m[rows])
    whiten = np.linalg.inv(np.linalg.cholesky(noise))
    values, vectors = np.linalg.eigh(whiten @ drift @ whiten.mT)
    columns = vectors.mT @ whiten @ np.column_stack([np.ones(len(rows)), walked, seen])
    variance = values[:, None] + sds[:, None] ** 2
    products = np.einsum("mni,mnj,msn->msij", columns.conj(), columns, 1 / variance)
    log_prior = (
        -0.5 * (np.log(MEMORIES_S / USUAL_MEMORY_S)[:, None] ** 2 + np.log(sds / USUAL_SD_M) ** 2 / 2) / PRIOR_LOG_SD**2
    )
    log_prior += 2 * np.log(np.diagonal(whiten, axis1=1, axis2=2)).sum(axis=1)[:, None] - np.log(variance).sum(axis=2)

    # Either north is about right, or it may be anywhere.
    start_precision = (FAR_M if start_sd_m is None else start_sd_m) ** -2
    fits = [_posterior(products, start_precision, gain, sd) for gain, sd in ((1.0, GAIN_SD), (0.0, 0.7))]
    scores = np.array([fit[0] + log_prior for fit in fits])
    best = np.unravel_index(scores[1].argmax(), scores[1].shape)
    free_gain, free_sd = fits[1][1][best][1], np.sqrt(fits[1][2][best][1])
    is_clear = free_sd < CLEAR_GAIN_SD and abs(abs(free_gain) - 1) < LARGEST_SCALE_ERROR
    is_free = int(
        reckoning.heading_source == "assumed" or (is_clear and scores[1].max() > scores[0].max() + CLEAR_LOG_ODDS)
    )
    chance = np.exp(scores[is_free] - scores[is_free].max())
    chance /= chance.sum()
    (start, gain), variances = (np.einsum("ms,msi->i", chance, part) for part in fits[is_free][1:])
    start_sd, gain_sd = np.sqrt(variances)
    turn_sd_rad = gain_sd / max(abs(gain), 1e-9)
    if is_free:  # the length of a step is still known about as well as before
        scale = 1 + (abs(gain) - 1) * SCALE_SD**2 / (SCALE_SD**2 + gain_sd**2)
        shrunk = scale * np.exp(1j * np.angle(gain))
        start, gain = start + (gain - shrunk) * _median(walked), shrunk
    return FixFit(
        sd_m=shape_m * np.exp(chance.sum(axis=0) @ np.log(sds)),
        memory_s=float(np.exp(chance.sum(axis=1) @ np.log(MEMORIES_S))),
        gain=complex(gain),
        turn_sd_rad=float(turn_sd_rad),
        start_xy_m=(float((origin + start).real), float((origin + start).imag)),
        start_sd_m=float(start_sd),
    )


def _posterior(
    products: Complexes, start_precision: float, gain: float, gain_sd: float
) -> tuple[Floats, Complexes, Floats]:
    """The log evidence, and the mean and variance of the start and the gain, under a Gaussian prior."""
    prior = np.array([start_precision, gain_sd**-2])
    precision, right = products[..., :2, :2] + np.diag(prior), products[..., :2, 2] + prior * (0, gain)
    covariance = np.linalg.inv(precision)
    mean = np.einsum("...ij,...j->...i", covariance, right)
    misfit = products[..., 2, 2].real + prior[1] * gain**2 - np.einsum("...i,...i->...", right.conj(), mean).real
    evidence = -misfit / 2 - np.log(np.linalg.det(precision).real) + np.log(prior).sum()
    return evidence, mean, np.diagonal(covariance, axis1=-2, axis2=-1).real


def _thinned_rows(fixes: Fixes) -> Ints:
    return np.unique(np.linspace(0, len(fixes.time_s) - 1, MOST_FIXES).round().astype(int))


def _median(places: Complexes) -> Complexes:
    """Of x and y apart, along the last axis."""
    return np.median(places.real, axis=-1) + 1j * np.median(places.imag, axis=-1)


def _rigid_turn(walked: Complexes, seen: Complexes) -> complex:
    """By directions alone, so that no outlier weighs more than another fix."""
    away = seen - _median(seen)
    return complex(np.exp(1j * np.angle(np.vdot(walked - walked.mean(), away / (np.abs(away) + 1e-9)))))


def _is_spike(off: Complexes) -> np.ndarray:
    """Far from the fixes around it, for how much those scatter."""
    near = sliding_window_view(np.pad(off, 4, mode="reflect"), 9)
    away_m, around_m = np.abs(off - _median(near)), np.abs(off - _median(off))
    return away_m > OUTLIER_SDS * max(np.median(around_m), 0.3)


def disagreements(reckoning: DeadReckoning, fixes: Fixes) -> Iterator[Finding]:
    """Fixes that take the steps' shape only once they are mirrored, scaled or shifted in time."""
    rows = _thinned_rows(fixes)
    if len(rows) < FEWEST_JUDGED:
        return
    seen = fixes.xy_m[rows] @ [1, 1j]
    walked = walked_at(reckoning, fixes.time_s[rows] + SHIFTS_S[:, None])
    seen, walked = seen - seen.mean(), walked - walked.mean(axis=1, keepdims=True)
    seen_m2, walked_m2 = np.mean(np.abs(seen) ** 2), np.mean(np.abs(walked) ** 2, axis=1)
    agreement, now = np.abs(walked.conj() @ seen) / len(rows), len(SHIFTS_S) // 2
    shifted_m = np.sqrt(np.abs(seen_m2 + walked_m2 - 2 * agreement))
    if shifted_m[now] < WORTH_M or walked_m2[now] < WORTH_M**2:
        return
    scale = agreement[now] / walked_m2[now]
    mirrored_m = np.sqrt(abs(seen_m2 + walked_m2[now] - 2 * abs(walked[now] @ seen) / len(rows)))
    scaled_m = np.sqrt(abs(seen_m2 - scale * agreement[now])) / max(scale, 1e-9) if not 0.36 < scale < 2.5 else np.inf
    # A shift past the walk's end leaves a point, which fits any fixes that stand still.
    shifted_m[walked_m2 < walked_m2[now] / 2] = np.inf
    best_m, cause = min(
        (shifted_m.min(), f"{SHIFTS_S[shifted_m.argmin()]:+.0f} s is added to their times, so their clock seems off"),
        (mirrored_m, "they are mirrored, so x and y seem swapped, or y points the other way"),
        (scaled_m, f"they are divided by {scale:.3g}, so their unit seems not to be the metre"),
    )
    if best_m * CLEARLY_BETTER < min(shifted_m[now], np.sqrt(walked_m2[now])) and best_m < USUAL_SD_M:
        yield checks.FIXES_DISAGREE.found(f"The fixes fit the steps far better once {cause}.")
