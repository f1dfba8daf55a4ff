"""Errors that are the user's to mend. The command line prints each as one line."""

import warnings
from typing import Literal


class FxmodelError(Exception):
    """A problem whose message names its cause."""


class InputError(FxmodelError, ValueError):
    """A scenario, file or argument that cannot be used."""


class ToolError(FxmodelError):
    """A simulator or compiler that is missing or does not work."""


class StartupError(FxmodelError):
    """The modem could not train. The command line exits with status 1, since the input was valid."""

    def __init__(self, status: Literal["no-signal", "clipping", "diverged", "poor"], cause: str) -> None:
        super().__init__(f"{status}: {cause}")
        self.status = status


class BudgetError(FxmodelError):
    """No receiver meets the budget, because of `node`. The command line exits with status 1."""

    def __init__(self, node: str, cause: str) -> None:
        super().__init__(cause)
        self.node = node


class InputWarning(UserWarning):
    """Input that can be used, but may not be what was meant."""


def warn(*messages: str) -> None:
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=3)
