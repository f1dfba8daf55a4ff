"""A row is a few words that a kernel holds in one SIMD register. Its operators act on each word.

Left to itself the compiler vectorises only long, simple loops, and keeps nothing in registers between them.
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

_FEATURES = get_host_cpu_features() if (_asked := vars(config)["CPU_FEATURES"]) is None else _asked
ROW = 16 if "+avx512f" in _FEATURES else 8
"""The words in a row. No result depends on it."""

Row = Any
_instruction: Callable[[Any], Callable[..., Any]] = intrinsic
"""What it wraps gives the types of a call, and a function that generates the call's code."""
_INDEX = ir.IntType(32)


class _RowType(types.Type):
    def __init__(self, bits: int) -> None:
        self.bits = bits
        super().__init__(f"row of int{bits}")


def _vector(bits: int) -> Any:
    return ir.VectorType(ir.IntType(bits), ROW)


@register_model(_RowType)
class _RowModel(models.PrimitiveModel):
    def __init__(self, manager: Any, row: _RowType) -> None:
        super().__init__(manager, row, _vector(row.bits))  # type: ignore[no-untyped-call]


def _shuffled(code: Any, a: Any, b: Any, places: list[int]) -> Any:
    return code.shuffle_vector(a, b, ir.VectorType(_INDEX, len(places))(places))


def like(code: Any, value: Any, model: Any) -> Any:
    """Code that gives a word or a row the width of `model`, and repeats a word if that is a row."""
    if isinstance(model, ir.VectorType) and not isinstance(value.type, ir.VectorType):
        first = code.insert_element(model(None), like(code, value, model.element), _INDEX(0))
        return _shuffled(code, first, first, [0] * model.count)
    have, want = (getattr(kind, "element", kind).width for kind in (value.type, model))
    return code.trunc(value, model) if have > want else code.sext(value, model)


def _half(code: Any, words: Any, upper: bool) -> Any:
    """Of words of 64 bits, with its sign."""
    return code.ashr(words if upper else code.shl(words, words.type(32)), words.type(32))


def _place(context: Any, code: Any, kind: Any, array: Any, index: Any) -> Any:
    start = code.gep(context.make_array(kind)(context, code, array).data, [index])
    return code.bitcast(start, _vector(kind.dtype.bitwidth).as_pointer())


def _load(context: Any, code: Any, kind: Any, array: Any, index: Any) -> Any:
    return code.load(_place(context, code, kind, array, index), align=1)


def _store(context: Any, code: Any, kind: Any, array: Any, index: Any, row: Any) -> None:
    row = like(code, row, _vector(kind.dtype.bitwidth))
    code.store(row, _place(context, code, kind, array, index), align=1)


@_instruction
def row_at(typing: Any, array: Any, index: Any) -> Any:
    """The words from a flat index on. Nothing checks the bounds."""
    signature = _RowType(array.dtype.bitwidth)(array, types.intp)
    return signature, lambda context, code, _, values: _load(context, code, array, *values)


@_instruction
def put_row(typing: Any, array: Any, index: Any, row: Any) -> Any:
    def generate(context: Any, code: Any, signature: Any, values: Any) -> None:
        _store(context, code, array, *values)

    return types.none(array, types.intp, row), generate


@_instruction
def fetch_soon(typing: Any, array: Any, index: Any) -> Any:
    """Starts to bring a flat index into the cache. One that is out of bounds does no harm."""

    def generate(context: Any, code: Any, signature: Any, values: Any) -> None:
        place = code.bitcast(_place(context, code, array, *values), ir.IntType(8).as_pointer())
        kind = ir.FunctionType(ir.VoidType(), [place.type, *[_INDEX] * 3])
        to_read_data = _INDEX(0), _INDEX(2), _INDEX(1)
        code.call(code.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind), [place, *to_read_data])

    return types.none(array, types.intp), generate


@_instruction
def row_of(typing: Any, word: Any) -> Any:
    signature = _RowType(word.bitwidth)(word)
    return signature, lambda context, code, _, values: like(code, values[0], _vector(word.bitwidth))


@_instruction
def magnitude(typing: Any, row: Any) -> Any:
    def generate(context: Any, code: Any, signature: Any, values: Any) -> Any:
        (x,) = values
        return code.select(code.icmp_signed("<", x, x.type(0)), code.neg(x), x)

    return row(row), generate


