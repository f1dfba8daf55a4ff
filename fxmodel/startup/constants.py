"""What is worked out beforehand for the firmware: the core to build, and its constants."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from fxmodel.arrays import Reals
from fxmodel.calibrate.levels import amplitude
from fxmodel.calibrate.merry_start import blind_offsets, first_register, register_words, step_exponent
from fxmodel.errors import InputError
from fxmodel.firmware.constants import POINT_BITS, UNIT_BITS, Constants, DesignPlan
from fxmodel.firmware.modem import RAW_SPACING
from fxmodel.firmware.protocol import MEDLEY_GENERATOR
from fxmodel.fixed.settings import (
    AdcSettings,
    FeqSettings,
    FftSettings,
    MerrySettings,
    ReceiverSettings,
    TeqSettings,
)
from fxmodel.fixed.twiddle import twiddles
from fxmodel.hardware.blocks import CORE
from fxmodel.hardware.design import Design
from fxmodel.line.constellations import MAX_BITS
from fxmodel.line.far_end import reverb_bits, signs_of
from fxmodel.line.model import used_tones
from fxmodel.line.noise import from_db
from fxmodel.scenario.specs import ReceiverSpec

# One clip can spoil a whole symbol, so a link that counts bit errors can afford very few.
_CLIP_PROBABILITY = 1e-9
# About this many samples at a symbol's edge are near the worst level.
_EDGE_SAMPLES = 4
_DESIGN_SPAN = 256
# The tones of all the symbols that a design keeps, which are most of its memory.
_KEPT_TONES, _LEAST_SYMBOLS = 10_800, 48
_MULTIPLIES_A_SYMBOL, _LONGEST_WAIT = 6000, 2000
# Every delay is tried if that takes no more multiplies than this.
_THOROUGH = 50_000_000


def core_design(spec: ReceiverSpec, multipliers: int | None = None, adapts: bool = True) -> Design:
    """Its settings hold the widths and the modes, and nothing of any line."""
    bits, size, teq = spec.bits, spec.link.fft_size, spec.teq
    empty = TeqSettings((0,) * teq.taps, bits.teq_coef, bits.adc, 0, spec.node("teq_out"), teq.symmetric)
    zeros, stages = (0,) * (size // 2), (0,) * (size.bit_length() - 1)
    merry = MerrySettings(empty.stored_coefficients, bits.merry_coef, spec.rounding.merry_coef)
    settings = ReceiverSettings(
        AdcSettings(1.0, spec.node("adc")),
        empty,
        spec.link.framing(0),
        FftSettings(size, bits.teq_out, 0, stages, bits.twiddle, spec.node("fft")),
        FeqSettings(zeros, zeros, zeros, bits.feq_coef, bits.fft, spec.node("feq_out")),
        merry if adapts else None,
    )
    # The core's coefficients are always loaded.
    return Design.of(settings, multipliers or None)


def _backoffs(spec: ReceiverSpec) -> tuple[float, float]:
    if spec.scaling.adc_backoff_db != "auto":
        return amplitude(spec.scaling.adc_backoff_db), 0
    clipping = spec.scaling.adc_clip_probability or _CLIP_PROBABILITY
    return -special.ndtri(clipping / 2), -special.ndtri(
        min(clipping * spec.link.period / _EDGE_SAMPLES, 1) / 2
    )


def _design_plan(spec: ReceiverSpec, terms: int, one_delay: bool, waits: bool) -> DesignPlan:
    link, taps, span = spec.link, spec.teq.taps, min(spec.adapt.symbols, _DESIGN_SPAN)
    tones = used_tones(link)
    symbols = min(max(_KEPT_TONES // tones.size, _LEAST_SYMBOLS), span // RAW_SPACING)
    middle, step = blind_offsets(taps, link.prefix)[2], max(link.prefix // 32, 1)
    early, late = (
        (10 * step, 6 * step) if spec.teq.symmetric else (8 * step + taps // 2, taps // 2 + 4 * step)
    )
    offsets = range(middle, middle + 1) if one_delay else range(middle - early, middle + late + 1)
    if len(offsets) + taps > link.fft_size:
        raise InputError(
            f"adapt.method max-rate cannot design {taps} taps for an FFT of {link.fft_size} points"
        )
    multiplies = tones.size * terms * terms * (2 * symbols + 10 * terms) + 4 * tones.size * symbols * (
        taps + early
    )
    return DesignPlan(
        tones=tones,
        symbols=symbols,
        spacing=span // symbols,
        offsets=offsets,
        stride=1
        if multiplies * len(offsets) < _THOROUGH
        else 1 << max((len(offsets) - 1).bit_length() - 3, 0),
        gap_root=round(256 * math.sqrt(float(from_db(link.gap_db)) / (symbols - 1))),
        work_symbols=min(multiplies // _MULTIPLIES_A_SYMBOL, _LONGEST_WAIT) * waits + 1,
        generator=sum(bit << n for n, bit in enumerate(reverb_bits(link)[-MEDLEY_GENERATOR[1] :].tolist())),
    )


def constants_for(
    spec: ReceiverSpec,
    design: Design,
    position: int | None = None,
    start: Reals | None = None,
    taps: Sequence[int] | None = None,
    waits: bool = True,
) -> Constants:
    """`start` is a TEQ for MERRY to begin from, and `taps` one that stays as it is.

    Unless it `waits`, the firmware lets no symbols pass while it designs, as suits a recording.
    """
    designs = spec.adapt.method == "max-rate" and taps is None
    plan = _design_plan(spec, design.terms, position is not None, waits) if designs else None
    link, scaling, (mean, edge) = spec.link, spec.scaling, _backoffs(spec)
    used = np.isin(np.arange(link.fft_size // 2), used_tones(link))
    schedule = (
        (1,) * (link.fft_size.bit_length() - 1) if scaling.fft_schedule == "halve" else scaling.fft_schedule
    )
    return Constants(
        build={name.lower(): int(value) for name, value in CORE.parameters(design).items()},
        turns=twiddles(2 * link.fft_size, UNIT_BITS + 1),
        reverb=signs_of(reverb_bits(link), link)[0] * used[:, None],
        pilot=link.pilot,
        sync_period=link.sync_period,
        least_bits=link.min_bits,
        most_bits=min(link.max_bits, MAX_BITS),
        signal_over_gap=round(4.0**POINT_BITS / float(from_db(link.gap_db))),
        mean_backoff=round(256 * mean),
        edge_backoff=round(256 * edge),
        headroom=round(256 * math.log2(amplitude(scaling.headroom_db))),
        teq_shift=None if scaling.teq_shift == "auto" else scaling.teq_shift,
        fft_schedule=schedule if isinstance(schedule, tuple) else None,
        offsets=blind_offsets(spec.teq.taps, link.prefix),
        position=position,
        taps=None if taps is None else tuple(taps[: design.terms]),
        first_register=register_words(first_register(spec.teq, start), spec.bits.merry_coef),
        step_exponent=step_exponent(spec),
        design=plan,
        adapt_symbols=plan.symbols * plan.spacing + spec.adapt.track if plan else spec.adapt.symbols,
        guard=spec.adapt.guard,
    )
