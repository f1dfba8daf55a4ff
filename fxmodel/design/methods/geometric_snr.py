"""Maximum geometric SNR, after Al-Dhahir and Cioffi.

The target of unit norm whose gain has the highest geometric mean over the used tones, within a limit on the
mean square error. The TEQ is the MMSE one for that target.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import optimize

from fxmodel.arrays import Complexes, Reals
from fxmodel.design.methods.mmse import LEAST_ERROR, SHORT_PREFIX, correlations, windows
from fxmodel.design.problem import Candidate, Problem
from fxmodel.line.noise import from_db
from fxmodel.line.sinr import tone_gains

_MOST_STEPS = 60
_TOLERANCE = 1e-6


def flattest_mix(gains: Complexes, errors: Reals, slack: float) -> Reals:
    """The best mix of orthonormal targets with these [targets, tones] gains and errors, least error first."""
    # In these units every target adds error alike, and the limit is a sphere.
    unit = np.sqrt(errors[0] / errors)
    scaled = gains * unit[:, None]

    def roughness(y: Reals) -> tuple[float, Reals]:
        gain, energy = y @ scaled, y**2 @ unit**2
        power = gain.real**2 + gain.imag**2 + 1e-30
        slope = y * unit**2 / energy - (scaled @ (gain.conj() / power)).real / power.size
        return float(np.log(energy) - np.log(power).mean()), 2 * slope

    start = np.eye(errors.size)[0]
    limits: list[Any] = [
        {"type": "eq", "fun": lambda y: y**2 @ unit**2 - 1, "jac": lambda y: 2 * y * unit**2},
        {"type": "ineq", "fun": lambda y: 1 - y @ y / slack, "jac": lambda y: -2 * y / slack},
    ]
    found = optimize.minimize(
        roughness,
        start,
        jac=True,
        method="SLSQP",
        constraints=limits,
        tol=_TOLERANCE,
        options={"maxiter": _MOST_STEPS},
    )
    y = found.x
    allowed = y @ y <= slack * (1 + 1e-3) * (y**2 @ unit**2)
    return np.asarray((y if allowed and found.fun < roughness(start)[0] else start) * unit)


def max_gsnr(problem: Problem) -> Iterator[Candidate]:
    cross, white = correlations(problem, problem.delays)
    slack = float(from_db(problem.teq.mse_slack_db))
    for delay, z in zip(problem.delays, windows(problem, cross @ white), strict=True):
        # A long target keeps to what the TEQ can reach: any other part of it is all error.
        targets, singular, _ = np.linalg.svd(z, full_matrices=len(z) <= SHORT_PREFIX + 1)
        errors = np.maximum(1 - np.pad(singular, (0, targets.shape[1] - singular.size)) ** 2, LEAST_ERROR)
        target = targets @ flattest_mix(tone_gains(problem.line, targets.T), errors, slack)
        yield problem.score(white @ (target @ z), delay)
