"""The bit rate of candidate TEQs."""

from typing import Literal

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.line.loading import capacity_bits
from fxmodel.line.model import Line
from fxmodel.line.sinr import FormMaker, ToneForms
from fxmodel.line.window_snr import WindowFormMaker
from fxmodel.scenario.profiles import Measure

Formula = Literal["exact", "window"]
MAKERS: dict[Formula, type[FormMaker] | type[WindowFormMaker]] = {
    "exact": FormMaker,
    "window": WindowFormMaker,
}

_KEPT_ENTRIES = 1 << 24


class Judge:
    """Scores TEQs basis @ v. A delay's tone forms cost as much as a few TEQs, and then score any for free."""

    def __init__(self, line: Line, basis: Reals, delays: range, formula: Formula) -> None:
        self._line, self._basis, self._make = line, basis, MAKERS[formula]
        self._maker: FormMaker | WindowFormMaker | None = None
        self._kept: dict[int, ToneForms] = {}
        self.keeps_all = len(delays) * line.tones.size * basis.shape[1] ** 2 <= _KEPT_ENTRIES
        """Whether the forms of every delay fit in memory together."""

    def forms(self, delay: int) -> ToneForms:
        if delay not in self._kept:
            self._maker = self._maker or self._make(self._line, self._basis)
            if not self.keeps_all:
                self._kept.clear()
            self._kept[delay] = self._maker.at(delay)
        return self._kept[delay]

    def rates(self, vs: Reals, delay: int, measure: Measure = "uncapped") -> Reals:
        """`rate_bps` for each row of `vs`."""
        line, free = self._line, self._basis.shape[1]
        if delay in self._kept or len(vs) > free * (1 + free / 32) / 2:
            sinr = self.forms(delay).sinrs(vs)
        else:
            sinr = np.array([self.sinr(self._basis @ v, delay) for v in vs])
        return np.asarray(capacity_bits(line, sinr, measure).sum(axis=1) * line.symbol_rate)

    def sinr(self, taps: Reals, delay: int) -> Reals:
        return self._make(self._line, taps[:, None]).at(delay).sinr(np.ones(1))
