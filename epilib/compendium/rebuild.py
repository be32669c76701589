"""Run a compendium: `root/notebooks/NN_name.ipynb` fills `root/figures/NN_name/`."""

import hashlib
import itertools
import json
import os
import time
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from typing import Any

from joblib import cpu_count

from epilib.compendium import CompendiumError, store
from epilib.compendium.atomic import Log as Log
from epilib.compendium.processes import Job, Outcome, execute

_OVERVIEW = "00"  # the number of the notebook that reads the others' results
_STAMP = "epilib_failed_copy"  # in a failed copy's metadata: a checksum of its cells' text


class NotebooksFailedError(CompendiumError):
    """Some notebooks failed.

    Attributes
    ----------
    faults : list of str
        What went wrong with each, without the paths of the failed copies.
    """

    def __init__(self, faults: list[str], copies: list[Path]) -> None:
        self.faults = faults
        whereabouts = [f"The failed copy is {copy}." for copy in copies]
        comfort = "What failed is as it was before, with its figures."
        super().__init__("\n".join([*faults, *whereabouts, comfort]))


def notebooks_in(root: Path) -> list[str]:
    """Return the names of the notebooks in `root/notebooks`, in order, without `.ipynb`."""
    names = sorted(path.stem for path in (root / "notebooks").glob("[0-9][0-9]_*.ipynb"))
    if not names:
        raise CompendiumError(
            f"{root / 'notebooks'} holds no notebooks. Run this in the checkout, "
            "or in a folder made by `epilib figures --out DIR`."
        )
    return names


def seed(root: Path, packaged: Path, log: Log = print) -> None:
    """Copy the package's notebooks to a folder. One that is already there is kept.

    Parameters
    ----------
    root
        The user's folder, which gains `notebooks/`.
    packaged
        The folder that holds the package's own `notebooks/`.
    log
        Is told of the kept notebooks that differ from the package's.
    """
    kept = []
    for name in notebooks_in(packaged):
        ours = _notebook(packaged, name)
        theirs = _notebook(root, name)
        if not os.path.lexists(theirs):
            store.write_text(theirs, ours.read_text(encoding="utf-8"))
        elif store.sources(theirs) != store.sources(ours):
            kept.append(theirs.name)
    if kept:
        log(
            f"In {root / 'notebooks'}, these were edited or came from another version of epilib, "
            f"and run as they are: {', '.join(kept)}. Delete one to get this version's."
        )


def run(
    root: Path,
    data: Path,
    only: str | None = None,
    log: Log = print,
    *,
    progress: Log | None = None,
) -> None:
    """Check the data, run the notebooks, and publish each one with its figures.

    Parameters
    ----------
    root
        Holds `notebooks/`, and gains `figures/`.
    data
        The folder of the pinned data.
    only
        Run only the notebooks whose names start with this, such as "03". Notebook 00 always
        runs, after the others.
    log
        Is told what the run does.
    progress
        Is told, instead of `log`, as each notebook finishes.

    Raises
    ------
    NotebooksFailedError
        If a notebook fails. The others are published all the same, but 00 is not run.
    """
    began = time.monotonic()
    progress = progress or log
    everything = notebooks_in(root)
    chosen = _chosen(everything, only)
    store.check_data(data)
    last = [name for name in everything if name.startswith(_OVERVIEW)]
    # Later notebooks tend to take longer, so starting them first keeps the cores busy.
    first = [name for name in reversed(chosen) if name not in last]
    total = len(first) + len(last)
    figures = root / "figures"
    store.enrol(figures, everything, log=log)

    finished = itertools.count(1)
    written = 0
    faults: list[str] = []
    copies: list[Path] = []
    with store.staging(root) as staging:
        for batch in (first, last):
            with closing(_outcomes(root, batch, staging, log)) as outcomes:
                for outcome in outcomes:
                    name = outcome.job.name
                    fault = _fault(root, outcome)
                    if fault is None:
                        written += _publish(root, outcome, staging, log)
                    else:
                        faults.append(f"{name} {fault}")
                    if outcome.error and outcome.notebook:
                        copies.append(_save_failed_copy(root, outcome, log))
                    state = "FAILED after" if fault else "done in"
                    progress(f"[{next(finished)}/{total}] {name} {state} {outcome.seconds:.0f} s")
            store.gather_claims(figures, everything, log=log)
            if faults:
                skipped = [f"{name} was not run." for name in last if batch is first]
                raise NotebooksFailedError(faults + skipped, copies)
            store.retire(figures, everything, log=log)
    log(
        f"Wrote {total} executed notebooks to {root / 'notebooks'} and {written} files "
        f"to {figures} in {time.monotonic() - began:.0f} s."
    )


