"""A modem's reports as a channel and its noise."""

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.errors import InputError, warn
from fxmodel.files.read.modem_report import Report
from fxmodel.line.measured import check_coverage
from fxmodel.line.model import used_tones
from fxmodel.line.response import TAIL_ENERGY, fade
from fxmodel.scenario.profiles import Profile

_LEAST_POINTS = 6
_LARGEST_GROUP = 32
_CEPSTRUM = 512
"""The most terms in the smooth curve, which is also the latest echo that it can hold, in samples."""
_ORDER = 3
_GUESS_WEIGHT = 1e-6
_NEPERS_PER_DB = np.log(10) / 20


def _measured(report: Report, link: Profile) -> tuple[Reals, Reals, str]:
    """The measured points that bear on the used tones, and a sentence about the tones that have none."""
    spacing, hertz, known = link.sample_rate / link.fft_size, report.hertz, np.isfinite(report.levels)
    used = used_tones(link) * spacing
    steps = np.diff(hertz[known])
    step = float(np.clip(np.median(steps), spacing, _LARGEST_GROUP * spacing)) if steps.size else spacing
    # The last value stands for a whole group.
    check_coverage(report.path, np.array([hertz[0] - step, hertz[-1] + step]), (used[0], used[-1]))
    known &= (hertz > used[0] - step) & (hertz < used[-1] + step)
    points = np.concatenate([[-np.inf], hertz[known], [np.inf]])
    above = np.searchsorted(points, used)
    missing = np.minimum(points[above] - used, used - points[above - 1]) > step - spacing / 2
    if known.sum() < _LEAST_POINTS or missing.mean() > 0.5:
        tones = used[~missing] / spacing
        cure = f", from {tones[0]:.0f} to {tones[-1]:.0f}; set link.tones" if tones.size else ""
        raise InputError(
            f"{report.path}: its {report.quantity} is measured on only {tones.size} of the "
            f"{used.size} used tones{cure}"
        )
    outside = int((missing & ((used < points[1]) | (used > points[-2]))).sum())
    said = (
        f"its tones are taken as {report.tone_spacing:g} Hz apart; {missing.sum()} of the {used.size} "
        "used tones are not measured, and are bridged"
    )
    beyond = f", {outside} of them beyond the measured band" if outside else ""
    return hertz[known], report.levels[known], said + beyond


def noise_of(report: Report, link: Profile) -> tuple[Reals, Reals]:
    """Hertz, and dBm/Hz."""
    hertz, levels, said = _measured(report, link)
    warn(f"{report.path}: read as a modem's QLN; {said}")
    return hertz, levels


def _bridged(f: Reals, levels: Reals, grid: Reals) -> Reals:
    """Straight lines across the gaps. Above the last point it keeps falling, as a cable's gain does."""
    top = f >= (f[0] + f[-1]) / 2
    top[-2:] = True
    slope = min(np.polyfit(f[top], levels[top], 1)[0], 0)
    return np.asarray(np.interp(grid, f, levels) + np.maximum(slope * np.maximum(grid - f[-1], 0), -40))


def _cepstrum(f: Reals, levels: Reals, used: Reals) -> Reals:
    """The c of a smooth curve, sum of c[n] cos(2 pi n f), through the levels, with f in cycles a sample.

    Hlog is rounded to 0.1 dB. Followed exactly, that ripple would be an echo that no TEQ can shorten.
    Generalised cross-validation chooses how smooth the curve is.
    """
    from scipy import linalg

    step = float(np.median(np.diff(f)))
    grid = np.arange(0, 0.5 + step / 2, step)
    grid = grid[np.abs(grid - f[np.minimum(np.searchsorted(f, grid - step / 2), f.size - 1)]) > 0.75 * step]
    # A free curve bridges a gap well, but swings far off past the last point.
    beyond = ((grid >= used[0]) & (grid < f[0])) | ((grid <= used[-1]) & (grid > f[-1]))
    weights = np.sqrt(np.concatenate([np.ones(f.size), np.where(beyond, 1, _GUESS_WEIGHT)]))
    wanted = weights * np.concatenate([levels, _bridged(f, levels, grid)])
    terms = np.arange(min(_CEPSTRUM, weights.size))
    # Each term is shrunk by how rough it is, so that one ridge penalty fits them all.
    shrunk = np.maximum(terms, 0.1) ** -float(_ORDER)
    basis = weights[:, None] * np.cos(2 * np.pi * np.outer(np.concatenate([f, grid]), terms)) * shrunk
    left, sizes, right = linalg.svd(basis, full_matrices=False)
    along = left.T @ wanted
    kept = sizes**2 / (sizes**2 + np.logspace(-16, 0, 65)[:, None])
    errors = (((kept * along) @ left[: f.size].T - levels) ** 2).sum(axis=1)
    # Close points have like rounding errors, which plain cross-validation, at 1, would follow.
    caution = np.clip(f.size / 50, 1.4, 4)
    free = f.size - caution * kept @ (left[: f.size] ** 2).sum(axis=0)
    best = kept[np.argmin(np.where(free > 0, errors / np.maximum(free, 1e-9) ** 2, np.inf))]
    return np.asarray(shrunk * (right.T @ (best * along / np.maximum(sizes, 1e-300))))


def minimum_phase_taps(report: Report, link: Profile) -> Reals:
    """Of all responses with this gain, the one whose energy comes earliest."""
    hertz, levels, said = _measured(report, link)
    cepstrum = _cepstrum(
        f := hertz / link.adc_rate, levels, used_tones(link) / (link.fft_size * link.oversampling)
    )
    moved = np.abs(np.cos(2 * np.pi * np.outer(f, np.arange(cepstrum.size))) @ cepstrum - levels).max()
    warn(
        f"{report.path}: read as a modem's Hlog, which has no phase, so minimum phase is taken; {said}; "
        f"smoothing moves a level by at most {moved:.2f} dB"
    )
    taps = np.fft.irfft(np.exp(_NEPERS_PER_DB * np.fft.rfft(cepstrum, 32 * _CEPSTRUM)))[: 8 * _CEPSTRUM]
    remaining = np.cumsum(taps[::-1] ** 2)[::-1]
    body = min(int(np.sum(remaining > TAIL_ENERGY * remaining[0])), taps.size // 2)
    taps = taps[: body + body // 4 + 1]
    taps[body:] *= fade(taps.size - body)[::-1]
    return taps
