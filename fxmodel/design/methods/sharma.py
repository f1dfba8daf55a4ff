"""MMSE matrix TEQs for a binder. Sharma et al., sections II and III.

With unit inputs, the error of a target b is b' (I - Z Z') b, where Z = Rxy W and W W' is the inverse of Ryy.
Z has a column for each TEQ coefficient, far fewer than the whole target has taps. So each problem is
solved for the TEQ, W u, and the paper's R matrix of all the lines is never formed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from fxmodel.arrays import Reals
from fxmodel.design.algebra.eigen import least_quotient, most_explained, whitener
from fxmodel.design.problem import Problem


@dataclass(frozen=True, eq=False)
class Row:
    """One output."""

    v: Reals
    target: Reals
    """[transmitter, prefix + 1]."""
    mse: float
    """Over the transmitted power."""


class Correlations:
    """For the outputs that share some inputs: all of a full matrix, or one of a diagonal one."""

    def __init__(self, problems: Sequence[Problem], delays: range) -> None:
        self._problems, self._first = problems, delays[0]
        problem, line = problems[0], problems[0].line
        self._length = line.link.prefix + 1
        self._white = whitener(problem.folded(problem.channel_form + problem.noise_form))
        self._to_white = np.linalg.pinv(self._white)
        senders = sorted((line, *line.others), key=lambda each: each.index)
        count = len(delays) + self._length - 1
        levels = np.sqrt([sender.transmit_variance / line.transmit_variance for sender in senders])
        whitened = [
            problem.rows(delays[0], count, sender) @ problem.basis @ self._white for sender in senders
        ]
        self._rows = levels[:, None, None] * np.array(whitened)

    def z(self, delay: int) -> Reals:
        """[transmitter, prefix + 1, whitened TEQ]. Equation 13's choice of the delay."""
        return self._rows[:, delay - self._first :][:, : self._length]

    def _row(self, z: Reals, target: Reals) -> Row:
        """Equations 11 and 12."""
        u = np.tensordot(target, z, axes=2)
        return Row(self._white @ u, target, float(np.sum(target**2) - u @ u))

    def _spike(self, problem: Problem) -> Reals:
        return np.asarray(self._to_white @ problem.spike)

    def zero_crosstalk(self, delay: int) -> list[Row]:
        """UNCDc-Zxc, equation 31; or on one line's inputs, the diagonal TEQ of equation 39."""
        z, rows = self.z(delay), []
        for problem in self._problems:
            own, target = problem.line.index, np.zeros(z.shape[:2])
            if z.shape[2] > self._length:
                # With many lines, equation 32's matrix is the smaller one.
                target[own] = np.linalg.eigh(z[own] @ z[own].T)[1][:, -1]
            else:
                target[own] = _unit(z[own] @ most_explained(z[own], np.eye(z.shape[2]), self._spike(problem)))
            rows.append(self._row(z, target))
        return rows

    def unit_direct(self, delay: int) -> list[Row]:
        """UNCDc, equation 16. The crosstalk's targets are free, so they equal what arrives."""
        z, rows = self.z(delay), []
        explained = z.transpose(0, 2, 1) @ z
        unexplained = np.eye(z.shape[2]) - explained.sum(axis=0)
        for problem in self._problems:
            own = problem.line.index
            u = least_quotient(unexplained, explained[own], self._spike(problem))
            direct, others = _unit(z[own] @ u), explained.sum(axis=0) - explained[own]
            # Equation 25, on the TEQ's side.
            target = z @ np.linalg.lstsq(np.eye(z.shape[2]) - others, direct @ z[own])[0]
            target[own] = direct
            rows.append(self._row(z, target))
        return rows

    def orthonormal(self, delay: int) -> list[Row]:
        """ONC, equation 14.

        Any rotation of the targets has the same error, and most mix the lines. With no vectoring each
        output must carry its own line, so the rotation nearest to the UNCDc-Zxc targets is taken.
        """
        z, count = self.z(delay), len(self._problems)
        stacked = np.pad(z.reshape(-1, z.shape[2]), ((0, 0), (0, max(count - z.shape[2], 0))))
        targets = np.linalg.svd(stacked, full_matrices=False)[0][:, :count]
        nearest = np.array([row.target.reshape(-1) for row in self.zero_crosstalk(delay)]).T
        targets = targets @ linalg.orthogonal_procrustes(targets, nearest)[0]
        return [self._row(z, target.reshape(z.shape[:2])) for target in targets.T]

    def solve(self, method: str, delay: int) -> list[Row]:
        methods = {"onc": self.orthonormal, "uncdc": self.unit_direct}
        # On one line the constraints are all the same one.
        return (methods if len(self._rows) > 1 else {}).get(method, self.zero_crosstalk)(delay)


def _unit(target: Reals) -> Reals:
    norm = np.linalg.norm(target)
    return target / norm if norm else np.eye(target.size)[0]
