"""Every width, shift, mode and integer coefficient of a receiver, checked once and immutable.

The model, the golden manifest and the Verilog parameters all read these objects.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from fxmodel.errors import InputError
from fxmodel.fixed.formats import (
    MAX_BITS,
    MAX_SUM_BITS,
    Node,
    Rounding,
    check_sum_bits,
    highest,
    lowest,
    store,
    whole_number,
    whole_numbers,
    word_width,
)

MAX_TAPS = 256
FEQ_SHIFT_BITS = 7
FFT_SIZES = tuple(1 << order for order in range(6, 14))


def teq_sum_bits(in_bits: int, coef_bits: int, taps: int) -> int:
    """Holds `taps` products of two most negative codes."""
    return in_bits + coef_bits - 1 + taps.bit_length()


def complex_product_bits(a_bits: int, b_bits: int) -> int:
    return a_bits + b_bits + 1


def teq_multipliers(taps: int, symmetric: bool, lines: int = 1) -> int:
    """Products for each output, which is also the number of stored coefficients."""
    return (taps // lines + 1) // 2 * lines if symmetric else taps


def stored_places(taps: int, symmetric: bool, lines: int = 1) -> list[int]:
    """For each tap, the stored coefficient that it uses. Each line's filter is symmetric by itself."""
    return [min(j, taps - lines - j + 2 * (j % lines)) if symmetric else j for j in range(taps)]


@dataclass(frozen=True)
class AdcSettings:
    """The settings of an `Adc`, which gives code = limit(round(gain * sample)).

    Args:
        gain: The codes for one unit of the analog input. Full scale is 2^(out.bits-1) / gain.
        out: The width, rounding and overflow of the codes.

    Raises:
        InputError: The gain is not positive and finite.
    """

    gain: float
    out: Node

    def __post_init__(self) -> None:
        if not (math.isfinite(self.gain) and self.gain > 0):
            raise InputError(f"the ADC's gain must be positive and finite, not {self.gain}")


@dataclass(frozen=True)
class TeqSettings:
    """The settings of a `Teq`.

        y[n] = limit(round(sum(coefficients[j] * x[inputs * (n + 1) - 1 - j]) / 2^shift))

    With several inputs, x holds their samples in turn, and this is one row of a matrix TEQ.

    Args:
        coefficients: From 1 to 256 integers, which are all the taps even if the TEQ is symmetric.
        coef_bits: The width of a coefficient, sign included, from 2 to 32.
        in_bits: The width of an input code, from 2 to 32.
        shift: The number of low bits that are rounded off the sum, from 0 to `sum_bits` - 1.
        out: The width, rounding and overflow of the output.
        symmetric: Whether the coefficients mirror each other, so that hardware stores only half.
        inputs: The samples taken for each output, which is the lines times the oversampling.
        lines: The number of lines whose samples the TEQ takes.

    Raises:
        InputError: A value is out of range, the sum would need more than 63 bits, the taps do not divide
            among the inputs and lines, or the TEQ is marked symmetric and is not.
    """

    coefficients: tuple[int, ...]
    coef_bits: int
    in_bits: int
    shift: int
    out: Node
    symmetric: bool = False
    inputs: int = 1
    lines: int = 1

    def __post_init__(self) -> None:
        bits = word_width("the TEQ's coefficient width", self.coef_bits)
        whole_number("the number of TEQ taps", len(self.coefficients), 1, MAX_TAPS)
        store(
            self,
            coef_bits=bits,
            in_bits=word_width("the TEQ's input width", self.in_bits),
            coefficients=tuple(
                whole_number(f"TEQ coefficient {j}", value, lowest(bits), highest(bits))
                for j, value in enumerate(self.coefficients)
            ),
        )
        check_sum_bits("the TEQ's sum", self.sum_bits)
        store(self, shift=whole_number("the TEQ's shift", self.shift, 0, self.sum_bits - 1))
        store(
            self,
            inputs=whole_number("the TEQ's inputs", self.inputs, 1, self.taps),
            lines=whole_number("the TEQ's lines", self.lines, 1, self.taps),
        )
        if self.taps % self.inputs or self.inputs % self.lines:
            raise InputError("the TEQ's taps must be a multiple of its inputs, and those of its lines")
        if self.coefficients != tuple(self.coefficients[place] for place in self.places):
            raise InputError("the TEQ is marked symmetric, but its coefficients are not")

    @property
    def taps(self) -> int:
        """The number of coefficients, over all the inputs."""
        return len(self.coefficients)

    @property
    def sum_bits(self) -> int:
        """The width in bits at which the sum of the products cannot overflow."""
        return teq_sum_bits(self.in_bits, self.coef_bits, self.taps)

    @property
    def stored_coefficients(self) -> tuple[int, ...]:
        """The coefficients that the hardware holds: all, or a symmetric TEQ's first half and centre."""
        return self.coefficients[: teq_multipliers(self.taps, self.symmetric, self.lines)]

    @property
    def places(self) -> list[int]:
        """For each tap, the index of the stored coefficient that it uses."""
        return stored_places(self.taps, self.symmetric, self.lines)

    def with_stored(self, stored: Sequence[int]) -> Self:
        """Load the same hardware with other coefficients.

        Args:
            stored: The new integers, laid out as `stored_coefficients` is.

        Returns:
            New settings, which differ from these only in their coefficients.

        Raises:
            InputError: A coefficient does not fit `coef_bits`.
        """
        return replace(self, coefficients=tuple(stored[place] for place in self.places))


