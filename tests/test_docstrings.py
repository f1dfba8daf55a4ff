"""`help()` on a public name, or on what it returns, is enough to use it."""

import dataclasses
import doctest
import inspect
import re
from enum import Enum
from functools import cached_property
from typing import get_args, get_type_hints

import pytest

import fxmodel

EXPORTED = [getattr(fxmodel, name) for name in fxmodel.__all__]


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("fxmodel.")


def members(cls):
    """Public methods and properties, without those that come from another library."""
    for owner in filter(is_ours, cls.__mro__):
        for name, member in vars(owner).items():
            callable_or_property = property | cached_property | classmethod
            if name[0] != "_" and (inspect.isfunction(member) or isinstance(member, callable_or_property)):
                yield getattr(cls, name)


def classes_in(annotation):
    if inspect.isclass(annotation) and is_ours(annotation):
        return [annotation]
    return [cls for part in get_args(annotation) for cls in classes_in(part)]


def public_classes():
    exported = list(filter(inspect.isclass, EXPORTED))
    calls = filter(inspect.isroutine, [*EXPORTED, *(each for cls in exported for each in members(cls))])
    returned = [cls for call in calls for cls in classes_in(get_type_hints(call).get("return"))]
    return list(dict.fromkeys([*exported, *returned]))


def entries(thing, *headings):
    """The names that these sections of the docstring describe."""
    sections = re.findall(rf"^(?:{'|'.join(headings)}):\n((?: .*\n?)+)", inspect.getdoc(thing), re.MULTILINE)
    return re.findall(r"^    (\w+): \S", "".join(sections), re.MULTILINE)


def parameters(call):
    return [name for name in inspect.signature(call).parameters if name != "self"]


def fields(cls):
    if issubclass(cls, Enum):
        return list(cls.__members__)
    if dataclasses.is_dataclass(cls):
        return [field.name for field in dataclasses.fields(cls) if field.name[0] != "_"]
    if hasattr(cls, "model_fields"):
        return list(cls.model_fields)
    return parameters(cls.__init__) if is_ours(cls.__init__) else []


def check_summary(thing):
    assert re.fullmatch(r"[A-Z].*\.", inspect.cleandoc(thing.__doc__ or "").partition("\n")[0]), thing


def check_call(call):
    assert sorted(entries(call, "Args")) == sorted(parameters(call)), call
    if get_type_hints(call)["return"] is not type(None):
        assert re.search(r"\AReturn |^(Returns|Yields):$", inspect.getdoc(call), re.MULTILINE), call


@pytest.mark.parametrize(
    "thing", [*filter(inspect.isfunction, EXPORTED), *public_classes()], ids=lambda thing: thing.__name__
)
def test_a_public_docstring_gives_the_arguments_the_result_and_the_errors(thing):
    check_summary(thing)
    if inspect.isfunction(thing):
        check_call(thing)
        assert entries(thing, "Raises")
    else:
        assert set(fields(thing)) <= set(entries(thing, "Args", "Attributes"))
        for member in members(thing):
            check_summary(member)
            if inspect.isroutine(member) and not isinstance(member, cached_property):
                check_call(member)
    assert set(entries(thing, "Raises")) <= set(fxmodel.__all__)
    runner = doctest.DocTestRunner()
    for example in doctest.DocTestFinder(recurse=False).find(thing):
        assert not runner.run(example).failed
