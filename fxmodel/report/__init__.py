"""Plots and HTML. Loaded on first use, since matplotlib takes half a second that most jobs need not pay."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
