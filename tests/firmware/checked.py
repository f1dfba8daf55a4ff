"""A copy of the firmware in which every operation is checked against a 32-bit processor's words."""

import ast
import operator
import sys
from collections import Counter
from importlib import abc, util
from pathlib import Path

import numpy as np

import fxmodel.firmware

COPY = "checked_firmware"
COUNTS = Counter()
_GROWING = {"Add": operator.add, "Sub": operator.sub, "Mult": operator.mul, "LShift": lambda a, b: a * 2.0**b}
_OTHERS = {"FloorDiv": operator.floordiv, "Mod": operator.mod, "RShift": operator.rshift}
_OTHERS |= {"BitAnd": operator.and_, "BitOr": operator.or_, "BitXor": operator.xor}


def require_fit(value, bits, what):
    low, high = (np.min(value), np.max(value)) if np.size(value) else (0, 0)
    assert -(2 ** (bits - 1)) <= low and high < 2 ** (bits - 1), f"{what} needs more than {bits} bits"


def whole(value):
    kind = value.dtype.kind if isinstance(value, np.ndarray | np.generic) else type(value).__name__
    assert kind not in ("f", "c", "O", "float", "complex", "Fraction"), f"a value is of the kind {kind}"
    return value


def operate(name, a, b):
    assert name in _GROWING | _OTHERS, f"the operator {name} is not an integer one"
    if isinstance(a, list | tuple | str):
        return operator.mul(a, b) if name == "Mult" else a + b
    result = whole((operator.lshift if name == "LShift" else (_GROWING | _OTHERS)[name])(a, b))
    if name == "Mult":
        require_fit(a, 32, "a factor"), require_fit(b, 32, "a factor")
        COUNTS["array" if isinstance(result, np.ndarray | np.generic) else "scalar"] += np.size(result)
    if name.endswith("Shift"):
        assert 0 <= np.min(b) <= np.max(b) < 64, "a shift is negative or too long"
    if name in _GROWING:
        # NumPy would wrap in silence, so the size is worked out again.
        bits = 8 * result.itemsize if isinstance(result, np.ndarray | np.generic) else 64
        require_fit(_GROWING[name](np.asarray(a, float), np.asarray(b, float)), bits, f"the result of {name}")
    return result


def stored(array, value):
    if isinstance(array, np.ndarray):
        require_fit(whole(np.asarray(value)), 8 * array.itemsize + (array.dtype.kind == "u"), "a stored word")
    return value


def in_place(name, old, value):
    stored(old, operate(name, old, value))
    return value


def summed(array, **options):
    require_fit(array.astype(float).sum(**options), 64, "a sum")
    return array.sum(**options)


def _call(name, *arguments, keywords=()):
    return ast.Call(ast.Name(f"_{name}", ast.Load()), list(arguments), list(keywords))


class _Checker(ast.NodeTransformer):
    def visit_arg(self, node):
        return node

    def visit_AnnAssign(self, node):
        return node

    def visit_Constant(self, node):
        whole(node.value)
        return node

    def visit_BinOp(self, node):
        self.generic_visit(node)
        return _call("operate", ast.Constant(type(node.op).__name__), node.left, node.right)

    def visit_AugAssign(self, node):
        old = ast.parse(ast.unparse(node.target), mode="eval").body
        node.value = _call("in_place", ast.Constant(type(node.op).__name__), old, self.visit(node.value))
        return node

    def visit_Assign(self, node):
        self.generic_visit(node)
        (target,) = node.targets[-1:]
        if isinstance(target, ast.Tuple) and isinstance(target.elts[0], ast.Subscript):
            node.value = _call("stored_first", target.elts[0].value, node.value)
        elif isinstance(target, ast.Subscript):
            node.value = _call("stored", target.value, node.value)
        return node

    def visit_Call(self, node):
        self.generic_visit(node)
        if isinstance(node.func, ast.Attribute) and node.func.attr == "sum":
            return _call("summed", node.func.value, keywords=node.keywords)
        return _call("whole", node)


def run_checked(source, namespace, name="<firmware>"):
    helpers = {f"_{f.__name__}": f for f in (operate, in_place, stored, summed, whole)}
    namespace |= helpers | {"_stored_first": lambda array, values: (stored(array, values[0]), *values[1:])}
    tree = _Checker().visit(ast.parse(source.replace("fxmodel.firmware", COPY)))
    exec(compile(ast.fix_missing_locations(tree), name, "exec"), namespace)


class _Finder(abc.MetaPathFinder, abc.Loader):
    def find_spec(self, name, path, target=None):
        return util.spec_from_loader(name, self, is_package=name == COPY) if name.startswith(COPY) else None

    def exec_module(self, module):
        path = Path(fxmodel.firmware.__file__).with_stem(module.__name__.partition(".")[2] or "__init__")
        run_checked(path.read_text(), vars(module), str(path))


sys.meta_path.append(_Finder())
