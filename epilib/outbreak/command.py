"""Run `epilib forecast`: check the request, make the files aside, and publish them together."""

import json
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

import epilib
from epilib.compendium import CompendiumError, store
from epilib.compendium.processes import Job, execute
from epilib.datasets import pinned
from epilib.outbreak import overview, regions, series, submission, tables

NOTEBOOK = "07_your_outbreak"


def run_outbreak(
    home: Path,
    file: str | None,
    out: Path | None,
    all_regions: bool = False,
    submit: str | None = None,
    model_id: str | None = None,
    **options: Any,
) -> str:
    """Write the page and its files to `out`, and return what to print. `options` are 07's."""
    wanted = submit is not None or model_id is not None
    hub = submission.Submission(submit or "", model_id or "") if wanted else None
    generation = series.generation_interval(
        options.pop("generation_mean", None), options.pop("generation_sd", None)
    )
    if file is None:
        store.check_data(home / "data")
    else:
        file = str(Path(file).expanduser())
    if all_regions:
        return _all_regions(file, out, hub, generation, **options)
    return _one_region(home, file, out, hub, generation, **options)


def _one_region(
    home: Path,
    file: str | None,
    out: Path | None,
    hub: submission.Submission | None,
    generation: series.Generation,
    **options: Any,
) -> str:
    cases, known, table, notes = series.load(file, **options)  # a mistake stops before any kernel
    name, today = str(known.name), known.index[-1]
    if hub:
        notes += hub.check({name: known}, today)
        if not options["date"] and today < series.file_dates(cases)[-1]:
            raise ValueError(
                f"the reports of {name!r} end on {today:%F}, before the file does. Pass "
                f"--all-regions to submit for the file's last week, or else --date {today:%F}"
            )
    out = _folder(out, name, today)
    options["generation_mean"], options["generation_sd"] = generation or (None, None)
    with _staging(out, file) as staged:
        _run_notebook(home, staged, {"file": file and str(Path(file).absolute()), **options})
        submitted = [f"Wrote {out / hub.write(table, staged)}, to submit."] if hub else []
    lines = [f"Note: {note}" for note in notes]
    lines.append(f"{name}: new cases a week, forecast from {today:%F}")
    lines.append(tables.in_words(table).reset_index().to_string(index=False, col_space=12))
    lines.append(f"Wrote {out / 'forecast.html'}, with its table and figures.")
    return "\n".join(lines + submitted)


def _all_regions(
    file: str | None,
    out: Path | None,
    hub: submission.Submission | None,
    generation: series.Generation,
    region: str | None = None,
    date: str | None = None,
    complete: bool = False,
    **options: Any,
) -> str:
    if region is not None:
        raise ValueError("give --region or --all-regions, not both")
    with series.noting():  # each series carries its own notes
        everywhere = epilib.read_regions(file or pinned.JOHNS_HOPKINS, **options)
    known = regions.up_to(date, everywhere)
    today, notes = regions.common_date(known)
    if date and today < pd.Timestamp(date):
        notes.append(f"No region has a row on {date}: the forecast starts on {today:%F}.")
    notes += hub.check(known, today) if hub else []
    title = Path(file).stem if file else "Johns Hopkins"
    out = _folder(out, title, today)
    survey = regions.survey(known, today, generation, complete)
    survey.failed.update(everywhere.failed)
    table = pd.concat([one.table for one in survey.regions], ignore_index=True)
    places = submission.locations() if hub else {}
    names = {n: places[submission.code(n)] for n in known if submission.code(n) in places}
    reading = dict(next(iter(everywhere.values())).attrs["reading"])
    page = overview.page(
        survey, names, title=title, notes=notes, generation=generation, reading=reading
    )
    with _staging(out, file) as staged:
        store.write_text(staged / "forecast.html", page)
        tables.for_csv(table).to_csv(
            staged / "forecast.csv", index=False, float_format="%.8g", lineterminator="\n"
        )
        submitted = [f"Wrote {out / hub.write(table, staged)}, to submit."] if hub else []
    lines = [f"Note: {note}" for note in notes] + overview.in_brief(survey, names)
    lines.append(f"Wrote {out / 'forecast.html'}, with every region, and its table.")
    return "\n".join(lines + submitted)


def _folder(out: Path | None, name: str, today: pd.Timestamp) -> Path:
    slug = re.sub(r"\W+", "_", name).strip("_")[:50] or "outbreak"
    out = (out or Path("forecasts", f"{slug}_{today.date()}")).expanduser()
    if out.exists() and not out.is_dir():
        raise CompendiumError(f"{out} is a file. Give --out a folder.")
    return out


@contextmanager
def _staging(out: Path, file: str | None) -> Iterator[Path]:
    """A folder whose files replace the last run's in `out`, if the block succeeds."""
    earlier = store.read_manifest(out)
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".staging-", dir=out) as folder:
        staged = Path(folder).resolve()
        for name in filter(submission.FILE_NAME.fullmatch, earlier):
            if (out / name).is_file():  # what was submitted in other weeks is a record: it stays
                shutil.copy2(out / name, staged)
        yield staged
        for made in [*store.files_in(staged), *earlier] if file else []:
            if (out / made).exists() and (out / made).samefile(str(file)):
                raise CompendiumError(f"{file} would be replaced. Give --out another folder.")
        store.publish(staged, out, maker="forecast")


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
