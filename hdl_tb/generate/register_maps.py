"""A SystemRDL description, as the templates want it."""

from dataclasses import dataclass
from pathlib import Path

from systemrdl.compiler import RDLCompiler
from systemrdl.node import FieldNode, RegNode
from systemrdl.rdltypes.builtin_enums import OnWriteType

from fxmodel.errors import InputError
from fxmodel.hardware.registers import Field, Kind, Register


@dataclass(frozen=True)
class Described(Register):
    about: tuple[str, ...] = ()
    """For each field."""
    shown: bool = True
    """Whether the logic can read it too."""

    @property
    def plain(self) -> bool:
        """Whether it is one number, with no named fields."""
        return list(self.fields) == ["value"]

    @property
    def access(self) -> str:
        words = ["read"] * self.readable + ["write"] * self.writable
        return ", ".join(words) + " 1 to clear" * (self.kind == "sticky")

    @property
    def parts(self) -> list[tuple[str, str, Field, str]]:
        """Each field's name, the name of its Verilog port, its place and its meaning."""
        return [
            (name, self.name.lower() + f"_{name}" * (not self.plain), field, about)
            for (name, field), about in zip(self.fields.items(), self.about, strict=True)
        ]


def _kind(field: FieldNode) -> Kind:
    if field.external:
        return "external"
    if field.get_property("singlepulse"):
        return "pulse"
    if field.get_property("stickybit") and field.get_property("onwrite") is OnWriteType.woclr:
        return "sticky"
    if not field.is_sw_writable:
        return "status" if field.is_hw_writable else "constant"
    if field.is_hw_writable or field.get_property("onwrite"):
        raise InputError(f"{field.get_path()}: the decoder has no logic for such a field")
    return "stored"


def _described(node: RegNode) -> Described:
    nodes, count = list(node.fields()), (node.array_dimensions or [1])[0]
    if len(kinds := {(_kind(f), f.is_sw_readable, f.is_sw_writable) for f in nodes}) > 1:
        raise InputError(f"{node.get_path()}: the fields of a register must be of one kind")
    if count > 1 and (not node.external or count.bit_count() > 1 or node.raw_address_offset % (4 * count)):
        raise InputError(f"{node.get_path()}: an array must be external, a power of two long, and aligned")
    kind, readable, writable = kinds.pop()
    fields = {
        f.inst_name: Field(f.lsb, f.width, bool(f.get_property("is_signed")), f.get_property("reset") or 0)  # type: ignore[arg-type]
        for f in nodes
    }
    about = tuple(field.get_property("desc") or "" for field in nodes)
    return Described(
        node.inst_name,
        node.raw_address_offset,
        kind,
        fields,
        count,
        readable,
        writable,
        about,
        nodes[0].is_hw_readable,
    )


def read_map(path: Path) -> list[Described]:
    compiler = RDLCompiler()
    compiler.compile_file(str(path))
    return [_described(node) for node in compiler.elaborate().top.registers()]
