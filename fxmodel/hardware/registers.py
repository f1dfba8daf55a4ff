"""What the generated drivers are made of: a bus, registers and their fields."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, Protocol

from fxmodel.errors import InputError

Kind = Literal["stored", "pulse", "sticky", "status", "constant", "external"]
"""Where a register's value lives. docs/develop/contributing.md explains each."""


class Bus(Protocol):
    """Whole 32-bit words, unsigned, at byte addresses."""

    def read(self, address: int) -> int: ...

    def write(self, address: int, word: int) -> None: ...


class CoreBus(Bus, Protocol):
    """That of a processor which also has the core's interrupt."""

    def read_many(self, address: int, count: int) -> Any:
        """Successive words, as an array of int64."""

    def wait_for_interrupt(self) -> None: ...


class Field(NamedTuple):
    lsb: int
    bits: int
    signed: bool
    reset: int = 0

    @property
    def mask(self) -> int:
        return (1 << self.bits) - 1 << self.lsb

    def value_in(self, word: Any) -> Any:
        """Of one word, or of an array of them."""
        value = (word & self.mask) >> self.lsb
        return value - (self.signed * (value >> self.bits - 1) << self.bits)


@dataclass(frozen=True)
class Register:
    name: str
    address: int
    kind: Kind
    fields: dict[str, Field]
    count: int = 1
    """An array's word j is 4 j bytes after its first."""
    readable: bool = True
    writable: bool = True

    @cached_property
    def mask(self) -> int:
        return sum(field.mask for field in self.fields.values())

    @property
    def reset(self) -> int:
        return sum(field.reset << field.lsb for field in self.fields.values())

    def at(self, index: int) -> int:
        if not 0 <= index < self.count:
            raise InputError(f"the register {self.name} has {self.count} words, and no word {index}")
        return self.address + 4 * index

    def word(self, **values: int) -> int:
        """The fields that are not named are 0. A value that its field cannot hold is an `InputError`."""
        word = 0
        for name, value in values.items():
            field = self.fields[name]
            word |= value << field.lsb & field.mask
            if field.value_in(word) != value:
                raise InputError(f"the RTL's register {self.name} has {field.bits} bits, too few for {value}")
        return word

    def values(self, word: int) -> list[int]:
        return [field.value_in(word) for field in self.fields.values()]
