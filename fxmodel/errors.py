"""Errors that are the user's to mend. The command line prints each as one line."""

import warnings
from typing import Literal


class FxmodelError(Exception):
    """The base of every error that fxmodel raises on purpose. Its message names the cause."""


class InputError(FxmodelError, ValueError):
    """A scenario, a file or an argument cannot be used. The command line exits with status 2."""


class ToolError(FxmodelError):
    """A simulator, a compiler, a synthesis tool or a cluster is missing or does not work."""


Status = Literal["no-signal", "clipping", "diverged", "poor", "stalled", "wrong-core", "mismatch"]


class StartupError(FxmodelError):
    """The modem could not train. The command line exits with status 1, since the input was valid.

    Args:
        status: The kind of failure, such as "no-signal". docs/guide/startup.md lists them. It is kept as the
            attribute `status`.
        cause: The rest of the message, which says what went wrong.
        details: More attributes. A "mismatch" of the Verilog has the `symbol` and the `register`.
    """

    def __init__(self, status: Status, cause: str, **details: object) -> None:
        super().__init__(f"{status}: {cause}")
        self.status = status
        vars(self).update(details)


class BudgetError(FxmodelError):
    """No receiver meets the bit-rate budget. The command line exits with status 1.

    Args:
        node: The node that loses the most, such as "adc", or "clipping". It is kept as the attribute `node`.
        cause: The message.
    """

    def __init__(self, node: str, cause: str) -> None:
        super().__init__(cause)
        self.node = node


class DesignError(FxmodelError):
    """The integer solver's word cannot hold the design. The command line exits with status 1.

    Args:
        cause: The message.
        solver: The value of `teq.solver`. It is kept as the attribute `solver`.
        design_bits: The value of `bits.design`. It is kept as the attribute `design_bits`.
    """

    def __init__(self, cause: str, solver: str, design_bits: int) -> None:
        super().__init__(cause)
        self.solver, self.design_bits = solver, design_bits


class InputWarning(UserWarning):
    """The input can be used, but it may not be what was meant."""


def warn(*messages: str) -> None:
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=3)
