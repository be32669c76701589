"""Run `epilib forecast`: check the request, make the files aside, and publish them together."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

import epilib
from epilib._messages import as_flags
from epilib.compendium import CompendiumError, store
from epilib.compendium.processes import Job, execute
from epilib.datasets import pinned
from epilib.forecasting.learned.default import MAX_WEEKS
from epilib.outbreak import overview, places, regions, series, submission, tables, targets
from epilib.outbreak.submission import Submission
from epilib.outbreak.tables import WEEK

NOTEBOOK = "07_your_outbreak"

_LONGEST_FOLDER_NAME = 50  # characters of the region's name, in the default folder's


def run_outbreak(
    home: Path,
    file: str | None,
    out: Path | None,
    all_regions: bool = False,
    submit: str | None = None,
    model_id: str | None = None,
    *,
    reference_date: str | None = None,
    pool: bool = True,
    **options: Any,
) -> str:
    """Write a forecast's page, its table and perhaps a submission.

    Parameters
    ----------
    home
        The folder that holds `notebooks/` and `data/`.
    file
        A table of counts, or None for the pinned Johns Hopkins data.
    out
        The folder to write, or None for one under `forecasts/`.
    all_regions
        Whether to forecast every region of the file, or one.
    submit, model_id
        The hub's target and the team's model id, to write a submission too.
    reference_date
        The hub's round, as "2026-01-24", if it is not the one after the last week of data.
    pool
        With `all_regions`, whether regions that are places inform each other.
    **options
        The parameters of notebook 07, such as `region`, `date` and the reader's options.

    Returns
    -------
    str
        What to tell the user.
    """
    hub = None
    if submit is not None or model_id is not None:
        day = None if reference_date is None else series.parse_day(reference_date)
        hub = Submission(submit or "", model_id or "", day)
    elif reference_date is not None:
        raise ValueError(
            "--reference-date names a hub's round, so it needs --submit and --model-id. "
            "To forecast from an earlier day, pass --date"
        )
    mean = options.pop("generation_mean", None)
    sd = options.pop("generation_sd", None)
    generation = series.generation_interval(mean, sd)
    if file is None:
        store.check_data(home / "data")
    else:
        file = str(Path(file).expanduser())
    if all_regions:
        lines = _all_regions(file, out, hub, generation, pool, **options)
    else:
        lines = _one_region(home, file, out, hub, generation, **options)
    return "\n".join(lines)


def _one_region(
    home: Path,
    file: str | None,
    out: Path | None,
    hub: Submission | None,
    generation: series.Generation,
    **options: Any,
) -> list[str]:
    outbreak = series.load(file, **options)  # a mistake stops here, before any kernel starts
    name = str(outbreak.known.name)
    today = outbreak.known.index[-1]
    notes = list(outbreak.repairs)
    if hub:
        notes += _check_for_hub(hub, file, {name: outbreak.known}, today)
        is_dated = options["date"] or hub.reference_date is not None
        if not is_dated and today < series.file_dates(outbreak.cases)[-1]:
            this_round = series.file_dates(outbreak.cases)[-1] + WEEK
            raise ValueError(
                f"the reports of {name!r} end on {today:%F}, before the file does. For the round "
                f"after the file's last week, pass --reference-date {this_round:%F}; for the "
                f"earlier round, pass --date {today:%F}"
            )
    out = _folder(out, name, today)
    mean, sd = generation or (None, None)
    parameters = {"file": file and str(Path(file).absolute()), **options}
    parameters |= {"generation_mean": mean, "generation_sd": sd}

    lines = _as_notes(notes)
    lines.append(f"{name}: new cases a week, forecast from {today:%F}")
    weeks = tables.in_words(outbreak.forecast).reset_index()
    lines.append(weeks.to_string(index=False, col_space=12))
    wrote = [f"Wrote {out / 'forecast.html'}, with its table and figures."]
    with _staging(out, file, lines) as staged:
        _run_notebook(home, staged, parameters)
        if hub:
            with series.noting():  # the same notes again
                complete = options.get("complete", False)
                ahead = epilib.forecast(outbreak.known, weeks=MAX_WEEKS, complete=complete)
            table = tables.four_weeks_after(ahead, hub.round_for(today) - WEEK)
            wrote.append(_submit(hub, table, today, staged, out))
    return lines + wrote


def _all_regions(
    file: str | None,
    out: Path | None,
    hub: Submission | None,
    generation: series.Generation,
    pool: bool,
    region: str | None = None,
    date: str | None = None,
    complete: bool = False,
    **options: Any,
) -> list[str]:
    if region is not None:
        raise ValueError("give --region or --all-regions, not both")
    with series.noting():  # each series carries its own notes
        everywhere = epilib.read_regions(file or pinned.JOHNS_HOPKINS, **options)
    before_stray, on_stray = (None, []) if date else regions.before_a_stray_row(everywhere)
    known = regions.up_to(date or before_stray, everywhere, where=options.get("where"))
    today, notes = regions.common_date(known)
    notes += on_stray
    if date:
        asked = series.parse_day(date)
        notes += series.later_releases(everywhere.values(), asked)
        if today < asked:
            notes.append(f"No region has a row on {date}: the forecast starts on {today:%F}.")
    if hub:
        notes += _check_for_hub(hub, file, known, today)
    title = Path(file).stem if file else "Johns Hopkins"
    out = _folder(out, title, today)

    survey = regions.survey(
        known,
        today,
        generation,
        complete,
        pool=pool and places.are_places(known),
        further=hub is not None and hub.reference_date is not None,
    )
    survey.failed.update(everywhere.failed)
    names = {}
    if hub:
        for_the_round, missing = _for_the_round(survey, known, hub.round_for(today))
        notes += missing
        names = _names_of_states([*known, *survey.failed])
    reading = dict(next(iter(everywhere.values())).attrs["reading"])
    page = overview.page(
        survey, names, title=title, notes=notes, generation=generation, reading=reading
    )
    table = tables.for_csv(pd.concat([each.table for each in survey.regions], ignore_index=True))

    lines = _as_notes(notes) + overview.in_brief(survey, names)
    wrote = [f"Wrote {out / 'forecast.html'}, with every region, and its table."]
    with _staging(out, file, lines) as staged:
        store.write_text(staged / "forecast.html", page)
        table.to_csv(staged / "forecast.csv", index=False, float_format="%.8g", lineterminator="\n")
        if hub:
            wrote.append(_submit(hub, for_the_round, today, staged, out))
    return lines + wrote


def _as_notes(notes: list[str]) -> list[str]:
    return [f"Note: {as_flags(note)}" for note in notes]


def _names_of_states(codes: list[str]) -> dict[str, str]:
    locations = submission.locations()
    names = {each: locations.get(submission.code(each)) for each in codes}
    return {each: name for each, name in names.items() if name}


def _check_for_hub(
    hub: Submission, file: str | None, known: Mapping[str, pd.Series], today: pd.Timestamp
) -> list[str]:
    return hub.check(known, today) + targets.doubts_from_names(file, known, hub.target)


def _for_the_round(
    survey: regions.Survey, known: Mapping[str, pd.Series], reference_date: pd.Timestamp
) -> tuple[pd.DataFrame, list[str]]:
    """The round's four weeks for every region that can be submitted, and notes on the others."""
    eve = reference_date - WEEK
    reasons = dict(survey.failed)
    submitted = {}
    for region in survey.regions:
        if submission.code(region.name) in submission.TERRITORIES:
            continue
        if known[region.name].attrs.get("rates"):
            reasons[region.name] = "its numbers look like rates or proportions, and not counts"
        elif (eve - region.ended).days > regions.LATEST:
            reasons[region.name] = (
                f"its reports ended on {region.ended:%F}, too early for the round"
            )
        else:
            submitted[region.name] = tables.four_weeks_after(region.from_its_end, eve)
    notes = submission.notes_on_missing_places(list(submitted), reasons)
    if not submitted:
        raise ValueError(f"no place that the hubs list can be submitted. {notes[0]}")
    return pd.concat(submitted.values(), ignore_index=True), notes


