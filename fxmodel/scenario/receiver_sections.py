"""The sections that describe the receiver and its RTL."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, PrivateAttr, StrictBool, StrictFloat, StrictInt, model_validator

from fxmodel.errors import InputError
from fxmodel.fixed.formats import Overflow, Rounding
from fxmodel.fixed.settings import MAX_TAPS
from fxmodel.scenario.profiles import LoopName
from fxmodel.scenario.section import Count, Positive, Probability, Section, Width, either

MethodName = Literal[
    "max-rate",
    "mssnr",
    "mssnr-unt",
    "merry",
    "mmse",
    "mmse-unit-tap",
    "sym-mmse",
    "weighted-mmse",
    "eigenfilter",
    "schur-speidel",
    "min-isi",
    "max-gsnr",
    "onc",
    "uncdc",
    "uncdc-zxc",
    "diagonal",
]
FULL_MATRIX: tuple[MethodName, ...] = ("onc", "uncdc", "uncdc-zxc")
"""The methods in which each line's TEQ hears every line."""
MATRIX_METHODS: tuple[MethodName, ...] = (*FULL_MATRIX, "diagonal")
INTEGER_METHODS: tuple[MethodName, ...] = ("mssnr", "mmse")
"""Those that an integer solver can design by."""
_DESIGN_BITS = 24
Colour = Literal["white", "coloured"]
Penalty = Literal["linear", "quadratic", "window"]
Decibels = Annotated[StrictFloat, Field(ge=-20, le=60)]
Samples = Annotated[Count | Literal["auto"], either('"auto" or a number of samples from 0')]
Shift = Annotated[StrictInt, Field(ge=0, le=1)]


class Teq(Section):
    """The time-domain equaliser and its design."""

    method: MethodName = "max-rate"
    solver: Literal["float", "cholesky", "qr"] = "float"
    """The design's arithmetic. The last two use words of bits.design, for the methods mssnr and mmse."""
    taps: Annotated[StrictInt, Field(ge=1, le=MAX_TAPS)] = 16
    """For each input, from 1 to 256."""
    symmetric: StrictBool = True
    """Linear phase, with half the multipliers."""
    delay: Samples = "auto"
    """The window holds taps delay to delay + prefix of channel * TEQ, counted from 0."""
    joint_delay: StrictBool = False
    """One delay for all of a binder's lines, with the method diagonal. A full matrix always has one."""
    coefficients: Annotated[tuple[StrictFloat, ...], Field(max_length=MAX_TAPS)] = ()
    """Your own TEQ, in place of a design. Whole numbers are used as they are, and others are scaled."""
    file: Path | None = None
    """The same from text, .coe, .mif, .fcf, hex, a C array, .npy, .npz or .mat."""
    quantizer: Literal["search", "round"] = "search"
    """How taps become integers: chosen for the exact bit rate, or rounded."""
    max_terms: Annotated[StrictInt, Field(ge=1, le=4)] | None = None
    """The most signed powers of two in a coefficient, for a TEQ with no multipliers."""
    noise_model: Colour = "coloured"
    """The noise that a method assumes, if its cost includes noise."""
    input_model: Colour = "white"
    """The input that weighted-mmse and merry assume. Coloured is the real DMT signal."""
    penalty: Literal["auto", Penalty] = "auto"
    """The eigenfilter's cost of a tap, by its distance from the midpoint."""
    alpha: Annotated[
        Annotated[StrictFloat, Field(ge=0, le=1)] | Literal["auto"], either('"auto" or from 0 to 1')
    ] = "auto"
    """The eigenfilter's weight on shortening; noise has the rest."""
    midpoint: Samples = "auto"
    """The tap of channel * TEQ around which eigenfilter and schur-speidel gather the energy."""
    mse_slack_db: Annotated[StrictFloat, Field(gt=0, le=60)] = 2.0
    """How far max-gsnr may let the mean square error rise above its least."""
    # The scenario copies bits.design here, so that this section is all that a designer needs.
    _design_bits: int = PrivateAttr(_DESIGN_BITS)

    @model_validator(mode="before")
    @classmethod
    def _shape_of_own(cls, keys: Any) -> Any:
        """The user's coefficients decide `taps`, and whether the TEQ can be symmetric."""
        given = keys.get("coefficients") if isinstance(keys, dict) else None
        if not (given and isinstance(given, list | tuple) and all(type(w) in (int, float) for w in given)):
            return keys
        if not any(given):
            raise ValueError("teq.coefficients are all zero")
        # A designer's output is symmetric only to its last digits.
        slack = 0 if all(float(w).is_integer() for w in given) else 1e-9 * max(map(abs, given))
        symmetric = all(abs(a - b) <= slack for a, b in zip(given, reversed(given), strict=True))
        return keys | {
            "taps": min(len(given), MAX_TAPS),
            "symmetric": symmetric and keys.get("symmetric", True),
        }

    @property
    def method_name(self) -> str:
        return "given" if self.coefficients else self.method

    @property
    def in_integers(self) -> bool:
        return self.solver != "float"

    @property
    def design_bits(self) -> int:
        return self._design_bits

    def solved_by(self, solver: str, bits: int = _DESIGN_BITS) -> Self:
        """With this solver, and this width for its words."""
        teq = self.model_copy(update={"solver": solver})
        teq._design_bits = bits
        return teq

    def check_solver(self) -> None:
        if self.in_integers and self.coefficients:
            raise InputError(
                f'teq.solver = "{self.solver}" has nothing to design, since you gave coefficients'
            )
        if self.in_integers and self.method not in INTEGER_METHODS:
            raise InputError(
                f'teq.solver = "{self.solver}" cannot design by {self.method}; '
                f"set teq.method to {' or '.join(INTEGER_METHODS)}"
            )

    def check_size(self, lines: int, oversampling: int) -> int:
        """Returns the taps that go into each output."""
        inputs = oversampling * (lines if self.method_name in FULL_MATRIX else 1)
        if self.coefficients and inputs > 1:
            raise InputError(
                "your own coefficients are for a TEQ of one input, and link.oversampling is above 1"
            )
        if inputs * self.taps > MAX_TAPS:
            raise InputError(
                f"{inputs} inputs of {self.taps} taps make {inputs * self.taps} for each output, and the "
                f"limit is {MAX_TAPS}; use fewer teq.taps"
                + ", or the method diagonal"
                * (inputs > oversampling)
            )
        return inputs * self.taps

    @property
    def own_codes(self) -> tuple[int, ...]:
        """The user's coefficients, if they are all whole numbers."""
        return (
            tuple(map(int, self.coefficients))
            if all(w.is_integer() for w in map(float, self.coefficients))
            else ()
        )

    def designed(self, **keys: Any) -> Self:
        """With these keys changed, and without the user's coefficients."""
        return self.model_copy(update={"coefficients": (), **keys})


