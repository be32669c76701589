"""The forecasts that are learnt from examples: the default, and `covid2020`."""
