"""For the notebooks' section "On your data": load a series, and find its first wave."""

import os
from contextlib import suppress

import pandas as pd

import epilib
from epilib.datasets import pinned
from epilib.inference.one_wave import shape
from epilib.inference.one_wave.span import DAY, Span
from epilib.inference.series import check_series

FEWEST_CASES = 200  # a smaller cluster is passed over, if a larger wave follows


def load(country: str | None, file: str | os.PathLike[str] | None = None) -> pd.Series:
    """The running totals of a pinned country, or of a file.

    Parameters
    ----------
    country : str or None
        The pinned country, or the region to read from a `file` that has several. A file of one
        region is read whatever `country` says.
    file : path, optional
        A file that `epilib.read_cases` can read. Only then is the reader imported.

    Returns
    -------
    Series
        Named after the country or region.

    Examples
    --------
    >>> int(load("Poland")["2020-05-31"])
    23786
    """
    if not file:
        return pinned.country(country or "")
    try:
        whole_file = epilib.read_cases(file)
    except ValueError:
        if not country:
            raise
        return epilib.read_cases(file, country)
    if country and whole_file.attrs["line_list"]:  # its patients may be of several regions
        with suppress(ValueError):
            return epilib.read_cases(file, country)
    return whole_file


def first_span(
    cases: pd.Series, days_after_peak: int | None = None
) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The `start` and `end` of a series' first wave, for `epilib.fit`. This uses hindsight.

    Parameters
    ----------
    cases : Series
        Running totals by date.
    days_after_peak : int, optional
        End this long after the peak, if that comes before the trough.

    Returns
    -------
    start, end : Timestamp
        The wave ends at the trough before the next one, or with the series.

    Examples
    --------
    >>> start, end = first_span(load("Italy"))
    >>> f"{start:%B %Y} to {end:%B %Y}"
    'January 2020 to July 2020'
    """
    checked = check_series(cases)
    whole = Span(pd.Series(checked.totals, pd.DatetimeIndex(checked.dates)))
    if not len(whole.counts):
        return whole.start, whole.end
    waves = shape.split_into_waves(whole, any_height=True)
    wave = next((wave for wave in waves if wave.counts.sum() >= FEWEST_CASES), waves[0])
    if days_after_peak is None:
        return wave.start, wave.end
    peak = wave.reported.index[0] + round(shape.peak_day(wave)) * DAY
    return wave.start, min(wave.end, peak + days_after_peak * DAY)
