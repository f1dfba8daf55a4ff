"""The variables of the text that Octave's `save` writes. A long one is read a block at a time."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fxmodel.errors import InputError
from fxmodel.files.read.variables import Variable, Variables
from fxmodel.files.read.words import Word, reals
from fxmodel.files.text import read_lines

_BLOCK_ROWS = 1 << 14
_KEYWORD = re.compile(r"\s*[#%]\s*(name|type|rows|columns|ndims):\s*(.*?)\s*$")
_NUMERIC = re.compile(
    r"(?:global )?(?:(?:float |u?int\d+ )?(?:complex )?(scalar|matrix)|(?:double_)?(range))"
)


@dataclass
class _Entry:
    path: Path
    line: int
    """Of its name."""
    end: int | None = None
    keywords: dict[str, str] = field(default_factory=dict)

    @property
    def where(self) -> str:
        return f"{self.path}, line {self.line}: {self.keywords['name']}"

    def words(self) -> Iterator[Word]:
        for number, line in islice(enumerate(read_lines(self.path, None), start=1), self.line, self.end):
            yield from ((number, word) for word in line.partition("#")[0].partition("%")[0].split())

    def _count(self, text: str) -> int:
        if not re.fullmatch(r"[0-9]{1,15}", text):
            raise InputError(f"{self.where} does not state its rows and columns")
        return int(text)

    def _numbers(self, words: list[Word]) -> NDArray[Any]:
        if "complex" not in self.keywords["type"]:
            return np.array(reals(self.path, words))
        parts = [(number, (word.strip("()") + ",0").split(",")[:2]) for number, word in words]
        return np.array(reals(self.path, [(n, part) for n, pair in parts for part in pair])).view(
            np.complex128
        )

    def matrix(self, scalar: bool) -> Variable:
        # With ndims, the sizes come first and the values go down the columns.
        axes = self._count(self.keywords.get("ndims", "0"))
        sizes = [word for _, word in islice(self.words(), axes)] if axes else None
        stated = sizes or [self.keywords.get("rows", ""), self.keywords.get("columns", "")]
        shape = (1, 1) if scalar else tuple(map(self._count, stated))
        size = math.prod(shape)
        width = 1 if max(shape) == size else shape[1]
        whole = bool(axes) and max(shape) != size

        def blocks() -> Iterator[NDArray[Any]]:
            words, count = islice(self.words(), axes, None), 0
            while block := list(islice(words, min(size if whole else _BLOCK_ROWS * width, size - count))):
                count += len(block)
                if count < size and len(block) < (size if whole else _BLOCK_ROWS * width):
                    break
                if count == size and (extra := sum(1 for _ in words)):
                    count += extra
                    break
                values = self._numbers(block)
                yield values.reshape(shape, order="F") if whole else values.reshape(-1, width)
            if count != size:
                raise InputError(
                    f"{self.where} is stated as {' by '.join(map(str, shape))}, and has {count} values"
                )

        return Variable(shape, blocks, streamed=not whole)

    def progression(self) -> Variable:
        numbers = reals(self.path, list(islice(self.words(), 5)))
        if len(numbers) not in (3, 4) or not numbers[2] or any(numbers[3:]):
            raise InputError(f"{self.where} needs a base, a limit and an increment")
        base, limit, step = numbers[:3]
        size = math.floor(min(max((limit - base) / step + 1e-6, -1), 1e15)) + 1

        def blocks() -> Iterator[NDArray[Any]]:
            for first in range(0, size, _BLOCK_ROWS):
                yield base + step * np.arange(first, min(first + _BLOCK_ROWS, size))[:, None]

        return Variable((1, size), blocks)


def octave_variables(path: Path) -> Variables:
    """A struct's fields count as variables."""
    entries = list[_Entry]()
    for number, line in enumerate(read_lines(path, None), start=1):
        if found := _KEYWORD.match(line):
            if found[1] == "name":
                if entries:
                    entries[-1].end = number - 1
                entries.append(_Entry(path, number))
            if entries:
                entries[-1].keywords.setdefault(found[1], found[2])
    variables: dict[str, Variable] = {}
    for entry in entries:
        name, kind = entry.keywords["name"], _NUMERIC.fullmatch(entry.keywords.get("type", ""))
        if kind and name.isidentifier():
            if name in variables:
                raise InputError(f"{entry.where} is given twice; save only one")
            variables[name] = entry.progression() if kind[2] else entry.matrix(kind[1] == "scalar")
    return variables
