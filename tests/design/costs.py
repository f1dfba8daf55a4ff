"""Each method's cost as its paper writes it, from explicit matrices. None of it calls the designers."""

import numpy as np
from scipy import linalg

from tests.reference import link_matrices, used_dft


def noise_matrix(line, size):
    correlation = np.correlate(line.noise_filter, line.noise_filter, "full")[line.noise_filter.size - 1 :]
    return linalg.toeplitz(np.pad(correlation, (0, size))[:size])


def input_power(line):
    return 2 * line.tone_power[line.tones].sum() / line.link.fft_size


def split(line, w, delay):
    effective = np.convolve(line.response, w)
    inside = np.zeros(effective.size, bool)
    inside[delay : delay + line.link.prefix + 1] = True
    return effective, inside


def mssnr(line, w, delay):
    c, inside = split(line, w, delay)
    return (c[~inside] ** 2).sum() / (c[inside] ** 2).sum()


def mssnr_unt(line, w, delay):
    c, inside = split(line, w, delay)
    return (c[~inside] ** 2).sum() / (w @ w)


def mmse_parts(line, w, delay):
    """The window, and the error that no target removes."""
    c, inside = split(line, w, delay)
    return c[inside], (c[~inside] ** 2).sum() + w @ noise_matrix(line, w.size) @ w / input_power(line)


def mmse(line, w, delay, fold=lambda window: window):
    """With the best target of unit norm, and the best gain on the TEQ."""
    window, rest = mmse_parts(line, w, delay)
    return 1 - (fold(window) ** 2).sum() / (window @ window + rest)


def sym_mmse(line, w, delay):
    return mmse(line, w, delay, lambda window: (window + window[::-1]) / 2)


def mmse_unit_tap(line, w, delay):
    window, rest = mmse_parts(line, w, delay)
    return rest / ((window**2).max() + rest)


def min_isi(line, w, delay):
    c, inside = split(line, w, delay)
    omega = 2 * np.pi * line.tones / line.link.fft_size
    residual, noise = (
        np.abs(np.exp(-1j * np.outer(omega, np.arange(x.size))) @ x) ** 2
        for x in (c * ~inside, line.noise_filter)
    )
    return (residual * line.tone_power[line.tones] / noise).sum() / (c[inside] ** 2).sum()


def eigenfilter(line, w, penalty, alpha, midpoint):
    c = np.convolve(line.response, w)
    n = np.arange(c.size) - midpoint
    f = {"linear": np.abs(n), "quadratic": n**2, "window": np.abs(n) > line.link.prefix / 2}[penalty]
    noise = w @ noise_matrix(line, w.size) @ w / input_power(line)
    return (alpha * f @ c**2 + (1 - alpha) * noise) / (c @ c)


def merry(line, w, delay, white=True):
    size, prefix, first = line.link.fft_size, line.link.prefix, 4
    period, sent = size + prefix, 6 * (size + prefix)
    power = np.concatenate([line.tone_power, line.tone_power[-2:0:-1]])
    power = np.full(size, power.mean()) if white else power
    circular = np.fft.ifft(power).real[np.subtract.outer(np.arange(period), np.arange(period)) % size]
    pick = np.zeros(sent + line.response.size + w.size - 2)
    pick[first * period + prefix - 1 + delay + np.array([0, size])] = 1, -1
    through = pick @ linalg.convolution_matrix(np.convolve(line.response, w), sent)
    direct = (pick[: sent + w.size - 1]) @ linalg.convolution_matrix(w, sent)
    total = through @ np.kron(np.eye(6), circular) @ through + direct @ noise_matrix(line, sent) @ direct
    return total / (w @ w)


def _least_over_targets(yy, xy, xx, energy):
    return 1 / linalg.eigh(energy, xx - np.outer(xy, xy) / yy, eigvals_only=True)[-1]


def weighted_white(line, w, delay):
    """Van Acker's (15) under (21), with (29) and (31)."""
    size, prefix, dft = line.link.fft_size, line.link.prefix, used_dft(line)
    c = np.convolve(line.response, w)

    def through(taps, length):
        return dft @ linalg.convolution_matrix(
            np.pad(taps, (0, length - taps.size)), size + length - 1, "valid"
        )

    y, noise = through(c, c.size), through(w, w.size)
    x = np.array([through(np.eye(c.size)[delay + i], c.size).ravel() for i in range(prefix + 1)])
    yy = np.vdot(y, y).real + np.vdot(noise, noise @ noise_matrix(line, noise.shape[1])).real / input_power(
        line
    )
    gains = dft[:, : prefix + 1]
    return _least_over_targets(
        yy, (x.conj() @ y.ravel()).real, (x.conj() @ x.T).real, (gains.conj().T @ gains).real
    )


def weighted_coloured(line, w, delay):
    """The same with (32) to (35): the input is DMT symbols behind their prefixes."""
    size, prefix, dft = line.link.fft_size, line.link.prefix, used_dft(line)
    matrices = dict(link_matrices(line, w, delay))
    noise = dft @ linalg.convolution_matrix(w, size + w.size - 1, "valid")
    yy = sum(np.vdot(m, m).real for m in matrices.values())
    yy += np.vdot(noise, noise @ noise_matrix(line, noise.shape[1])).real
    gains = dft[:, : prefix + 1] * np.sqrt(size * line.tone_power[line.tones])[:, None]
    xx = (gains.conj().T @ gains).real
    wanted = matrices[0][np.arange(line.tones.size), line.tones]
    return _least_over_targets(yy, (gains.conj().T @ wanted).real, xx, xx)