def _submit(
    hub: Submission, table: pd.DataFrame, today: pd.Timestamp, staged: Path, out: Path
) -> str:
    """Stage the submission, and say which round it is for."""
    name = hub.write(table, staged)
    advice = " For a later round, pass --reference-date." if hub.reference_date is None else ""
    return (
        f"Wrote {out / name}, to submit.\n"
        f"It is for the round of {hub.round_for(today):%F}, from data up to {today:%F}.{advice}"
    )


def _folder(out: Path | None, name: str, today: pd.Timestamp) -> Path:
    slug = re.sub(r"\W+", "_", name).strip("_")[:_LONGEST_FOLDER_NAME] or "outbreak"
    out = (out or Path("forecasts", f"{slug}_{today.date()}")).expanduser()
    if out.exists() and not out.is_dir():
        raise CompendiumError(f"{out} is a file. Give --out a folder.")
    return out


@contextmanager
def _staging(out: Path, file: str | None, lines: list[str]) -> Iterator[Path]:
    """A folder whose files replace the last run's in `out`, if the block succeeds.

    `lines` gains a note for each file that was in the way.
    """

    def is_the_input(path: Path) -> bool:
        return file is not None and path.exists() and path.samefile(file)

    def reason_to_keep(earlier: Path, new: Path | None) -> str | None:
        return "is the input" if is_the_input(earlier) else submission.reason_to_keep(earlier, new)

    with store.staging(out) as staged:
        yield staged
        if any(is_the_input(out / name) for name in store.files_in(staged)):
            raise CompendiumError(f"{file} would be replaced. Give --out another folder.")
        store.publish(
            staged, out, maker="forecast", log=lines.append, reason_to_keep=reason_to_keep
        )


def _run_notebook(home: Path, staged: Path, parameters: dict[str, Any]) -> None:
    """Run notebook 07 into the staged folder, and save it there as a notebook and as a page."""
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
