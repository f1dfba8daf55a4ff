"""Helpers for the benchmarks. Run them all with `make bench`."""

import time


def best_seconds(contenders, rounds):
    """The fastest time of each. They take turns, so that a busy spell hits all alike."""
    best = dict.fromkeys(contenders, float("inf"))
    for _ in range(rounds + 1):
        for name, work in contenders.items():
            start = time.perf_counter()
            work()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def target(what, figure, goal, met):
    print(f"{'ok    ' if met else 'MISSED'} {what}: {figure} (target: {goal})", flush=True)
    return met
