"""An eigensolver that starts from the previous delay's solution. Martin et al., section 4.4."""

import numpy as np

from fxmodel.arrays import Reals
from fxmodel.jit import kernel

_MOST_STEPS = 48
_CONVERGED = 1e-9
_SLOW = 0.02
# Below this share of the matrices' size, a cost is rounding noise and its minimum may not be unique.
_NOISE = 1e-13


@kernel
def _factor(cost: Reals, norm: Reals, shift: float, upper: Reals) -> bool:
    """upper' upper = cost - shift * norm, with reciprocals on the diagonal. False if there is none."""
    size = len(cost)
    for i in range(size):
        row, cost_row, norm_row = upper[i, i:], cost[i, i:], norm[i, i:]
        for j in range(row.size):
            row[j] = cost_row[j] - shift * norm_row[j]
        for k in range(i):
            above, weight = upper[k, i:], upper[k, i]
            for j in range(row.size):
                row[j] -= weight * above[j]
        if not row[0] > 0:
            return False
        scale = 1 / np.sqrt(row[0])
        for j in range(row.size):
            row[j] *= scale
        row[0] = scale
    return True


@kernel
def _solve(upper: Reals, x: Reals) -> None:
    size = x.size
    for i in range(size):
        x[i] *= upper[i, i]
        known, rest, row = x[i], x[i + 1 :], upper[i, i + 1 :]
        for j in range(rest.size):
            rest[j] -= known * row[j]
    for i in range(size - 1, -1, -1):
        total, rest, row = x[i], x[i + 1 :], upper[i, i + 1 :]
        for j in range(rest.size):
            total -= rest[j] * row[j]
        x[i] = total * upper[i, i]


@kernel
def _iterate(cost: Reals, norm: Reals, v: Reals, scale: float) -> int:
    """Inverse iteration on v in place. Returns the steps taken, or 0 if it could not finish."""
    upper, trial = np.empty(cost.shape), np.empty(cost.shape)
    if not _factor(cost, norm, 0.0, upper):
        return 0
    shift, caution, moved = 0.0, 0.02, 1.0
    for step in range(1, _MOST_STEPS + 1):
        pulled = norm @ v
        x = pulled.copy()
        _solve(upper, x)
        length = np.sqrt(x @ x)
        if not 0 < length < np.inf:
            return 0
        before, moved = moved, 0.0
        # The quotient cannot be below the least eigenvalue, and nears it.
        quotient = shift + float((v @ pulled) / (x @ pulled))
        for i in range(v.size):
            moved = max(moved, abs(x[i] / length - v[i]))
            v[i] = x[i] / length
        if moved < _CONVERGED:
            return step if quotient * (v @ pulled) > _NOISE * scale else 0
        if step % 2 == 0 and moved > _SLOW * before:
            # The factoring succeeds only below the least eigenvalue, so a shift cannot lead to another.
            nearer = quotient - caution * (quotient - shift)
            if _factor(cost, norm, nearer, trial):
                shift, upper, trial, caution = nearer, trial, upper, 0.02
            else:
                caution = np.sqrt(caution)
    return 0


class Tracker:
    """Follows the v of least (v' cost v) / (v' norm v) as the matrices change."""

    def __init__(self, start: Reals) -> None:
        self.v = start
        self.steps = 0
        # A start with no part along the answer, as a symmetric one may be, would never find it.
        self._nudge = 1e-3 * np.cos(np.arange(1.0, start.size + 1) ** 2)

    def follow(self, cost: Reals, norm: Reals, scale: float) -> bool:
        """False where the caller must set `v` by a direct method. `scale` is the size of the cost's terms."""
        v = self.v + self._nudge
        steps = _iterate(cost, norm, v, scale)
        self.steps += steps
        if steps:
            self.v = v
        return steps > 0

    def settle(self, v: Reals) -> None:
        self.v = v / np.linalg.norm(v)