@_instruction
def turned_floor(typing: Any, re: Any, im: Any, cos: Any, sin: Any, shift: Any) -> Any:
    """The parts of (re + j im)(cos + j sin) >> shift, from products of 64 bits. All but `shift` are rows."""
    pairs = ir.VectorType(ir.IntType(64), ROW // 2)

    def generate(context: Any, code: Any, signature: Any, values: Any) -> Any:
        def product(a: Any, b: Any, c: Any, d: Any) -> list[Any]:
            return [code.sub(code.mul(a, c), code.mul(b, d)), code.add(code.mul(a, d), code.mul(b, c))]

        def half(row: Any, odd: bool) -> Any:
            return _half(code, code.bitcast(row, pairs), odd)

        def joined(even: Any, odd: Any) -> Any:
            places = like(code, values[4], pairs)
            halves = code.lshr(even, places), code.shl(odd, code.sub(pairs(32), places))
            rows = [code.bitcast(each, _vector(32)) for each in halves]
            return _shuffled(code, rows[0], rows[1], [n + n % 2 * ROW for n in range(ROW)])

        if re.bits == 64:
            parts = [code.ashr(part, like(code, values[4], part.type)) for part in product(*values[:4])]
        else:
            # x86 multiplies the even words and the odd ones apart. A twiddle's row repeats one word.
            twiddle = [half(row, False) for row in values[2:4]]
            halves = (product(*(half(row, odd) for row in values[:2]), *twiddle) for odd in (False, True))
            parts = list(map(joined, *halves))
        return context.make_tuple(code, signature.return_type, parts)

    return types.UniTuple(re, 2)(re, im, cos, sin, shift), generate


@_instruction
def products_of_halves(typing: Any, row: Any, word: Any) -> Any:
    """Each word holds two signed numbers. Those of `row` times those of `word` are added together."""
    halves, wide = (ir.VectorType(ir.IntType(bits), 2 * ROW) for bits in (row.bits // 2, row.bits))

    def generate(context: Any, code: Any, signature: Any, values: Any) -> Any:
        a, b = values[0], like(code, values[1], values[0].type)
        # Each form is the one that the compiler knows an instruction for.
        if row.bits == 64:
            low, high = (code.mul(_half(code, a, upper), _half(code, b, upper)) for upper in (False, True))
        else:
            both = code.mul(*(code.sext(code.bitcast(each, halves), wide) for each in (a, b)))
            low, high = (_shuffled(code, both, both, [*range(first, 2 * ROW, 2)]) for first in (0, 1))
        return code.add(low, high)

    return row(row, word), generate


@_instruction
def merged(typing: Any, row: Any) -> Any:
    """The OR of its words."""

    def generate(context: Any, code: Any, signature: Any, values: Any) -> Any:
        words = (code.extract_element(values[0], _INDEX(place)) for place in range(ROW))
        return like(code, reduce(code.or_, words), ir.IntType(64))

    return types.int64(row), generate


@_instruction
def transpose(typing: Any, source: Any, start: Any, step: Any, target: Any, to: Any, to_step: Any) -> Any:
    """Copies a square of ROW rows, each `step` after the last, so that its rows become columns."""
    bits, half = min(source.dtype.bitwidth, target.dtype.bitwidth), ROW // 2

    def generate(context: Any, code: Any, signature: Any, values: Any) -> None:
        def starts(first: Any, step: Any) -> list[Any]:
            return [code.add(first, code.mul(step, step.type(n))) for n in range(ROW)]

        loaded = (_load(context, code, source, values[0], at) for at in starts(*values[1:3]))
        rows = [like(code, row, _vector(bits)) for row in loaded]
        # Each perfect shuffle turns the bits of a word's row and column by one place.
        zips = [[first + n // 2 + n % 2 * ROW for n in range(ROW)] for first in (0, half)]
        for _ in range(half.bit_length()):
            rows = [_shuffled(code, rows[n], rows[n + half], zip_) for n in range(half) for zip_ in zips]
        for at, row in zip(starts(*values[4:]), rows, strict=True):
            _store(context, code, target, values[3], at, row)

    return types.none(source, types.intp, types.intp, target, types.intp, types.intp), generate


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    @type_callable(operation)
    def result(context: Any) -> Any:
        return lambda a, b: a if isinstance(a, _RowType) else None

    def generate(context: Any, code: Any, signature: Any, values: Any) -> Any:
        return getattr(code, instruction)(values[0], like(code, values[1], values[0].type))

    lower_builtin(operation, _RowType, types.Any)(generate)


for _name in ("add", "sub", "mul", "and_", "or_"):
    _define(getattr(operator, _name), _name)
_define(operator.lshift, "shl")
_define(operator.rshift, "ashr")
