"""Run a compendium: `root/notebooks/NN_name.ipynb` fills `root/figures/NN_name/`."""

import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from joblib import cpu_count

from epilib.compendium import CompendiumError, store
from epilib.compendium.processes import Job, Outcome, execute

Log = Callable[[str], None]


def notebooks_in(root: Path) -> list[str]:
    names = sorted(path.stem for path in (root / "notebooks").glob("[0-9][0-9]_*.ipynb"))
    if not names:
        raise CompendiumError(
            f"{root / 'notebooks'} holds no notebooks. Run this in the checkout, "
            "or in a folder made by `epilib figures --out DIR`."
        )
    return names


def seed(root: Path, packaged: Path, log: Log = print) -> None:
    """Copy the package's notebooks to root. One that is already there is kept."""
    kept = []
    for name in notebooks_in(packaged):
        ours, theirs = (folder / "notebooks" / f"{name}.ipynb" for folder in (packaged, root))
        if not theirs.exists():
            store.write_text(theirs, ours.read_text(encoding="utf-8"))
        elif store.sources(theirs) != store.sources(ours):
            kept.append(theirs.name)
    if kept:
        log(
            f"In {root / 'notebooks'}, these were edited or came from another version of epilib, "
            f"and run as they are: {', '.join(kept)}. Delete one to get this version's."
        )


def run(root: Path, data: Path, only: str | None = None, log: Log = print) -> None:
    """Check the data, then run every notebook, or those that start with `only`; 00 goes last."""
    began, everything = time.monotonic(), notebooks_in(root)
    chosen = [name for name in everything if name.startswith((only or "").zfill(2 * bool(only)))]
    if not chosen:
        raise CompendiumError(f"No notebook starts with {only!r}. Choose from {everything}.")
    store.check_data(data)
    last = [name for name in everything if name.startswith("00")]
    # Later notebooks tend to take longer, so starting them first keeps the cores busy.
    first = [name for name in reversed(chosen) if name not in last]
    figures, failed, total, done, written = root / "figures", [], len(first + last), 0, 0
    store.enrol(figures, everything)

    with tempfile.TemporaryDirectory(prefix=".staging-", dir=root) as folder:
        staging = Path(folder).resolve()
        for batch in (first, last):
            jobs = [_job(root, name, staging) for name in batch]
            outcomes = execute(jobs, cpu_count(), lambda job: log(f"      {job.name} started"))
            with closing(outcomes):
                for outcome in outcomes:
                    done += 1
                    if fault := _fault(root, outcome):
                        failed.append(f"{outcome.job.name} {fault}")
                    else:
                        written += _publish(root, outcome, staging)
                    state = "FAILED after" if fault else "done in"
                    log(f"[{done}/{total}] {outcome.job.name} {state} {outcome.seconds:.0f} s")
            store.gather_claims(figures, everything)
            if failed:
                skipped = [f"{name} was not run." for name in last if batch is first]
                closing_line = "What failed is as it was before, with its figures."
                raise CompendiumError("\n".join([*failed, *skipped, closing_line]))
            store.retire(figures, everything)
    log(
        f"Wrote {total} executed notebooks to {root / 'notebooks'} and {written} files "
        f"to {figures} in {time.monotonic() - began:.0f} s."
    )


def _job(root: Path, name: str, staging: Path) -> Job:
    (staging / name).mkdir()
    source = (root / "notebooks" / f"{name}.ipynb").read_bytes()
    return Job(name, source, {"output_dir": str(staging / name)}, cwd=root / "notebooks")


def _fault(root: Path, outcome: Outcome) -> str | None:
    """Why the outcome cannot be published, if so; the failed copy is then kept."""
    file = f"{outcome.job.name}.ipynb"
    if outcome.error is None:
        if (root / "notebooks" / file).read_bytes() == outcome.job.source:
            return None
        return "was edited while it ran. Your edit is kept: run it again."
    if not outcome.notebook:
        return f"could not start: {outcome.error}"
    store.write_text(root / "failed" / file, outcome.notebook)
    return f"failed in {outcome.error}\nThe failed copy is {root / 'failed' / file}."


def _publish(root: Path, outcome: Outcome, staging: Path) -> int:
    """The figures, their notebook and the joined claims change together."""
    name, figures = outcome.job.name, root / "figures"
    folders = [(staging if each == name else figures) / each for each in notebooks_in(root)]
    also = {
        root / "notebooks" / f"{name}.ipynb": outcome.notebook,
        root / "failed" / f"{name}.ipynb": None,
        **store.joined_tables(figures, folders),
    }
    return store.publish(staging / name, figures / name, also)
