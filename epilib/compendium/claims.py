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
    """The verdict, and the share if `holds` has an outcome for each setting of a grid."""
    outcomes = np.asarray(holds)
    if outcomes.dtype != bool or not outcomes.size:
        raise ValueError("holds must be True or False, or one of them for each setting of a grid")
    share = float(outcomes.mean())
    if valid_fits is not None and valid_fits < 10:
        verdict = "not testable"
    elif share >= 0.8:
        verdict = "reproduced"
    elif share >= 0.05:
        verdict = "sensitive"
    else:
        verdict = "misprint" if holds_if_corrected else "not reproduced"
    return verdict, share if outcomes.ndim else None


def on_the_edge(holds: ArrayLike) -> bool:
    """Would the verdict change if the rule held on one setting more, or one fewer?"""
    count, settings = np.count_nonzero(holds), np.arange(np.size(holds))
    return judge(settings < count - 1)[0] != judge(settings < count + 1)[0]
