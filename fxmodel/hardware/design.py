"""What a block is built for."""

from dataclasses import dataclass
from typing import Self

from fxmodel.errors import InputError
from fxmodel.fixed.settings import MerrySettings, ReceiverSettings, TeqSettings
from fxmodel.hardware.timing import COMPACT_FEQ_CLOCKS, compact_fft_period


@dataclass(frozen=True)
class Design:
    """Settings, and the choices that change the hardware but not its output."""

    teqs: tuple[TeqSettings, ...]
    """One for each line of a binder."""
    receiver: ReceiverSettings | None = None
    """That of the first line. None for a TEQ alone."""
    multipliers: int | None = None
    """The most that a TEQ may have. 0 builds constants, and None as many as keep pace with the FFT."""
    compact: bool = False
    """Whether the FFT works in RAM, and the other blocks share their multipliers to match."""

    def __post_init__(self) -> None:
        if self.multipliers is not None and self.multipliers < 0:
            raise InputError(f"a TEQ cannot have {self.multipliers} multipliers")

    @classmethod
    def of(cls, settings: ReceiverSettings, multipliers: int | None = None, compact: bool = False) -> Self:
        return cls((settings.teq,), settings, multipliers, compact)

    @property
    def teq(self) -> TeqSettings:
        return self.teqs[0]

    @property
    def whole(self) -> ReceiverSettings:
        assert self.receiver
        return self.receiver

    @property
    def merry(self) -> MerrySettings | None:
        return self.receiver.merry if self.receiver else None

    @property
    def constant(self) -> bool:
        return self.multipliers == 0

    @property
    def terms(self) -> int:
        return len(self.teq.stored_coefficients)

    @property
    def lanes(self) -> int:
        """The TEQ's products on each clock."""
        if self.multipliers is None and self.compact:
            return (
                -(-self.terms // compact_fft_period(self.whole.fft.size, COMPACT_FEQ_CLOCKS))
                if self.receiver
                else 1
            )
        return min(self.multipliers or self.terms, self.terms)

    @property
    def phases(self) -> int:
        """The TEQ's clocks for each sample."""
        return -(-self.terms // self.lanes)
