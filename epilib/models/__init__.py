"""One file a model: arrays in, arrays out, no files and no plots."""

from epilib.models.checks import Array, FitError

__all__ = ["Array", "FitError"]
