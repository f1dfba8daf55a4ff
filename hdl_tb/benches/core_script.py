"""A processor that changes the core's settings at random, while loud and quiet samples flow."""

from dataclasses import replace

import numpy as np

from fxmodel.fixed.formats import highest, lowest
from fxmodel.fixed.settings import FeqSettings, feq_shift_range
from fxmodel.hardware.core_driver import EVENTS, CoreDriver
from fxmodel.hardware.design import Design
from fxmodel.hardware.lockstep import Lockstep
from fxmodel.hardware.set_up import write_settings

_COMMITS = 6


def read_everything(core: CoreDriver, merry_words: int) -> None:
    """But for the kept symbol."""
    core.read_id(), core.read_version(), core.read_build_frame(), core.read_build_teq()
    (
        core.read_build_bits(),
        core.read_build_modes(),
        core.read_status(),
        core.read_events(),
        core.read_symbols(),
    )
    core.read_adc_peak(), core.read_teq_peak(), core.read_fft_peak(), core.read_clips(), core.read_overflows()
    if merry_words:
        core.read_merry_register(0, merry_words)


def play_at_random(cores: Lockstep, design: Design, rng: np.random.Generator) -> None:
    core, model, first = CoreDriver(cores), cores.model, design.whole
    size, teq, fft, feq = first.fft.size, first.teq, first.fft, first.feq

    def words(bits: int, *shape: int) -> list[int]:
        return list(rng.integers(lowest(bits), highest(bits) + 1, shape).tolist())

    def feed(count: int) -> None:
        codes = np.array(words(teq.in_bits + 1, count), np.int64) >> rng.choice([0, 1, 2, teq.in_bits - 1])
        cores.feed(np.clip(codes, lowest(teq.in_bits), highest(teq.in_bits)))

    def table() -> FeqSettings:
        least, most = feq_shift_range(feq.in_bits, feq.coef_bits)
        shifts = np.clip(most - feq.out.bits + rng.integers(-6, 1, size // 2), least, most).tolist()
        real, imag = (tuple(words(feq.coef_bits, size // 2)) for _ in range(2))
        return replace(feq, real=real, imag=imag, shifts=shifts)

    core.write_irq_enable(EVENTS.word(alarm=1, excursion=1))
    for turn in range(_COMMITS):
        adapts = bool(first.merry) and turn in (1, 2, 4)
        shift = int(np.clip(teq.sum_bits - teq.out.bits - rng.integers(2, 6), 0, teq.sum_bits - 1))
        schedule = tuple((rng.random(len(fft.schedule)) < 0.6).astype(int).tolist())
        prefix = first.prefix.prefix * (adapts or turn == 5)
        settings = replace(
            first,
            teq=replace(teq, shift=shift).with_stored(words(teq.coef_bits, design.terms)),
            prefix=replace(first.prefix, prefix=prefix, delay=[3, 1, 0, 0, size, 0][turn]),
            fft=replace(
                fft, in_shift=teq.out.bits - fft.out.bits + int(rng.integers(-1, 3)), schedule=schedule
            ),
            feq=table(),
            merry=first.merry if adapts else None,
        )
        # While MERRY adapts, its own registers must be left alone.
        write_settings(core, settings, turn % 2, with_merry=adapts and turn != 2)
        core.write_gain(mantissa=int(rng.integers(32)), exponent=words(6, 1)[0])
        core.write_message(int(rng.integers(1 << 20)))
        core.write_commit_after(model.symbol + turn // 2 % 2)
        core.write_alarm(alarm := model.symbol + 2 + adapts)
        core.write_command(commit=turn % 3 == 0, timed_commit=turn % 3 > 0, record=1, clear=turn % 2)
        core.write_events(alarm=1, excursion=1)
        cores.settle()
        core.read_status()
        while model.symbol <= alarm:
            feed(model.until_event())
        feed(int(rng.integers(size // 2)))
        cores.settle()
        read_everything(core, design.terms * adapts)
        for first_word in (0, size - 8):
            core.read_tones(first_word, 8), core.read_samples(2 * first_word, 16)
