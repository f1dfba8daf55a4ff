"""Errors that are the user's to mend. The command line prints them and exits with status 2."""


class FxmodelError(Exception):
    """A problem whose message names its cause."""


class InputError(FxmodelError, ValueError):
    """A scenario, file or argument that cannot be used."""


class ToolError(FxmodelError):
    """A simulator or compiler that is missing or does not work."""
