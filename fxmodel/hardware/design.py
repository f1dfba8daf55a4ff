"""What a block is built for."""

from dataclasses import dataclass
from typing import Self

from fxmodel.errors import InputError
from fxmodel.fixed.settings import MerrySettings, ReceiverSettings, TeqSettings


@dataclass(frozen=True)
class Design:
    """Settings, and the choices that change the hardware but not its output."""

    teqs: tuple[TeqSettings, ...]
    """One for each line of a binder."""
    receiver: ReceiverSettings | None = None
    """That of the first line. None for a TEQ alone."""
    multipliers: int | None = None
    """The most that a TEQ may have. None is one for each stored coefficient, and 0 builds constants."""

    def __post_init__(self) -> None:
        if self.multipliers is not None and self.multipliers < 0:
            raise InputError(f"a TEQ cannot have {self.multipliers} multipliers")

    @classmethod
    def of(cls, settings: ReceiverSettings, multipliers: int | None = None) -> Self:
        return cls((settings.teq,), settings, multipliers)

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
        return min(self.multipliers or self.terms, self.terms)

    @property
    def phases(self) -> int:
        """The TEQ's clocks for each sample."""
        return -(-self.terms // self.lanes)