@dataclass(frozen=True)
class PrefixSettings:
    """The settings of a `PrefixRemover`.

    Symbol s is the `size` samples that start at index delay + prefix + s * (size + prefix).

    Args:
        size: The samples in a symbol without its prefix, up to 8192. It is the FFT's size.
        prefix: The samples in the cyclic prefix, from 0 to `size`.
        delay: The samples that come before the first prefix.

    Raises:
        InputError: A value is not a whole number in its range.
    """

    size: int
    prefix: int
    delay: int

    def __post_init__(self) -> None:
        store(
            self,
            size=whole_number("the symbol size", self.size, 1, FFT_SIZES[-1]),
            prefix=whole_number("the prefix", self.prefix, 0, self.size),
            delay=whole_number("the delay", self.delay, 0, 1 << 31),
        )


@dataclass(frozen=True)
class FftSettings:
    """The settings of an `Fft`, whose output is the DFT divided by 2^(in_shift + sum(schedule)).

    Args:
        size: The number of points, which is a power of two from 64 to 8192.
        in_bits: The width of an input code, sign included, from 2 to 32.
        in_shift: The input is first divided by 2^in_shift. A negative value is an exact left shift.
        schedule: For each of the log2(size) butterfly stages, 1 if it halves its results and 0 if not.
        twiddle_bits: The width of a twiddle factor's parts, from 2 to 32. The value 1 is 2^(twiddle_bits-1).
        out: The width, rounding and overflow of the real and imaginary parts after every stage.

    Raises:
        InputError: A value is out of range, the schedule has the wrong length, or a product with a twiddle
            would need more than 63 bits.
    """

    size: int
    in_bits: int
    in_shift: int
    schedule: tuple[int, ...]
    twiddle_bits: int
    out: Node

    def __post_init__(self) -> None:
        if self.size not in FFT_SIZES:
            raise InputError(f"the FFT size must be a power of two from 64 to 8192, not {self.size}")
        store(
            self,
            size=int(self.size),
            in_bits=word_width("the FFT's input width", self.in_bits),
            twiddle_bits=word_width("the twiddle width", self.twiddle_bits),
            in_shift=whole_number("the FFT's input shift", self.in_shift, 1 - MAX_BITS, MAX_BITS),
            schedule=tuple(whole_number("a stage's shift", shift, 0, 1) for shift in self.schedule),
        )
        stages = self.size.bit_length() - 1
        if len(self.schedule) != stages:
            raise InputError(f"a {self.size}-point FFT needs {stages} shifts, not {len(self.schedule)}")
        check_sum_bits("the FFT's rotation", complex_product_bits(self.out.bits, self.twiddle_bits))

    @property
    def shift(self) -> int:
        """The total scaling in bits: the output is the DFT divided by 2^shift."""
        return self.in_shift + sum(self.schedule)

    @property
    def schedule_word(self) -> int:
        """The schedule as the hardware takes it, with stage 0 in the lowest bit."""
        return sum(shift << stage for stage, shift in enumerate(self.schedule))


