"""A bit-accurate model of a DMT receiver's front end. docs/reference/python.md describes the public names."""

import lazy_loader

# The names are listed in __init__.pyi, and load on first use so that `fxmodel --help` is quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
