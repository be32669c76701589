"""What a release offered and the project no longer uses, kept for the programs that do."""

from epilib.plots.style import METHOD_COLOURS


class _SevenListedColours(dict[str, str]):
    """`style.COLOUR`, which the plain dict `style.METHOD_COLOURS` replaces.

    The first release's notebooks pair its keys with exactly seven markers, and the second's look
    up two more methods in it. So it lists seven, while `[]`, `in` and `get` know them all.
    """

    def __missing__(self, method: str) -> str:
        return METHOD_COLOURS[method]

    def __contains__(self, method: object) -> bool:
        return super().__contains__(method) or method in METHOD_COLOURS

    def get(self, method: str, default: object = None) -> object:  # type: ignore[override]
        return self[method] if method in self else default  # noqa: SIM401


_FIRST_METHODS = ("default", "baseline", "sir", "delay", "exponents", "logistic", "richards")
COLOUR = _SevenListedColours({method: METHOD_COLOURS[method] for method in _FIRST_METHODS})


def prepare(models: object, histories: object) -> None:
    """`default.prepare`, which only saved time. `Forecaster.quantiles` takes many series."""
