"""The papers' equations and their own fitting procedures, one file for each model.

Arrays go in and arrays come out. Nothing here reads a file or draws a figure.
"""

from epilib._moved import old_names
from epilib.models.baroyan_rvachev import BaroyanRvachev
from epilib.models.checks import Array, FitError
from epilib.models.delay import Delay, fit_delay
from epilib.models.exponents import Exponents, nine_steps
from epilib.models.richards import Richards
from epilib.models.seihdr import SEIHDR
from epilib.models.sir import SIR
from epilib.models.smoother import smooth

__getattr__ = old_names(__name__)

__all__ = [
    "SEIHDR",
    "SIR",
    "Array",
    "BaroyanRvachev",
    "Delay",
    "Exponents",
    "FitError",
    "Richards",
    "fit_delay",
    "nine_steps",
    "smooth",
]