@dataclass(frozen=True)
class FeqSettings:
    """The settings of a `Feq`, which has a complex mantissa and a shift for each tone k.

        z[k] = limit(round(y[k] * (real[k] + j imag[k]) / 2^shifts[k]))

    Args:
        real: The real part of each tone's mantissa, as an integer.
        imag: The imaginary part of each tone's mantissa, as an integer.
        shifts: The number of low bits that are rounded off each tone's product. A negative value is an exact
            left shift.
        coef_bits: The width of a mantissa's parts, sign included, from 2 to 32.
        in_bits: The width of an input's parts, from 2 to 32.
        out: The width, rounding and overflow of the output's parts.

    Raises:
        InputError: The three tables differ in length or are empty, a value is out of range, or a product
            would need more than 63 bits.
    """

    real: tuple[int, ...]
    imag: tuple[int, ...]
    shifts: tuple[int, ...]
    coef_bits: int
    in_bits: int
    out: Node

    def __post_init__(self) -> None:
        bits = word_width("the FEQ's coefficient width", self.coef_bits)
        store(self, coef_bits=bits, in_bits=word_width("the FEQ's input width", self.in_bits))
        if not len(self.real) == len(self.imag) == len(self.shifts) > 0:
            raise InputError("the FEQ needs a real part, an imaginary part and a shift for each tone")
        check_sum_bits("the FEQ's product", complex_product_bits(self.in_bits, bits))
        for name, least, most in (
            ("real", lowest(bits), highest(bits)),
            ("imag", lowest(bits), highest(bits)),
            ("shifts", *feq_shift_range(self.in_bits, bits)),
        ):
            store(
                self,
                **{name: whole_numbers(f"each of the FEQ's {name} values", getattr(self, name), least, most)},
            )

    @property
    def fraction_bits(self) -> int:
        """The output's bits below the binary point. They are all but three, so it spans -4 to 4."""
        return feq_fraction_bits(self.out.bits)


def feq_shift_range(in_bits: int, coef_bits: int) -> tuple[int, int]:
    """From the largest left shift that stays exact, to the right shift that leaves only the sign."""
    product_bits = complex_product_bits(in_bits, coef_bits)
    return product_bits - MAX_SUM_BITS, product_bits - 1


def feq_fraction_bits(out_bits: int) -> int:
    """The FEQ's output spans -4 to 4: constellations of unit power, and room for a clipped sample's burst."""
    return out_bits - 3


