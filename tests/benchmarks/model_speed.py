"""The bit-true kernels beside APyTypes, fxpmath and float64 NumPy, on the default receiver."""

from dataclasses import replace

import apytypes
import numpy as np
from fxpmath import Fxp

from fxmodel import Adc, Receiver, Teq, load_scenario
from fxmodel.calibrate.merry_start import merry_settings
from fxmodel.fixed.mismatch import MismatchTaker
from fxmodel.line.traffic import Traffic
from fxmodel.startup.training import Session
from tests.benchmarks.timing import best_seconds, target
from tests.support import calibrator_for

SYMBOLS = 2048
FXPMATH_SAMPLES = 10_000


def _stimulus():
    calibrator = calibrator_for("csa4")
    settings = calibrator.set_up(load_scenario().receiver).settings
    return settings, Adc(settings.adc).process(Traffic(calibrator.design.line, 1).send(SYMBOLS)[1])


def teq_speed():
    settings, codes = _stimulus()
    teq = settings.teq
    taps = np.array(teq.coefficients) / 2**teq.shift
    apy_x = apytypes.APyFixedArray.from_float(codes, int_bits=teq.in_bits, frac_bits=0)
    apy_w = apytypes.APyFixedArray.from_float(taps, bits=teq.coef_bits, frac_bits=teq.shift)
    fxp_x, fxp_w = (
        Fxp(codes[:FXPMATH_SAMPLES], True, teq.in_bits, 0),
        Fxp(taps, True, teq.coef_bits, teq.shift),
    )

    def with_apytypes():
        modes = apytypes.QuantizationMode.TIES_EVEN, apytypes.OverflowMode.SAT
        return apytypes.convolve(apy_x, apy_w).cast(teq.out.bits, 0, *modes)

    def with_fxpmath():
        return Fxp(np.convolve(fxp_x, fxp_w), True, teq.out.bits, 0, rounding="around")

    ours = Teq(teq).process(codes)
    assert np.array_equal(ours, with_apytypes().to_numpy()[: codes.size])
    assert np.array_equal(ours[:FXPMATH_SAMPLES], with_fxpmath().val[:FXPMATH_SAMPLES])
    seconds = best_seconds(
        {"ours": lambda: Teq(teq).process(codes), "APyTypes": with_apytypes, "fxpmath": with_fxpmath}, 9
    )
    speed = {
        name: (FXPMATH_SAMPLES if name == "fxpmath" else codes.size) / t / 1e6 for name, t in seconds.items()
    }
    for peer, goal in (("APyTypes", 20), ("fxpmath", 1000)):
        ratio = speed["ours"] / speed[peer]
        figure = f"{speed['ours']:.0f} against {speed[peer]:.3g} Msample/s, {ratio:.0f} times"
        yield target(f"TEQ against {peer}", figure, f"{goal} times", ratio >= goal)


def chain_speed():
    settings, codes = _stimulus()
    receiver, samples = Receiver(settings), codes.astype(float)
    taps, feq = np.array(settings.teq.coefficients, float), np.exp(1j * np.arange(256))

    def with_numpy():
        symbols = np.convolve(samples, taps)[: samples.size].reshape(-1, 544)[:, 32:]
        return np.fft.rfft(symbols)[:, :256] * feq

    seconds = best_seconds({"ours": lambda: receiver.process(codes), "numpy": with_numpy}, 20)
    ours, numpy = (codes.size / t / 1e6 for t in seconds.values())
    figure = f"{ours:.0f} against {numpy:.0f} Msample/s, {ours / numpy:.2f} times"
    yield target("TEQ + FFT + FEQ against float64 NumPy", figure, "2 times", ours >= 2 * numpy)


def adaptive_speed():
    scenario, line = load_scenario(), calibrator_for("csa4").design.line
    kept = Session(scenario.receiver, [line], seed=1).train().kept
    codes = Adc(kept.settings.adc).process(Traffic(line, 1).send(SYMBOLS)[1])
    u = MismatchTaker(kept.settings.prefix, 16, True).process(codes)
    settings = replace(kept.settings, merry=merry_settings(scenario.receiver, kept.register, u, SYMBOLS))
    receivers, steady = iter([Receiver(settings) for _ in range(31)]), Receiver(kept.settings)
    work = {"adapting": lambda: next(receivers).process(codes), "steady": lambda: steady.process(codes)}
    adapting, without = (codes.size / t / 1e6 for t in best_seconds(work, 30).values())
    figure = f"{adapting:.0f} against {without:.0f} Msample/s, {adapting / without:.2f} times"
    yield target(
        "the chain with Sym-MERRY against that without", figure, "0.7 times", adapting >= 0.7 * without
    )
