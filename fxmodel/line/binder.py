"""Lines that share a cable. One line alone is a binder of one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from fxmodel.arrays import Ints, Reals
from fxmodel.line.model import Line
from fxmodel.scenario.profiles import Profile


def _ranges(tones: Ints) -> tuple[tuple[int, int], ...]:
    runs = np.split(tones, np.flatnonzero(np.diff(tones) > 1) + 1)
    return tuple((int(run[0]), int(run[-1])) for run in runs)


@dataclass(frozen=True, eq=False)
class Binder:
    links: tuple[Profile, ...]
    """They differ at most in their tones."""
    responses: Reals
    """[receiver, transmitter, tap], at the ADC's rate."""
    noise_filter: Reals
    """Each line has noise of its own, with this one spectrum."""

    def __len__(self) -> int:
        return len(self.links)

    def _views(self, responses: Reals, noise_filter: Reals, lines: int) -> list[Line]:
        paths = enumerate(zip(self.links, responses, strict=True))
        alone = [Line(link, response, noise_filter, lines, index) for index, (link, response) in paths]
        return [replace(line, others=tuple(other for other in alone if other is not line)) for line in alone]

    @cached_property
    def apart(self) -> list[Line]:
        """Each line for a TEQ that hears its own ADC alone."""
        return [self._views(heard, self.noise_filter, 1)[index] for index, heard in enumerate(self.responses)]

    @cached_property
    def together(self) -> list[Line]:
        """Each line for a TEQ that hears every ADC."""
        count, noise_filter = len(self), np.zeros((self.noise_filter.size - 1) * len(self) + 1)
        noise_filter[::count] = self.noise_filter
        return self._views(self.responses.transpose(1, 2, 0).reshape(count, -1), noise_filter, count)

    def with_tones(self, tones: Sequence[Ints]) -> Self:
        """The limit on total power then leaves more for each of them. A line that has none keeps its own."""
        links = zip(self.links, tones, strict=True)
        return replace(
            self, links=tuple(replace(link, tones=_ranges(t)) if t.size else link for link, t in links)
        )
