"""The figures of notebook 04, on the Baroyan–Rvachev model."""

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

from epilib.plots import style

_WIDTH = 6.5  # inches: the text is still legible when a phone shrinks the figure
_GAP_LEVELS = [0, 10, 30, 60]  # %: the edges of the shades in `ridge`
_GAP_SHADES = ["#08519C", "#6BAED6", "#D6E6F4"]


def side_by_side(daily: pd.DataFrame, gaps: pd.DataFrame) -> Figure:
    """Draw two models' runs of one epidemic, above the gaps between their totals.

    Parameters
    ----------
    daily : DataFrame
        New cases by day. Its two columns are the Baroyan–Rvachev model and the delay model.
    gaps : DataFrame
        Relative gaps by day, with one column for each comparison.

    Returns
    -------
    Figure

    Examples
    --------
    >>> daily = pd.DataFrame({"Baroyan–Rvachev": [1, 2], "delay model": [1, 2]})
    >>> plt.close(side_by_side(daily, pd.DataFrame({"as derived": [0, 0]})))
    """
    figure, (upper, lower) = plt.subplots(2, sharex=True, figsize=(_WIDTH, 5.6))
    by_ages, by_delay = daily.columns
    upper.plot(daily[by_ages], color=style.ORANGE, lw=5, label=by_ages)
    upper.plot(daily[by_delay], color=style.METHOD_COLOURS["delay"], ls="--", label=by_delay)
    upper.set(title="The two runs", ylabel="new cases a day", ylim=(0, None))
    upper.legend(loc="upper right")

    for name, dashes in zip(gaps, style.DASHES, strict=False):
        lower.plot(100 * gaps[name], ls=dashes, label=name)
    lower.set(title="The gap between their totals", xlabel="day", ylabel="gap, %")
    lower.legend(loc="upper right")
    return figure


def ridge(pairs: pd.DataFrame, true_pair: tuple[float, float]) -> Figure:
    """Shade the pairs of α and λ by how well they give an epidemic's early rise.

    Parameters
    ----------
    pairs : DataFrame
        The columns `λ` and `gap, %`, indexed by α, with equally many rows for each α.
    true_pair : tuple of float
        The epidemic's own α and λ.

    Returns
    -------
    Figure

    Examples
    --------
    >>> gaps = {"λ": [0.3, 0.4, 0.1, 0.2], "gap, %": [50, 0, 50, 5]}
    >>> plt.close(ridge(pd.DataFrame(gaps, index=[0.5, 0.5, 1, 1]), true_pair=(0.5, 0.4)))
    """
    shape = (pairs.index.nunique(), -1)
    alpha = pairs.index.to_numpy().reshape(shape)
    lam = pairs["λ"].to_numpy().reshape(shape)
    gap = pairs["gap, %"].to_numpy().reshape(shape)

    figure, ax = plt.subplots(figsize=(_WIDTH, 4))
    shades = ax.contourf(alpha, lam, gap, _GAP_LEVELS, colors=_GAP_SHADES)
    figure.colorbar(shades, label="largest gap in the early totals, %")
    ax.plot(*true_pair, "o", color=style.ORANGE, mec=style.INK, label="the true pair")
    ax.set(xlabel="α, the share that is susceptible", ylabel="λ, close contacts a day")
    ax.legend(loc="upper right")
    return figure


def convergence(errors: pd.DataFrame) -> Figure:
    """Draw the error of the discrete form against the length of its step.

    Parameters
    ----------
    errors : DataFrame
        Errors in %, indexed by the step in days, with one column for each reproduction number.

    Returns
    -------
    Figure

    Examples
    --------
    >>> plt.close(convergence(pd.DataFrame({2.0: [8, 4]}, index=[1 / 2, 1 / 4])))
    """
    figure, ax = plt.subplots(figsize=(_WIDTH, 4))
    for R0, marker in zip(errors, "os^vD", strict=False):
        ax.loglog(errors[R0], marker=marker, label=f"{R0:g}")
    ax.set(xlabel="step h, in days", ylabel="error of the total on day 60, %")
    ax.set_xticks(errors.index, [f"1/{1 / step:.0f}" for step in errors.index])
    ax.xaxis.minorticks_off()
    figure.legend(
        loc="outside lower center", ncols=len(errors.columns), title="reproduction number"
    )
    return figure
