"""The methods that minimise a cost of their own, and leave only the last choice to the bit rate."""

from collections.abc import Callable, Iterable

from fxmodel.design.methods.eigenfilter import eigenfilter, schur_speidel
from fxmodel.design.methods.geometric_snr import max_gsnr
from fxmodel.design.methods.merry import merry
from fxmodel.design.methods.min_isi import min_isi
from fxmodel.design.methods.mmse import mmse, mmse_unit_tap, sym_mmse
from fxmodel.design.methods.mssnr import mssnr, mssnr_unit_norm
from fxmodel.design.methods.weighted_mmse import weighted_mmse
from fxmodel.design.problem import Candidate, Problem
from fxmodel.scenario.receiver_sections import MethodName

Method = Callable[[Problem], Iterable[Candidate]]

CLASSICAL: dict[MethodName, Method] = {
    "mssnr": mssnr,
    "mssnr-unt": mssnr_unit_norm,
    "merry": merry,
    "mmse": mmse,
    "mmse-unit-tap": mmse_unit_tap,
    "sym-mmse": sym_mmse,
    "weighted-mmse": weighted_mmse,
    "eigenfilter": eigenfilter,
    "schur-speidel": schur_speidel,
    "min-isi": min_isi,
    "max-gsnr": max_gsnr,
}
