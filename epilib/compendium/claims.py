"""From a rule's outcome to a verdict. No verdict is ever typed in."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

VERDICTS = {
    "reproduced": "The rule holds; where the paper leaves settings open, on 80% or more of them.",
    "sensitive": "It holds on 5% to 80% of the settings that the paper allows.",
    "misprint": "It fails as transcribed, and holds after one small correction that the paper "
    "itself supports.",
    "not reproduced": "It fails, or holds on under 5% of the settings.",
    "not testable": "Fewer than ten valid fits stand behind a claim about many countries.",
}
REPRODUCED_SHARE = 0.8  # of a grid's settings, on which the rule must hold
SENSITIVE_SHARE = 0.05
FEWEST_VALID_FITS = 10  # behind a claim about many countries
EDGE_NOTE = " One setting could tip the verdict."
ADDED_COLUMNS = ("turns_on", "measure")  # a claims.csv from an earlier release may lack these


@dataclass(frozen=True)
class Claim:
    """One row of claims.csv."""

    id: str
    notebook: str
    source: str
    claim: str
    printed: str
    recomputed: float | None
    rule: str
    share: float | None
    verdict: str
    note: str
    turns_on: str = ""
    measure: str = ""  # what `recomputed` is, with its unit


@dataclass(frozen=True)
class Finding:
    """One row of findings.csv: a finding of our own, beside a control that could refute it."""

    id: str
    notebook: str
    finding: str
    measure: str
    value: float
    control: str
    control_value: float
    holds: bool


def judge(
    holds: ArrayLike, holds_if_corrected: bool = False, valid_fits: int | None = None
) -> tuple[str, float | None]:
    """Turn a rule's outcome into a verdict.

    Parameters
    ----------
    holds : bool or array of bool
        Whether the rule holds; for a grid, one entry for each setting.
    holds_if_corrected : bool
        Whether it holds after one small correction that the paper itself supports.
    valid_fits : int, optional
        For a claim about many countries, the number of valid fits behind it.

    Returns
    -------
    verdict : str
        One of `VERDICTS`.
    share : float or None
        The share of the grid on which the rule holds, or None if there is no grid.

    Examples
    --------
    >>> judge([True, True, False, False])
    ('sensitive', 0.5)
    """
    outcomes = np.asarray(holds)
    if outcomes.dtype != bool or not outcomes.size:
        raise ValueError("holds must be True or False, or one of them for each setting of a grid")
    share = float(outcomes.mean())
    if valid_fits is not None and valid_fits < FEWEST_VALID_FITS:
        verdict = "not testable"
    elif share >= REPRODUCED_SHARE:
        verdict = "reproduced"
    elif share >= SENSITIVE_SHARE:
        verdict = "sensitive"
    else:
        verdict = "misprint" if holds_if_corrected else "not reproduced"
    return verdict, share if outcomes.ndim else None


def on_the_edge(holds: ArrayLike) -> bool:
    """Would the verdict change if the rule held on one setting more, or one fewer?"""
    count = np.count_nonzero(holds)
    settings = np.arange(np.size(holds))
    with_one_fewer, _ = judge(settings < count - 1)
    with_one_more, _ = judge(settings < count + 1)
    return with_one_fewer != with_one_more
