"""Epidemic models, case files and forecasts: the library under the compendium's notebooks."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from epilib._moved import OldNames

if TYPE_CHECKING:
    from epilib.cases import read_cases, read_regions
    from epilib.forecasting import backtest, forecast, reproduction_number
    from epilib.inference.one_wave import fit

__version__ = "0.2.0"

__all__ = ["backtest", "fit", "forecast", "read_cases", "read_regions", "reproduction_number"]
_HOMES = {
    "backtest": "forecasting",
    "fit": "inference.one_wave",
    "forecast": "forecasting",
    "read_cases": "cases",
    "read_regions": "cases",
    "reproduction_number": "forecasting",
}

sys.meta_path.append(OldNames())


def __getattr__(name: str) -> Any:
    """Import on first use, so that the command line and the reproductions start without these."""
    if name not in _HOMES:
        raise AttributeError(f"module 'epilib' has no attribute {name!r}")
    return getattr(import_module(f"epilib.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
