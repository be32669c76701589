"""One file a model: arrays in, arrays out, no files and no plots."""

from epilib.models._checks import FitError

__all__ = ["FitError"]
