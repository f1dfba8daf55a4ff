"""Sharma et al., MIMO Time Domain Equalizer Design for Long Reach xDSL MIMO Channel Shortening."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.design.judge import Formula
from fxmodel.design.matrix import design_binder
from fxmodel.line.binder import Binder
from fxmodel.progress import Progress, tracked
from fxmodel.scenario.receiver_sections import MethodName, Teq
from fxmodel.study.papers.exhibit import Cell, Claim, Exhibit, Figure, binder_of, curve

_SETUP = (
    "Two 600 m lines of KHM cable with modelled FEXT, gfast-106b with a prefix of 128, 8 dBm with the second "
    "pass, whole bits up to 14 in 32 of every 36 symbols, no vectoring, the exact SINR. The paper's measured "
    "channels, and with them its Figures 3, 4, 6 and 7, are not public."
)
_LENGTHS = (4, 16)
_DELAY_STEP = 8
# Within this share, two rates count as similar.
_SIMILAR = 0.01


@cache
def _binder() -> Binder:
    return binder_of("gfast-2x2", {})


def _delays() -> range:
    peak = int(np.abs(_binder().responses[0, 0]).argmax())
    return range(peak - _binder().links[0].prefix, peak + 1, _DELAY_STEP)


@cache
def _mbps(method: MethodName, taps: int) -> Reals:
    teqs = (Teq(method=method, taps=taps, symmetric=False, delay=delay) for delay in _delays())
    return np.array([design_binder(_binder(), teq).loaded_bps / 1e6 for teq in teqs])


def _against_onc(title: str, methods: Sequence[MethodName], progress: Progress) -> Exhibit:
    table: list[tuple[Cell, ...]] = [("Best Mbit/s", "onc", *methods)]
    figures, claims, every = list[Figure](), [], ("onc", *methods)
    for taps in tracked(_LENGTHS, title, progress):
        curves = {str(method): curve(_delays(), _mbps(method, taps)) for method in every}
        figures.append(Figure(f"{taps} taps.", "Delay", "Mbit/s, both lines", curves))
        table.append((f"{taps} taps", *(round(float(_mbps(method, taps).max()), 1) for method in every)))
        for method in methods:
            ours, onc = _mbps(method, taps), _mbps("onc", taps)
            gain, wins = ours.max() / onc.max() - 1, np.mean(ours >= (1 - _SIMILAR) * onc)
            found = f"{gain:+.1%} at the best delay, and as good at {wins:.0%} of the delays"
            claims.append(
                Claim(f"with {taps} taps, {method} is at least as good as onc", found, bool(gain > -_SIMILAR))
            )
    return Exhibit(title, _SETUP, table, figures, claims)


def figure_5(formula: Formula, progress: Progress) -> Exhibit:
    return _against_onc("Sharma, Figure 5: UNCDc and ONC", ["uncdc"], progress)


def figure_8(formula: Formula, progress: Progress) -> Exhibit:
    return _against_onc(
        "Sharma, Figure 8: UNCDc-Zxc, the diagonal TEQ and ONC", ["uncdc-zxc", "diagonal"], progress
    )
