"""dut.toml: a design's sources, and which of its ports does what."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, StrictInt, ValidationError, model_validator

from fxmodel.errors import InputError
from fxmodel.files.toml import read_toml

Name = Annotated[str, Field(pattern=r"^[A-Za-z_][A-Za-z0-9_]*$")]
SizedLiteral = Annotated[str, Field(pattern=r"^[0-9]+'s?[bdh][0-9a-fA-F_]+$")]
_NEEDS = {
    "in_ready": "in_valid",
    "out_ready": "out_valid",
    "coef_data": "coef_write",
    "coef_write": "coef_data",
    "coef_addr": "coef_data",
    "coef_commit": "coef_data",
    "coef_ready": "coef_data",
}


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Ports(_Table):
    clock: Name
    reset: Name | None = None
    reset_n: Name | None = None
    in_data: Name
    in_valid: Name | None = None
    in_ready: Name | None = None
    out_data: Name
    out_valid: Name | None = None
    out_ready: Name | None = None
    coef_data: Name | None = None
    coef_write: Name | None = None
    coef_addr: Name | None = None
    coef_commit: Name | None = None
    coef_ready: Name | None = None

    @property
    def by_role(self) -> dict[str, str]:
        return self.model_dump(exclude_none=True)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.reset is None) == (self.reset_n is None):
            raise ValueError("give one of reset and reset_n")
        for role, other in _NEEDS.items():
            if getattr(self, role) and not getattr(self, other):
                raise ValueError(f"{role} needs {other} too")
        if self.in_ready and not self.out_valid:
            raise ValueError("in_ready needs out_valid too")
        return self


class PortMap(_Table):
    format: Literal[1] = 1
    sources: Annotated[tuple[Path, ...], Field(min_length=1)]
    top: Name
    ports: Ports
    parameters: dict[Name, StrictInt | SizedLiteral] = {}
    constants: dict[Name, StrictInt] = {}
    """Other inputs, and the values to hold them at."""
    load: Literal["auto", "all", "half"] = "auto"
    """Which coefficients of a symmetric TEQ are written. Auto is half if coef_addr cannot reach them all."""
    reset_clears: bool = True
    """False for a design that starts from initial values, and whose reset leaves its delay line alone."""
    quiet_reset: bool = False
    """True for a design that relies on getting no input during a reset, nor on the clocks just after it."""
    reset_clocks: Annotated[StrictInt, Field(ge=1, le=1024)] = 1
    """The clocks that a reset takes to act."""
    clocks_per_sample: Annotated[StrictInt, Field(ge=1, le=4096)] = 1


def read_port_map(path: Path) -> PortMap:
    try:
        found = PortMap.model_validate(read_toml(path))
    except ValidationError as error:
        first = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        table = Ports if first["loc"][0] == "ports" else PortMap
        cause = {
            "extra_forbidden": f"unknown key; the keys here are {', '.join(table.model_fields)}",
            "missing": "is missing",
            "string_pattern_mismatch": f"{first['input']!r} is not a plain Verilog name or number",
        }.get(first["type"], first["msg"].removeprefix("Value error, "))
        raise InputError(f"{path}: {'.'.join(map(str, first['loc'][:2]))}: {cause}") from None
    if found.clocks_per_sample > 1 and not (found.ports.in_valid and found.ports.out_valid):
        raise InputError(f"{path}: clocks_per_sample needs the ports in_valid and out_valid")
    return found.model_copy(update={"sources": tuple(path.parent / source for source in found.sources)})