class Bits(Section):
    """Word lengths, sign included, from 2 to 32."""

    adc: Width = 14
    """ADC output, which is the TEQ's input."""
    teq_coef: Width = 12
    """TEQ coefficients."""
    teq_out: Width = 18
    """TEQ output."""
    fft: Width = 20
    """Real and imaginary parts after every FFT stage."""
    twiddle: Width = 16
    """FFT twiddle factors."""
    feq_coef: Width = 16
    """Mantissas of the FEQ's gains."""
    feq_out: Width = 16
    """FEQ output, which spans -4 to 4."""
    merry_coef: Width = 20
    """The register in which MERRY adapts the TEQ's coefficients."""
    design: Width = _DESIGN_BITS
    """The words in which teq.solver designs the TEQ, unless that is float. Its sums have twice the bits."""


PathNode = Literal["adc", "teq_coef", "teq_out", "fft", "twiddle", "feq_coef", "feq_out"]
PATH_NODES: tuple[str, ...] = get_args(PathNode)
"""All but MERRY's register and the solver's word, which are not in the signal's path."""


class Roundings(Section):
    """The rounding mode of each node. Designed coefficients and twiddles are rounded to nearest."""

    adc: Rounding = Rounding.HALF_EVEN
    teq_out: Rounding = Rounding.HALF_EVEN
    fft: Rounding = Rounding.HALF_EVEN
    feq_out: Rounding = Rounding.HALF_EVEN
    merry_coef: Rounding = Rounding.HALF_EVEN


class Overflows(Section):
    """What each node does with a value that does not fit."""

    adc: Overflow = Overflow.SATURATE
    teq_out: Overflow = Overflow.SATURATE
    fft: Overflow = Overflow.SATURATE
    feq_out: Overflow = Overflow.SATURATE


class Scaling(Section):
    """Where the signal sits in each word."""

    adc_backoff_db: Annotated[Decibels | Literal["auto"], either('"auto" or from -20 to 60 dB')] = "auto"
    """ADC full scale over the RMS level; "auto" sets it from adc_clip_probability."""
    adc_clip_probability: Probability | None = None
    """The share of samples that the gain control lets the ADC clip; the default is the profile's."""
    headroom_db: Decibels = 16.0
    """The least full scale over the RMS level at the nodes behind the ADC."""
    overflow_probability: Probability | None = None
    """In place of headroom_db: the share of symbols that may overflow the TEQ, or one FFT stage."""
    teq_shift: Annotated[
        Annotated[Count, Field(le=62)] | Literal["auto"], either('"auto" or from 0 to 62')
    ] = "auto"
    """The bits that the TEQ's sum drops. Set it to match a TEQ of your own."""
    fft_schedule: Annotated[
        Literal["auto", "halve"] | tuple[Shift, ...], either('"auto", "halve" or a list of 0s and 1s')
    ] = "auto"
    """Which FFT stages halve: "auto" where the level needs it, "halve" for all, or a 0 or 1 for each."""


