"""dut.toml: a design's sources, and which of its ports does what."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StrictInt, ValidationError, model_validator

from fxmodel.errors import InputError
from fxmodel.files.toml import read_toml

_NAME = r"[A-Za-z_][A-Za-z0-9_]*"
SIZED_LITERAL = re.compile(r"[0-9]+'s?[bdh][0-9a-fA-F_]+")
Name = Annotated[str, Field(pattern=rf"^{_NAME}$")]
PortName = Annotated[str, Field(pattern=rf"^{_NAME}(\.{_NAME})?$")]
"""A port, or a signal of an interface port."""
OUTPUT_ROLES = (
    "in_ready",
    "out_data",
    "out_re",
    "out_im",
    "out_valid",
    "out_first",
    "out_last",
    "coef_ready",
)
_VHDL = (".vhd", ".vhdl")

_NEEDS = {
    "in_ready": ("in_valid", "out_valid"),
    "out_ready": ("out_valid",),
    "in_re": ("in_im",),
    "in_im": ("in_re",),
    "out_re": ("out_im",),
    "out_im": ("out_re",),
    "coef_data": ("coef_write",),
    "coef_write": ("coef_data",),
    "coef_addr": ("coef_data",),
    "coef_commit": ("coef_data",),
    "coef_ready": ("coef_data",),
    "table_data": ("table_write",),
    "table_addr": ("table_write",),
    "table_re": ("table_im", "table_shift", "table_write"),
    "table_im": ("table_re",),
    "table_shift": ("table_re",),
}
# The blocks that have a role or a key, by how its name starts. All have the others.
_ONLY_FOR = {
    ("in_re", "in_im", "in_first", "in_last", "in_index"): ("fft", "feq"),
    ("out_re", "out_im", "out_first", "out_last", "packing"): ("fft", "feq", "receiver"),
    ("coef_", "load", "load_order"): ("teq", "receiver"),
    ("table_",): ("feq", "receiver"),
    ("order", "outputs", "input"): ("fft",),
    ("full_precision", "warm_up"): ("teq",),
}


def _plain_value(value: Any) -> Any:
    if not isinstance(value, bool | int | float | str) or re.search(r'["\\\x00-\x1f]', str(value)):
        raise ValueError("a parameter is a number, true, false, or text with no quote or backslash in it")
    return value


Values = dict[Name, Annotated[Any, AfterValidator(_plain_value)]]


def language_of(sources: Sequence[Path]) -> str:
    if len(kinds := {source.suffix.lower() in _VHDL for source in sources}) > 1:
        raise InputError("the sources mix VHDL and Verilog, and no free simulator runs both together")
    return "vhdl" if True in kinds else "verilog"


def blocks_with(name: str) -> tuple[str, ...]:
    """Those that have this role or key."""
    for names, blocks in _ONLY_FOR.items():
        if name in names or name.partition("_")[0] + "_" in names:
            return blocks
    return ("teq", "fft", "feq", "receiver")


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Ports(_Table):
    clock: PortName
    reset: PortName | None = None
    reset_n: PortName | None = None
    enable: PortName | None = None
    in_data: PortName | None = None
    in_re: PortName | None = None
    in_im: PortName | None = None
    in_valid: PortName | None = None
    in_ready: PortName | None = None
    in_first: PortName | None = None
    in_last: PortName | None = None
    in_index: PortName | None = None
    out_data: PortName | None = None
    out_re: PortName | None = None
    out_im: PortName | None = None
    out_valid: PortName | None = None
    out_ready: PortName | None = None
    out_first: PortName | None = None
    out_last: PortName | None = None
    coef_data: PortName | None = None
    coef_write: PortName | None = None
    coef_addr: PortName | None = None
    coef_commit: PortName | None = None
    coef_ready: PortName | None = None
    table_data: PortName | None = None
    table_re: PortName | None = None
    table_im: PortName | None = None
    table_shift: PortName | None = None
    table_write: PortName | None = None
    table_addr: PortName | None = None

    @property
    def by_role(self) -> dict[str, str]:
        return self.model_dump(exclude_none=True)

    @property
    def strobe(self) -> str | None:
        """The input that says on which clocks a sample comes."""
        return self.in_valid or self.enable

    @model_validator(mode="after")
    def _complete(self) -> Self:
        named = self.by_role
        if (self.reset is None) == (self.reset_n is None):
            raise ValueError("give one of reset and reset_n")
        for role, others in _NEEDS.items():
            if role in named and (missing := [other for other in others if other not in named]):
                raise ValueError(f"{role} needs {missing[0]} too")
        for side in ("in", "out", *["table"] * bool(self.table_write)):
            if (f"{side}_data" in named) == (f"{side}_re" in named):
                raise ValueError(f"give {side}_data, or for complex words apart give {side}_re and {side}_im")
        if self.enable and (self.in_valid or self.out_ready):
            raise ValueError("enable stands in place of a handshake; beside one, hold it at 1 in [constants]")
        return self


class PortMap(_Table):
    format: Literal[1] = 1
    block: Literal["teq", "fft", "feq", "receiver"] = "teq"
    sources: Annotated[tuple[Path, ...], Field(min_length=1)]
    top: Name
    ports: Ports
    parameters: Values = {}
    interfaces: dict[Name, Values] = {}
    """For each interface port, the parameters of its interface."""
    constants: dict[PortName, StrictInt] = {}
    """Other inputs, and the values to hold them at."""
    load: Literal["auto", "all", "half", "pairs"] = "auto"
    """Which coefficients of a symmetric TEQ are written. Auto is half if coef_addr cannot reach them all."""
    load_order: Literal["forward", "reversed"] = "forward"
    reset_clears: bool = True
    """False for a design that starts from initial values, and whose reset leaves its delay line alone."""
    warm_up: Annotated[StrictInt, Field(ge=0, le=4096)] = 0
    """Zeros that are fed after each reset, to clear a delay line that nothing else does."""
    quiet_reset: bool = False
    """True for a design that relies on getting no input during a reset, nor on the clocks just after it."""
    reset_clocks: Annotated[StrictInt, Field(ge=1, le=1024)] = 1
    """The clocks that a reset takes to act."""
    clocks_per_sample: Annotated[StrictInt, Field(ge=1, le=4096)] = 1
    late: Annotated[StrictInt, Field(ge=0, le=1 << 16)] | None = None
    """The valid outputs that come before the first real one."""
    full_precision: bool = False
    """The TEQ's output is its exact sum."""
    table_shifts: tuple[StrictInt, StrictInt] | None = None
    """The least and the most shift that the FEQ's table takes, if not all."""
    packing: Literal["re-low", "re-high"] = "re-low"
    input: Literal["auto", "real", "complex"] = "auto"
    """What an FFT's in_data holds. Auto is complex if it has room for two samples."""
    order: Literal["natural", "bit-reversed"] | None = None
    outputs: Annotated[StrictInt, Field(ge=1)] | None = None
    """The words that an FFT gives for each symbol."""

    def contradictions(self) -> Iterator[str]:
        ports = self.ports
        for name in (*ports.by_role, *sorted(self.model_fields_set)):
            if self.block not in (blocks := blocks_with(name)):
                hint = "; an FEQ is loaded through table_data" * (self.block == "feq" and "coef" in name)
                yield f"{name} is for the block {' or '.join(blocks)}, and this block is {self.block}{hint}"
        if self.clocks_per_sample > 1 and not (ports.enable or (ports.in_valid and ports.out_valid)):
            yield "clocks_per_sample needs the ports in_valid and out_valid, or enable"
        if self.block == "receiver" and not ports.out_valid:
            yield "a receiver needs out_valid, since it gives fewer words than it takes"
        if self.block != "teq" and (ports.table_write or ports.coef_write) and not ports.strobe:
            yield "a design that counts symbols needs in_valid or enable, to wait while it is loaded"

    def renamed(self, names: dict[str, str]) -> Self:
        """With other names for some ports."""
        ports = {role: names.get(name, name) for role, name in self.ports.by_role.items()}
        constants = {names.get(name, name): value for name, value in self.constants.items()}
        return self.model_copy(update={"ports": self.ports.model_copy(update=ports), "constants": constants})


