"""A quasi-Newton climb on the exact bit rate at one delay."""

import numpy as np
from scipy import optimize

from fxmodel.arrays import Reals
from fxmodel.design.algebra.eigen import whitener
from fxmodel.line.sinr import ToneForms

_ROUNDS = 6
_STEPS = 25
_CONVERGED = 1e-7


def nats_and_gradient(forms: ToneForms, v: Reals, gap: float) -> tuple[float, Reals]:
    """sum(ln(1 + SINR / gap)) over the tones."""
    amplitude, pulled = forms.signal @ v, forms.pulled(v)
    unwanted = np.maximum(pulled @ v, np.finfo(float).tiny)
    wanted = (amplitude.real**2 + amplitude.imag**2) / gap
    both = wanted + unwanted
    gradient = (amplitude.conj() / (gap * both) @ forms.signal).real - (wanted / both / unwanted) @ pulled
    return float(np.log1p(wanted / unwanted).sum()), 2 * gradient


def _descent(
    step: Reals, forms: ToneForms, v: Reals, white: Reals, gap: float, unit: float
) -> tuple[float, Reals]:
    nats, gradient = nats_and_gradient(forms, v + white @ step, gap)
    return -nats / unit, -gradient @ white / unit


def climb(forms: ToneForms, v: Reals, gap: float) -> Reals:
    """A local maximum, never below the start."""
    for _ in range(_ROUNDS):
        height = nats_and_gradient(forms, v, gap)[0]
        if not height > 0:
            break
        # The tones' disturbances, each relative to its present value, are close to the Hessian.
        weights = 1 / np.maximum(forms.powers(v)[1], np.finfo(float).tiny)
        white = whitener(np.tensordot(weights / weights.size, forms.disturbance, axes=1))
        found = optimize.minimize(
            _descent,
            np.zeros(white.shape[1]),
            args=(forms, v, white, gap, height),
            jac=True,
            method="L-BFGS-B",
            options={"maxiter": _STEPS, "gtol": _CONVERGED},
        )
        gain = -found.fun - 1
        if gain > 0:
            v = v + white @ found.x
        if not gain > _CONVERGED:
            break
    return v
