"""Line and toggle coverage, from Verilator's raw counts."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

_POINT = re.compile(r"C '(.*)' (\d+)")


def merge(reports: Iterable[str]) -> dict[str, Counter[str]]:
    """For "line" and "toggle", the hits of each point. All instances of a module count as one."""
    hits: dict[str, Counter[str]] = {"line": Counter(), "toggle": Counter()}
    for keys, count in _POINT.findall("\n".join(reports)):
        point = dict(item.split("\x02") for item in keys.split("\x01") if item)
        kind = "toggle" if point["page"].startswith("v_toggle") else "line"
        hits[kind][f"{Path(point['f']).name}:{point['l']} {point['o']}"] += int(count)
    return hits


def percent(hits: Counter[str]) -> float:
    return 100 * sum(count > 0 for count in hits.values()) / len(hits) if hits else 0.0
