"""Receiver settings as Verilog parameters, and the timing that the datasheets promise."""

from collections.abc import Sequence

from fxmodel.errors import InputError
from fxmodel.fixed.formats import Node, Overflow, Rounding
from fxmodel.fixed.settings import FeqSettings, FftSettings, MerrySettings, ReceiverSettings, TeqSettings

Parameters = dict[str, int | str]
"""A wide value is a Verilog literal."""

PREFIX_LATENCY = 1
FEQ_LATENCY = 8


def _modes(node: Node, prefix: str = "") -> Parameters:
    return {
        f"{prefix}ROUNDING": list(Rounding).index(node.rounding),
        f"{prefix}SATURATE": int(node.overflow is Overflow.SATURATE),
    }


def _lanes(teq: TeqSettings, most_multipliers: int | None) -> int:
    if most_multipliers is not None and most_multipliers < 0:
        raise InputError(f"a TEQ cannot have {most_multipliers} multipliers")
    terms = len(teq.stored_coefficients)
    return min(most_multipliers or terms, terms)


def teq_phases(teq: TeqSettings, most_multipliers: int | None) -> int:
    """Clocks for each sample."""
    return -(-len(teq.stored_coefficients) // _lanes(teq, most_multipliers))


def teq_latency(teq: TeqSettings, most_multipliers: int | None) -> int:
    """A latency runs from the edge that takes the last input to the edge that can take the last output."""
    return teq_phases(teq, most_multipliers) + (_lanes(teq, most_multipliers) - 1).bit_length() + 4


def fft_latency(fft: FftSettings) -> int:
    stages = len(fft.schedule)
    return 3 * fft.size // 2 + 3 * stages + 5 * ((stages - 1) // 2) + 2


def merry_latency(teq: TeqSettings) -> int:
    return 49 * len(teq.stored_coefficients)


def _literal(words: Sequence[int], bits: int) -> str:
    """The first in the low bits."""
    packed = sum((word & (1 << bits) - 1) << place * bits for place, word in enumerate(words))
    return f"{len(words) * bits}'h{packed:x}"


def _teq_form(teq: TeqSettings, most_multipliers: int | None) -> Parameters:
    form: Parameters = {"TAPS": teq.taps, "SYMMETRIC": int(teq.symmetric), "IN_BITS": teq.in_bits}
    form |= {"INPUTS": teq.inputs, "LINES": teq.lines}
    if most_multipliers != 0:
        return form | {"MULTIPLIERS": _lanes(teq, most_multipliers)}
    return form | {"MULTIPLIERS": 0, "COEFFICIENTS": _literal(teq.coefficients, teq.coef_bits)}


def teq_parameters(teq: TeqSettings, most_multipliers: int | None) -> Parameters:
    widths: Parameters = {"COEF_BITS": teq.coef_bits, "OUT_BITS": teq.out.bits, "SHIFT": teq.shift}
    return _teq_form(teq, most_multipliers) | widths | _modes(teq.out)


def matrix_parameters(rows: Sequence[TeqSettings], most_multipliers: int | None) -> Parameters:
    first = rows[0]
    parameters = teq_parameters(first, most_multipliers)
    del parameters["INPUTS"], parameters["SHIFT"]
    if most_multipliers == 0:
        parameters["COEFFICIENTS"] = _literal([w for row in rows for w in row.coefficients], first.coef_bits)
    return parameters | {
        "LINES": len(rows),
        "OVERSAMPLING": first.inputs // first.lines,
        "DIAGONAL": int(first.lines == 1),
        "SHIFTS": _literal([row.shift for row in rows], 8),
    }


def prefix_parameters(settings: ReceiverSettings) -> Parameters:
    return {"SIZE": settings.prefix.size, "PREFIX": settings.prefix.prefix, "BITS": settings.teq.out.bits}


def _schedule(fft: FftSettings) -> int:
    return sum(shift << stage for stage, shift in enumerate(fft.schedule))


def fft_parameters(fft: FftSettings) -> Parameters:
    scaling: Parameters = {"SIZE": fft.size, "IN_SHIFT": fft.in_shift, "SCHEDULE": _schedule(fft)}
    return (
        scaling
        | {"IN_BITS": fft.in_bits, "BITS": fft.out.bits, "TWIDDLE_BITS": fft.twiddle_bits}
        | _modes(fft.out)
    )


def feq_parameters(feq: FeqSettings) -> Parameters:
    widths: Parameters = {"IN_BITS": feq.in_bits, "COEF_BITS": feq.coef_bits, "OUT_BITS": feq.out.bits}
    return widths | {"TONES": len(feq.shifts)} | _modes(feq.out)


def merry_parameters(settings: ReceiverSettings, merry: MerrySettings) -> Parameters:
    teq = settings.teq
    return {
        "SIZE": settings.prefix.size,
        "PREFIX": settings.prefix.prefix,
        "TAPS": teq.taps,
        "SYMMETRIC": int(teq.symmetric),
        "IN_BITS": teq.in_bits,
        "COEF_BITS": teq.coef_bits,
        "BITS": merry.bits,
        "ROUNDING": list(Rounding).index(merry.rounding),
    }


def receiver_parameters(settings: ReceiverSettings, most_multipliers: int | None) -> Parameters:
    """With the MERRY engine only if the settings adapt."""
    teq, fft, feq, merry = settings.teq, settings.fft, settings.feq, settings.merry
    return {
        **_teq_form(teq, most_multipliers),
        "SIZE": fft.size,
        "PREFIX": settings.prefix.prefix,
        "TEQ_COEF_BITS": teq.coef_bits,
        "TEQ_BITS": teq.out.bits,
        "TEQ_SHIFT": teq.shift,
        **_modes(teq.out, "TEQ_"),
        "FFT_IN_SHIFT": fft.in_shift,
        "FFT_SCHEDULE": _schedule(fft),
        "FFT_BITS": fft.out.bits,
        "TWIDDLE_BITS": fft.twiddle_bits,
        **_modes(fft.out, "FFT_"),
        "FEQ_COEF_BITS": feq.coef_bits,
        "OUT_BITS": feq.out.bits,
        **_modes(feq.out, "FEQ_"),
        "MERRY": int(merry is not None),
        "MERRY_BITS": merry.bits if merry else 2,
        "MERRY_ROUNDING": list(Rounding).index(merry.rounding) if merry else 0,
    }