class Adapt(Section):
    """How the firmware finds the TEQ on an unknown line."""

    method: Literal["merry", "max-rate"] = "merry"
    """MERRY adapts it blindly, and max-rate designs it for bit rate from known symbols."""
    symbols: Annotated[StrictInt, Field(ge=0, le=10**7)] = 4000
    """How long MERRY adapts, or the most that max-rate may listen to. That never takes more than 256."""
    track: Annotated[StrictInt, Field(ge=0, le=10**7)] = 0
    """The symbols for which MERRY takes over after max-rate."""
    start: Literal["spike", "design"] = "spike"
    step: Annotated[StrictFloat, Field(ge=2**-16, le=2**16)] = 2.0
    """The most that mu * |u|^2 can be, rounded down to a power of two. Above 2 it is unstable."""
    guard: StrictBool = True
    """Try several delays, keep the best TEQ so far, and train again if the line changes."""
    change_loop: LoopName | None = None
    """Replace the channel by this loop while it adapts."""
    change_at: Count = 2000
    """The symbol at which change_loop takes over."""

    @model_validator(mode="after")
    def _change_in_time(self) -> Self:
        if self.method == "max-rate" and (self.symbols < 24 or self.start == "design"):
            raise ValueError("adapt.method max-rate needs 24 adapt.symbols or more, and takes no adapt.start")
        if self.method == "max-rate" and self.change_loop and self.change_at >= self.track:
            raise ValueError(f"adapt.change_at ({self.change_at}) must be below adapt.track ({self.track})")
        if self.method == "merry" and self.change_loop and self.change_at >= self.symbols:
            raise ValueError(
                f"adapt.change_at ({self.change_at}) must be below adapt.symbols ({self.symbols})"
            )
        return self


class Showtime(Section):
    """Real bits through the trained receiver."""

    bits: Annotated[StrictInt, Field(ge=1, le=10**13)] = 1_000_000
    """At least this many are sent."""
    extra_noise_db: Annotated[StrictFloat, Field(ge=0, le=100)] = 0.0
    """Raises the noise once the bits are loaded."""


class Capture(Section):
    """Recorded ADC samples, which `golden` runs through the receiver as one more case."""

    file: Path | None = None
    """Text, CSV, hex, .npy, .mat, WAV, SigMF or raw binary."""
    raw_type: Literal["int8", "int16le", "int16be", "int32le", "int32be", "float32le", "float64le"] | None = (
        None
    )
    """Each word of a raw binary file."""
    column: Annotated[StrictInt, Field(ge=1)] | None = None
    """Of a table, or the channel of a WAV file, counted from 1."""
    offset_binary: StrictBool = False
    """The codes are unsigned, with 0 at mid-scale."""
    shift: Annotated[StrictInt, Field(ge=0, le=30)] = 0
    """Unused low bits, where the codes are left-justified in wider words."""
    full_scale: Positive | None = None
    """For samples that are not codes: the ADC's full scale, in volts if the file states a unit."""
    skip: Count = 0
    """Samples before the transmitter starts a symbol."""


class Rtl(Section):
    """Choices that change the hardware but not its output."""

    architecture: Literal["streaming", "compact"] = "streaming"
    """A "streaming" receiver takes a sample each clock. A "compact" one is smaller, and takes several."""

    multipliers: Annotated[
        Annotated[StrictInt, Field(ge=0, le=MAX_TAPS)] | Literal["parallel"],
        either(f'"parallel" or a number from 0 to {MAX_TAPS}'),
    ] = "parallel"
    """Multipliers in the TEQ: "parallel" to keep pace with the FFT, fewer to share, or 0 for constants."""

    merry: StrictBool = True
    """Whether `synth` and `export` include the MERRY engine, which constant coefficients leave out."""

    @property
    def most_multipliers(self) -> int | None:
        return None if self.multipliers == "parallel" else self.multipliers

    @property
    def compact(self) -> bool:
        return self.architecture == "compact"

    def stored(self) -> dict[str, Any]:
        """For a golden set, which names only an architecture that is not the default."""
        return self.model_dump(exclude=None if self.compact else {"architecture"})