def _notebook(root: Path, name: str) -> Path:
    return root / "notebooks" / f"{name}.ipynb"


def _failed_copy(root: Path, name: str) -> Path:
    return root / "failed" / f"{name}.ipynb"


def _chosen(everything: list[str], only: str | None) -> list[str]:
    start = only.zfill(2) if only else ""
    chosen = [name for name in everything if name.startswith(start)]
    if not chosen:
        raise CompendiumError(f"No notebook starts with {only!r}. Choose from {everything}.")
    return chosen


def _outcomes(
    root: Path, names: list[str], staging: Path, log: Log
) -> Generator[Outcome, None, None]:
    """Run the notebooks, each into a folder of its own under `staging`."""
    jobs = []
    for name in names:
        (staging / name).mkdir()
        source = _notebook(root, name).read_bytes()
        jobs.append(Job(name, source, {"output_dir": str(staging / name)}, cwd=root / "notebooks"))
    return execute(jobs, cpu_count(), lambda job: log(f"      {job.name} started"))


def _fault(root: Path, outcome: Outcome) -> str | None:
    """Why the outcome cannot be published, if so."""
    if outcome.error is not None:
        how = "failed in" if outcome.notebook else "could not start:"
        return f"{how} {outcome.error}"
    if _notebook(root, outcome.job.name).read_bytes() != outcome.job.source:
        return "was edited while it ran. Your edit is kept: run it again."
    return None


def _publish(root: Path, outcome: Outcome, staging: Path, log: Log) -> int:
    """The figures, their notebook and the joined claims change together."""
    name = outcome.job.name
    figures = root / "figures"
    folders = [(staging if each == name else figures) / each for each in notebooks_in(root)]
    with store.exclusive(figures):
        tables = store.joined_tables(figures, folders)
        also = {_notebook(root, name): outcome.notebook, **tables}
        if _is_unedited_failed_copy(_failed_copy(root, name)):
            also[_failed_copy(root, name)] = None
        in_the_way = store.tables_of_others(tables)
        return store.publish(staging / name, figures / name, also, set_aside=in_the_way, log=log)


def _save_failed_copy(root: Path, outcome: Outcome, log: Log) -> Path:
    """Keep the notebook with its traceback. People debug in that copy, so it gets a stamp."""
    path = _failed_copy(root, outcome.job.name)
    notebook = json.loads(outcome.notebook)
    notebook["metadata"][_STAMP] = _checksum_of_cells(notebook)
    text = json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"
    reason = "was edited, or was not written by this version of `epilib figures`"
    in_the_way = {} if _is_unedited_failed_copy(path) else {path: reason}
    store.change_together({path: text}, set_aside=in_the_way, log=log)
    return path


def _is_unedited_failed_copy(path: Path) -> bool:
    try:
        notebook = json.loads(path.read_text(encoding="utf-8"))
        return bool(notebook["metadata"][_STAMP] == _checksum_of_cells(notebook))
    except (OSError, ValueError, KeyError, TypeError):
        return False


def _checksum_of_cells(notebook: dict[str, Any]) -> str:
    texts = ["".join(cell["source"]) for cell in notebook["cells"]]
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()
