"""Quantile forecasts of weekly cases, their scores, and the back-test. See docs/forecasting.md."""

from epilib.forecasting.backtesting import Backtest, backtest
from epilib.forecasting.forecasts import MODELS, forecast
from epilib.forecasting.repair import ForecastWarning

__all__ = ["MODELS", "Backtest", "ForecastWarning", "backtest", "forecast"]
