"""Notebook 07 on a user's file: the series that it takes, and the run that writes its page."""

import json
import re
import tempfile
import warnings
from contextlib import closing
from datetime import date as Date
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from epilib.cases import pinned, read_cases
from epilib.compendium import CompendiumError, store
from epilib.compendium.processes import Job, execute
from epilib.forecasting import forecast

NOTEBOOK = "07_your_outbreak"
EXAMPLE = "India", "2021-06-19"  # one clear wave, from a year that the default never learned on
BANDS = {0.5: "median", 0.25: "25%", 0.75: "75%", 0.025: "2.5%", 0.975: "97.5%"}


class Outbreak(NamedTuple):
    """The whole series, the part up to the forecast date, its forecast, and what was repaired."""

    cases: pd.Series
    known: pd.Series
    forecast: pd.DataFrame
    repairs: list[str]


def load(file: str | None, region: str | None, date: str | None, **options: Any) -> Outbreak:
    """Read the file, or else the pinned data, and forecast it. `options` are `read_cases`'."""
    if file is None and region is None:
        region, date = EXAMPLE[0], date or EXAMPLE[1]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        cases = read_cases(pinned.JOHNS_HOPKINS if file is None else file, region, **options)
        known = cases if date is None else cases[: _forecast_date(date, cases.index)]
        table = forecast(known)
    repairs = [str(w.message) for w in caught if issubclass(w.category, UserWarning)]
    return Outbreak(cases, known, table, repairs)


def _forecast_date(text: str, days: pd.DatetimeIndex) -> pd.Timestamp:
    try:
        date = pd.Timestamp(Date.fromisoformat(str(text)))
    except ValueError:
        raise ValueError(f"the date {text!r} is not a day written as 2020-04-01") from None
    if not days[0] <= date <= days[-1]:
        raise ValueError(
            f"the date {date.date()} is outside the data: "
            f"choose one from {days[0].date()} to {days[-1].date()}"
        )
    return date


def bands(table: pd.DataFrame) -> pd.DataFrame:
    """From a hubverse table, the median and the ends of the 50% and 95% bands, a row a week."""
    wide = table.pivot(index="target_end_date", columns="output_type_id", values="value")
    return wide[list(BANDS)].rename(columns=BANDS).rename_axis(index="week ending", columns=None)


def in_words(table: pd.DataFrame) -> pd.DataFrame:
    """The same, as a reader sees it."""
    text = bands(table).map("{:,.0f}".format)
    return text[["median"]].assign(
        **{"50% band": text["25%"] + " to " + text["75%"]},
        **{"95% band": text["2.5%"] + " to " + text["97.5%"]},
    )


def inert(text: str) -> str:
    """Put an apostrophe wherever a spreadsheet could take the text for the start of a formula."""
    return re.sub(r"(^|[;\t\r\n])\s*(?=[-+=@])", r"\g<0>'", text)


def run_outbreak(home: Path, file: str | None, out: Path | None, **options: Any) -> str:
    """Write the page, the figures, the table and the notebook to `out`. Return what to print."""
    if file is None:
        store.check_data(home / "data")
    else:
        file = str(Path(file).expanduser())
    outbreak = load(file, **options)  # a mistake in the input stops here, before any kernel starts
    name, date = str(outbreak.known.name), outbreak.known.index[-1].date()
    slug = re.sub(r"\W+", "_", name).strip("_")[:50] or "outbreak"
    out = (out or Path("forecasts", f"{slug}_{date}")).expanduser()
    if out.exists() and not out.is_dir():
        raise CompendiumError(f"{out} is a file. Give --out a folder.")
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".staging-", dir=out) as folder:
        staged = Path(folder).resolve()
        _run_notebook(home, staged, {"file": file and str(Path(file).absolute()), **options})
        for made in [*store.files_in(staged), *store.read_manifest(out)] if file else []:
            if (out / made).exists() and (out / made).samefile(str(file)):
                raise CompendiumError(f"{file} would be replaced. Give --out another folder.")
        with store.uninterrupted():
            store.publish(staged, out)
    weeks = in_words(outbreak.forecast).reset_index().to_string(index=False, col_space=12)
    lines = [f"Note: {repair}" for repair in outbreak.repairs]
    lines += [f"{name}: new cases a week, forecast from {date}", weeks]
    return "\n".join([*lines, f"Wrote {out / 'forecast.html'}, with its table and figures."])


def _run_notebook(home: Path, staged: Path, parameters: dict[str, Any]) -> None:
    from epilib.compendium import page  # nbconvert is slow to import, and the notebook needs none

    source = (home / "notebooks" / f"{NOTEBOOK}.ipynb").read_bytes()
    job = Job(NOTEBOOK, source, parameters | {"output_dir": str(staged)}, cwd=staged)
    with closing(execute([job])) as outcomes:
        outcome = next(outcomes)
    if outcome.error:
        raise CompendiumError(f"{NOTEBOOK} failed in {outcome.error}\nNothing was written.")
    # The saved notebook takes this run's parameters as its defaults, so that it reruns as it is.
    notebook = json.loads(outcome.notebook)
    for cell in notebook["cells"]:
        if "parameters" in cell["metadata"].get("tags", []):
            given = parameters | {"output_dir": "scratch"}
            cell["source"] = "\n".join(f"{key} = {value!r}" for key, value in given.items())
    store.write_text(staged / "forecast.ipynb", json.dumps(notebook, indent=1) + "\n")
    body = page.render(outcome.notebook, code=False)
    body.select("h2")[0].name = "h1"
    for link in body.select("a[href]"):  # to other notebooks, which are not beside this page
        link.unwrap()
    store.write_text(staged / "forecast.html", page.whole_page(body))
