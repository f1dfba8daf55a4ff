"""Martin et al., Tables 2 and 3: the work of building every delay's matrices, counted as it is done."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import linalg

from fxmodel.arrays import Reals
from fxmodel.design.algebra.eigen import whitener
from fxmodel.design.algebra.recursions import Tally, explained_forms, window_forms
from fxmodel.design.judge import Formula
from fxmodel.line.sinr import convolution_rows
from fxmodel.progress import Progress
from fxmodel.study.papers.exhibit import Claim, Exhibit, line_of

TAPS, CHANNEL_TAPS, PREFIX = 32, 512, 32
DELAYS = CHANNEL_TAPS + TAPS - 1 - PREFIX

Pairs = Iterator[tuple[Reals, Reals]]
_SETUP = f"{TAPS} taps, a channel of {CHANNEL_TAPS}, a prefix of {PREFIX}, all {DELAYS} delays."


def brute_force(h: Reals, taps: int, prefix: int, tally: Tally) -> Pairs:
    """A and B for each delay, from scratch."""
    rows = convolution_rows(h, taps, 0, h.size + taps - 1)
    for delay in range(len(rows) - prefix):
        window = slice(delay, delay + prefix + 1)
        wall = np.delete(rows, window, axis=0)
        yield tally.product(wall.T, wall), tally.product(rows[window].T, rows[window])


def along_diagonals(h: Reals, taps: int, prefix: int, tally: Tally) -> Pairs:
    """Wu, Arslan and Evans: a first row from scratch, then each entry from its neighbour on the diagonal."""
    rows = convolution_rows(np.pad(h, (1, 0)), taps, 0, h.size + taps)
    for delay in range(len(rows) - 1 - prefix):
        window = slice(delay, delay + prefix + 1)
        edges = rows[[delay, delay + prefix + 1]]
        pair = []
        for part, signs in ((np.delete(rows[1:], window, axis=0), (-1, 1)), (rows[1:][window], (1, -1))):
            form = np.zeros((taps, taps))
            form[0] = tally.product(part[:, 0], part)
            for i in range(1, taps):
                form[i, i:] = form[i - 1, i - 1 : -1] + tally.product(
                    edges[:, i - 1] * signs, edges[:, i - 1 : -1]
                )
            pair.append(form + np.triu(form, 1).T)
        yield pair[0], pair[1]


def along_delays(h: Reals, taps: int, prefix: int, tally: Tally) -> Pairs:
    """Martin's method, as the designers run it."""
    total = linalg.toeplitz(tally.product(h, convolution_rows(h, taps, 0, h.size)))
    for inside in window_forms(h, taps, prefix, range(h.size + taps - 1 - prefix), tally):
        yield tally.difference(total, inside), inside


def _channel() -> Reals:
    return line_of("adsl-down", {}).response[:CHANNEL_TAPS]


def _counted(method: Callable[[Reals, int, int, Tally], Pairs], h: Reals) -> Tally:
    tally = Tally()
    for _ in method(h, TAPS, PREFIX, tally):
        pass
    return tally


def table_2(formula: Formula, progress: Progress) -> Exhibit:
    h = _channel()
    brute, wu, martin = (_counted(method, h) for method in (brute_force, along_diagonals, along_delays))
    last_tap, last_effective = TAPS - 1, CHANNEL_TAPS + TAPS - 2
    total = (2 * TAPS + PREFIX) * (DELAYS - 1) + CHANNEL_TAPS * TAPS
    return Exhibit(
        "Martin, Table 2: operations for the MSSNR matrices",
        _SETUP,
        [
            ("Method", "Counted", "Printed formula", "Printed example"),
            ("brute force, MACs", brute.macs, TAPS**2 * CHANNEL_TAPS * DELAYS, 267_911_168),
            ("Wu et al., MACs", wu.macs, TAPS * (last_tap + last_effective) * DELAYS, 9_369_696),
            ("proposed, MACs", martin.macs, total, 66_850),
            ("proposed, adds", martin.adds, TAPS**2 * DELAYS, 523_264),
        ],
        claims=[
            factor_claim("140 times fewer MACs than Wu's method", wu.macs / martin.macs, 140),
            factor_claim("4008 times fewer MACs than brute force", brute.macs / martin.macs, 4008),
        ],
    )


def table_3(formula: Formula, progress: Progress) -> Exhibit:
    rows = convolution_rows(_channel(), TAPS, 0, DELAYS + PREFIX)
    white, brute, martin = whitener(rows.T @ rows), Tally(), Tally()
    for delay in range(DELAYS):
        list(explained_forms(rows[delay : delay + PREFIX + 1], white, PREFIX, brute))
    list(explained_forms(rows, white, PREFIX, martin))
    return Exhibit(
        "Martin, Table 3: operations for the MMSE matrices",
        _SETUP,
        [
            ("Method", "Counted", "Printed formula", "Printed example"),
            ("brute force, MACs", brute.macs, DELAYS * TAPS**3, 16_744_448),
            ("proposed, MACs", martin.macs, TAPS**2 * (2 * (DELAYS - 1) + TAPS), 1_077_248),
        ],
        claims=[factor_claim("16 times fewer MACs than brute force", brute.macs / martin.macs, 16)],
    )


def factor_claim(says: str, factor: float, printed: float) -> Claim:
    """The paper calls its counts approximate, so a tenth less still bears it out."""
    return Claim(says, f"{factor:.{int(factor < 10)}f} times", bool(factor >= 0.9 * printed))
