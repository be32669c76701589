"""Execute notebooks in worker processes, and strip what would differ between runs.

Each notebook gets a fresh kernel. A worker takes seconds to import papermill, so it goes on to the
next notebook, unless its last one failed.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Generator
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

import psutil

import epilib

_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_POLL_SECONDS = 0.05
_LOG_LINES = 3  # of a worker that died without saying why


@dataclass(frozen=True)
class Job:
    """A notebook to run, with papermill's `parameters`, in the folder `cwd`."""

    name: str
    source: bytes
    parameters: dict[str, Any]
    cwd: Path


@dataclass(frozen=True)
class Outcome:
    """`notebook` is the executed copy, as far as it got; `error` is None if it got to the end."""

    job: Job
    notebook: str
    error: str | None
    seconds: float


def execute(
    jobs: list[Job], at_once: int = 1, started: Callable[[Job], None] = lambda job: None
) -> Generator[Outcome, None, None]:
    """Yield each job's outcome as it ends. Closing the iterator kills those still running."""
    waiting = list(jobs)
    workers: list[_Worker] = []
    try:
        while waiting or workers:
            while waiting and len(workers) < at_once:
                workers.append(_Worker())
                workers[-1].start(waiting.pop(0))
                started(workers[-1].job)
            time.sleep(_POLL_SECONDS)
            for worker in [worker for worker in workers if worker.has_finished()]:
                outcome = worker.outcome()
                goes_on = bool(waiting) and outcome.error is None
                if not goes_on:
                    worker.close()
                    workers.remove(worker)
                yield outcome
                if goes_on:
                    worker.start(waiting.pop(0))
                    started(worker.job)
    finally:
        for worker in workers:
            worker.close()


def environment_for_this_epilib() -> dict[str, str]:
    """The environment variables with which a child process imports this very copy of epilib."""
    paths = [str(Path(epilib.__file__).parents[1]), os.environ.get("PYTHONPATH")]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, paths))}


def kill_children(parent: psutil.Process) -> None:
    """Kill every process that descends from the parent."""
    with suppress(psutil.NoSuchProcess):
        for child in parent.children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                child.kill()


class _Worker:
    """A process that runs one job after another. `kernel` describes the files of its folder."""

    def __init__(self) -> None:
        self.scratch = tempfile.TemporaryDirectory(prefix="epilib-", ignore_cleanup_errors=True)
        self.folder = Path(self.scratch.name)
        environment = dict.fromkeys(_THREADS, "1") | {
            "IPYTHONDIR": str(self.folder),  # none of the user's start-up files
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",
            "PYTHONHASHSEED": "0",
        }
        with open(self.folder / "log.txt", "wb") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "epilib.compendium.kernel", str(os.getpid())],
                cwd=self.folder,
                env=environment_for_this_epilib() | environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                # Ctrl-C reaches the runner alone, which cleans up. The second is for Windows.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )

    def start(self, job: Job) -> None:
        self.job = job
        self.began = time.monotonic()
        (self.folder / "out.ipynb").unlink(missing_ok=True)
        (self.folder / "in.ipynb").write_bytes(job.source)
        order = {"parameters": job.parameters, "cwd": str(job.cwd.resolve())}
        draft = self.folder / "job.draft"  # so that the worker never reads half an order
        draft.write_text(json.dumps(order), encoding="utf-8")
        draft.replace(self.folder / "job.json")

    def has_finished(self) -> bool:
        has_succeeded = not (self.folder / "job.json").exists()
        return has_succeeded or self.process.poll() is not None

    def outcome(self) -> Outcome:
        notebook = self._read("out.ipynb")
        error = None
        if self.process.poll() is not None:
            log = "\n".join(self._read("log.txt").splitlines()[-_LOG_LINES:])
            error = self._read("error.txt") or f"exit status {self.process.returncode}. {log}"
        else:
            notebook = _cleaned(notebook)
        return Outcome(self.job, notebook, error, time.monotonic() - self.began)

    def close(self) -> None:
        if self.process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                worker = psutil.Process(self.process.pid)
                worker.suspend()  # so that it starts no kernel while we look for one
                kill_children(worker)
            self.process.kill()
            self.process.wait()
        self.scratch.cleanup()

    def _read(self, name: str) -> str:
        path = self.folder / name
        return path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""


def _cleaned(text: str) -> str:
    """Drop the injected cell, timings and versions, and count the cells from 1 again."""
    notebook = json.loads(text)
    notebook["metadata"].pop("papermill", None)
    notebook["metadata"]["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    cells = notebook["cells"]
    cells[:] = [c for c in cells if "injected-parameters" not in c["metadata"].get("tags", [])]
    for cell in cells:
        dropped = ("papermill", "execution")
        cell["metadata"] = {k: v for k, v in cell["metadata"].items() if v and k not in dropped}
    for count, cell in enumerate((c for c in cells if c["cell_type"] == "code"), start=1):
        cell["outputs"] = _joined(cell["outputs"])
        for part in (cell, *cell["outputs"]):
            if "execution_count" in part:
                part["execution_count"] = count
    return json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False) + "\n"


def _joined(outputs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A kernel sends printed text in pieces, cut wherever its timer fell: put them together."""
    joined: list[dict[str, Any]] = []
    for stream, group in groupby(outputs, key=lambda output: output.get("name")):
        pieces = list(group)
        if stream:
            text = "".join(line for piece in pieces for line in piece["text"])
            pieces = [pieces[0] | {"text": text.splitlines(keepends=True)}]
        joined += pieces
    return joined
