"""Quantile forecasts of weekly cases, their scores, and the back-test. See docs/forecasting.md."""

from epilib._moved import old_names
from epilib.forecasting.backtesting import Backtest, backtest
from epilib.forecasting.forecasts import ALL_MODELS, MODELS, forecast
from epilib.forecasting.repair import ForecastWarning
from epilib.forecasting.reproduction import reproduction_number

__getattr__ = old_names(__name__)

__all__ = [
    "ALL_MODELS",
    "MODELS",
    "Backtest",
    "ForecastWarning",
    "backtest",
    "forecast",
    "reproduction_number",
]
