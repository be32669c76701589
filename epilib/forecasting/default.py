"""The default forecast."""

from epilib.forecasting.covid2020 import MAX_WEEKS, covid2020

__all__ = ["MAX_WEEKS", "default"]

default = covid2020