def read_port_map(path: Path) -> PortMap:
    try:
        found = PortMap.model_validate(read_toml(path))
    except ValidationError as error:
        first = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        table = Ports if first["loc"][0] == "ports" else PortMap
        misplaced = table is Ports and first["loc"][-1] in PortMap.model_fields
        cause = {
            "extra_forbidden": "it belongs at the top of the file, above [ports]"
            if misplaced
            else f"unknown key; the keys here are {', '.join(table.model_fields)}",
            "missing": "is missing",
            "tuple_type": "it must be a list, in square brackets",
            "string_pattern_mismatch": f"{first['input']!r} is not a plain Verilog name or number",
        }.get(first["type"], first["msg"].removeprefix("Value error, "))
        raise InputError(f"{path}: {'.'.join(map(str, first['loc'][:2]))}: {cause}") from None
    for contradiction in found.contradictions():
        raise InputError(f"{path}: {contradiction}")
    if language_of(found.sources) == "vhdl":
        # VHDL's names have no case, and GHDL gives them in the lower one.
        names = {name: name.lower() for name in (*found.ports.by_role.values(), *found.constants)}
        found = found.renamed(names).model_copy(update={"top": found.top.lower()})
    return found.model_copy(update={"sources": tuple(path.parent / source for source in found.sources)})
