"""How far a forecast of a running total missed."""

from typing import Any


def error_of_cases_added(forecast: Any, reported: Any, known: Any) -> Any:
    """The forecast's miss, as a share of the cases that were reported after it was made.

    An error relative to the whole total flatters a forecast, because most of that total was
    already known. On this measure, a forecast of no more cases scores −1.

    Parameters
    ----------
    forecast : float, array or Series
        The running total that was forecast for a later date.
    reported : float, array or Series
        The running total that was reported on that date.
    known : float, array or Series
        The running total that was reported on the day of the forecast.

    Returns
    -------
    float, array or Series
        (forecast − reported) / (reported − known), which is negative for a forecast too low.

    Examples
    --------
    >>> error_of_cases_added(forecast=1150, reported=1200, known=1000)
    -0.25
    """
    return (forecast - reported) / (reported - known)
