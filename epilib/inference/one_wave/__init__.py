"""`epilib.fit`: any paper's model, fitted to one wave of a user's series. See docs/models.md.

`fitting` checks the request. `span` cuts out the rows, and `shape` finds the wave in them. Then
`likelihood` (on the `wave_models`) or `procedures` fits it, and gives a `result`. A fit that cannot
answer raises one of the `refusals`.
"""

from epilib.inference.one_wave.fitting import fit
from epilib.inference.one_wave.refusals import (
    NoFinalSizeError,
    PeakNotPassedError,
    PoorFitError,
    SeveralWavesError,
    TooFewReportsError,
)
from epilib.inference.one_wave.result import WaveFit

__all__ = [
    "NoFinalSizeError",
    "PeakNotPassedError",
    "PoorFitError",
    "SeveralWavesError",
    "TooFewReportsError",
    "WaveFit",
    "fit",
]
