"""The best of a range of delays, where trying them all would take too long."""

from collections.abc import Callable
from functools import cache

# Delays, times exact SINRs for each, times the FFT's size.
_WORK = 1 << 20
_LEAST_GRID = 16
_PEAKS = 2


def best_delay(delays: range, rate: Callable[[int], float], work: int) -> int:
    """Every delay if the `work` of each allows it. Otherwise a grid, then finer steps near its best."""
    step, rate = -(-len(delays) // max(_WORK // max(work, 1), _LEAST_GRID)), cache(rate)
    found = []
    for best in sorted(delays[step // 2 :: step], key=rate, reverse=True)[:_PEAKS]:
        reach = step
        while reach > 1:
            reach = (reach + 1) // 2
            best = max((delay for delay in (best, best - reach, best + reach) if delay in delays), key=rate)
        found.append(best)
    return max(found, key=rate)