@dataclass(frozen=True)
class MerrySettings:
    """The settings of a `Merry`, whose own description gives the equations.

    Args:
        start: The register's first value, as an integer for each of the TEQ's stored coefficients.
        bits: The width of the register's words, from 2 to 32. They are fractions in [-1, 1), so 1 would be
            2^(bits-1), and they always saturate.
        rounding: The rounding mode of every step of the update.
        step_exponent: At first, the step mu is 2^step_exponent over the power of two above |u|^2 + floor. It
            is from -16 to 16.
        floor: What is added to |u|^2, in squared input codes, so that a quiet symbol takes no huge step.
        gear_start: The symbol at which the step first halves, counted from 0. Each halving is a gear.
        gear_symbols: The number of symbols from one halving to the next.
        gears: The number of times that the step halves, from 0 to 16.

    Raises:
        InputError: A value is not a whole number in its range, or the rounding mode is unknown.
    """

    start: tuple[int, ...]
    bits: int
    rounding: Rounding = Rounding.HALF_EVEN
    step_exponent: int = 1
    floor: int = 0
    gear_start: int = 0
    gear_symbols: int = 1
    gears: int = 0

    def __post_init__(self) -> None:
        node = Node(self.bits, self.rounding)
        low, high = lowest(node.bits), highest(node.bits)
        store(
            self,
            bits=node.bits,
            rounding=node.rounding,
            start=tuple(whole_number("a word of MERRY's register", v, low, high) for v in self.start),
            step_exponent=whole_number("MERRY's step_exponent", self.step_exponent, -16, 16),
            floor=whole_number("MERRY's floor", self.floor, 0, 1 << 60),
            gear_start=whole_number("MERRY's gear_start", self.gear_start, 0, 1 << 40),
            gear_symbols=whole_number("MERRY's gear_symbols", self.gear_symbols, 1, 1 << 40),
            gears=whole_number("MERRY's gears", self.gears, 0, 16),
        )

    @property
    def error_shift(self) -> int:
        """The low bits that are rounded off the error. It keeps at most four below the ADC's last bit."""
        return max(self.bits - 5, 0)

    def error_bits(self, in_bits: int) -> int:
        """Work out the width at which the error cannot overflow.

        Args:
            in_bits: The width of the TEQ's input codes.

        Returns:
            The width in bits, sign included.
        """
        return teq_sum_bits(in_bits + 2, self.bits, len(self.start)) - self.error_shift

    def check(self, teq: TeqSettings, prefix: PrefixSettings) -> None:
        """Check that these settings can adapt a given TEQ.

        Args:
            teq: The TEQ's settings.
            prefix: The symbol timing.

        Raises:
            InputError: The TEQ has several inputs, `start` has the wrong length, there is no prefix, or a sum
                would need more than 63 bits.
        """
        terms = len(teq.stored_coefficients)
        if teq.inputs > 1:
            raise InputError("MERRY adapts a TEQ of one input")
        if len(self.start) != terms:
            raise InputError(f"MERRY's register needs {terms} words for this TEQ, not {len(self.start)}")
        if not prefix.prefix:
            raise InputError("MERRY compares a sample with its copy in the prefix, and link.prefix is 0")
        error_bits = self.error_bits(teq.in_bits)
        check_sum_bits("MERRY's norm", teq_sum_bits(self.bits, self.bits, terms) + 1)
        check_sum_bits("MERRY's error", error_bits + self.error_shift)
        check_sum_bits("MERRY's update", error_bits + teq.in_bits + 2)


@dataclass(frozen=True)
class ReceiverSettings:
    """The settings of a whole `Receiver`. A simulation's `settings` is a ready one for its line.

    Args:
        adc: The gain and the ADC's word.
        teq: The time-domain equaliser.
        prefix: The symbol timing.
        fft: The FFT.
        feq: The frequency-domain equaliser, with an entry for each of the FFT's size / 2 tones.
        merry: The blind adaptation of the TEQ, or None for a TEQ that does not adapt.

    Raises:
        InputError: A block's output width or size is not the next block's, or `merry` does not suit the TEQ.
    """

    adc: AdcSettings
    teq: TeqSettings
    prefix: PrefixSettings
    fft: FftSettings
    feq: FeqSettings
    merry: MerrySettings | None = None

    def __post_init__(self) -> None:
        if self.merry:
            self.merry.check(self.teq, self.prefix)
        for what, given, taken in (
            ("the ADC's width and the TEQ's input width", self.adc.out.bits, self.teq.in_bits),
            ("the TEQ's output width and the FFT's input width", self.teq.out.bits, self.fft.in_bits),
            ("the FFT's width and the FEQ's input width", self.fft.out.bits, self.feq.in_bits),
            ("the symbol size and the FFT size", self.prefix.size, self.fft.size),
            ("the FFT's tone count and the FEQ's", self.fft.size // 2, len(self.feq.shifts)),
        ):
            if given != taken:
                raise InputError(f"{what} differ: {given} and {taken}")
