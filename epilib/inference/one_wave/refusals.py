"""Why `epilib.fit` cannot answer. Each reason is a `FitError` with its facts as fields."""

import pandas as pd

from epilib.models.checks import FitError

MOST_WAVES_NAMED = 4

Dates = tuple[pd.Timestamp, pd.Timestamp]


class SeveralWavesError(FitError):
    """The span holds several waves. `spans` has the (start, end) that isolates each, in order."""

    def __init__(self, spans: list[Dates]) -> None:
        super().__init__(spans)
        self.spans = spans

    def __str__(self) -> str:
        choices = [f'start="{start:%Y-%m-%d}", end="{end:%Y-%m-%d}"' for start, end in self.spans]
        named = "; or ".join(choices[:MOST_WAVES_NAMED])
        others = " The error's `spans` lists them all." if len(choices) > MOST_WAVES_NAMED else ""
        return (
            f"The span holds several waves ({len(choices)}), and the model describes one. "
            f"To isolate one, pass {named}.{others}"
        )


class PeakNotPassedError(FitError):
    """The reports up to the date `end` do not show that new cases have peaked."""

    def __init__(self, end: pd.Timestamp) -> None:
        super().__init__(end)
        self.end = end

    def __str__(self) -> str:
        return (
            f"The peak has not passed by {self.end:%Y-%m-%d}, as far as the reports show, so the "
            "final size has no upper bound. Fit again when new cases have fallen for some weeks. "
            "For the next few weeks, use epilib.forecast."
        )


class NoFinalSizeError(FitError):
    """The reports have peaked, but the fit of this `model` does not bring the wave to an end."""

    def __init__(self, model: str, reason: str) -> None:
        super().__init__(model, reason)
        self.model = model
        self.reason = reason

    def __str__(self) -> str:
        return (
            f"The {self.model} model gives no final size: {self.reason}. "
            "Try a later end, or another model or method."
        )


class PoorFitError(FitError):
    """The best fit of this `model` puts the share `misplaced` of the cases in the wrong weeks."""

    def __init__(self, model: str, misplaced: float) -> None:
        super().__init__(model, misplaced)
        self.model = model
        self.misplaced = misplaced

    def __str__(self) -> str:
        return (
            f"The {self.model} model does not describe this wave: its best fit puts "
            f"{self.misplaced:.0%} of the cases in the wrong weeks. Check that its settings suit "
            "the disease and the place, or try another model."
        )


class TooFewReportsError(FitError):
    """The span has `found` of something (`what`), where the fit has to have `needed`."""

    def __init__(self, what: str, found: int, needed: int) -> None:
        super().__init__(what, found, needed)
        self.what = what
        self.found = found
        self.needed = needed

    def __str__(self) -> str:
        return (
            f"The fit needs {self.needed} {self.what} or more, and the span has {self.found}. "
            "Widen it (start, end or window), or wait for more reports."
        )
