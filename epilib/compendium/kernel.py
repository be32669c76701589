"""Run notebooks through papermill, in a process of their own. `processes` is the other side.

A job arrives in the working folder as `in.ipynb` and `job.json`, and its result is `out.ipynb`.
Removing `job.json` reports success. After a failure, the process writes `error.txt` and exits.
"""

import json
import os
import shutil
import sys
import threading
import time
from pathlib import Path
from typing import Any

import nbformat
import papermill
import psutil
from ipykernel.kernelspec import get_kernel_dict
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from papermill.engines import NBClientEngine, NotebookExecutionManager, papermill_engines
from traitlets import default

from epilib.compendium.processes import kill_children

FOLDER = Path.cwd()
# Imports and figures make many objects that last, and the collector would keep looking them over.
_COLLECT_LESS = "import atexit, gc; gc.set_threshold(50_000); atexit.register(gc.freeze)"
_LONGEST_SOCKET_FOLDER = 90  # bytes; a socket's whole path may have 104 on macOS
_WATCH_SECONDS = 0.2  # between looks at whether the runner is alive
_IDLE_SECONDS = 0.05  # between looks for the next job
_QUOTED_CHARACTERS = 60  # of a failed cell's first line


class OwnKernel(AsyncKernelManager):
    """The kernel of this interpreter, whatever the user has registered as `python3`."""

    @property
    def kernel_spec(self) -> KernelSpec:
        first = f"--IPKernelApp.exec_lines={_COLLECT_LESS}; del atexit, gc"
        return KernelSpec(**get_kernel_dict([first]))

    @default("connection_file")
    def _connection_file(self) -> str:
        return str(FOLDER / "kernel.json")  # it goes with the folder, however the run ends

    @default("transport")
    def _transport(self) -> str:
        # Parallel runs race for TCP ports, so use a socket file where one can be made.
        path_is_short = len(os.fsencode(FOLDER)) < _LONGEST_SOCKET_FOLDER
        return "ipc" if os.name == "posix" and path_is_short else "tcp"

    @default("ip")
    def _address(self) -> str:
        return str(FOLDER / "kernel") if self.transport == "ipc" else "127.0.0.1"


class SavingEngine(NBClientEngine):
    """papermill saves a notebook whose cell raises. This also saves one whose kernel dies."""

    @classmethod
    def execute_managed_notebook(
        cls, nb_man: NotebookExecutionManager, *arguments: Any, **options: Any
    ) -> Any:
        try:
            return super().execute_managed_notebook(nb_man, *arguments, **options)
        except Exception:
            if begun := [c for c in nb_man.nb.cells if c.metadata.papermill["status"] != "pending"]:
                begun[-1].metadata.papermill["status"] = "failed"
                nbformat.write(nb_man.nb, FOLDER / "out.ipynb")
            raise


def die_with(runner_pid: int) -> None:
    """Leave no kernel or file behind, even if the runner is killed outright."""
    try:
        runner = psutil.Process(runner_pid)
        while runner.is_running() and runner.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_WATCH_SECONDS)
    finally:
        kill_children(psutil.Process())
        shutil.rmtree(FOLDER, ignore_errors=True)
        os._exit(1)


def describe(error: Exception) -> str:
    """The failed cell, counted among the code cells, and its error."""
    cause = f"{getattr(error, 'ename', type(error).__name__)}: {getattr(error, 'evalue', error)}"
    if (FOLDER / "out.ipynb").exists():
        cells = nbformat.read(FOLDER / "out.ipynb", as_version=4).cells
        own = [c for c in cells if "injected-parameters" not in c.metadata.get("tags", [])]
        for number, cell in enumerate((c for c in own if c.cell_type == "code"), start=1):
            if cell.metadata.get("papermill", {}).get("status") == "failed":
                first_line = cell.source.partition("\n")[0][:_QUOTED_CHARACTERS]
                return f"code cell {number} (`{first_line}`): {cause}"
    return cause


def main() -> None:
    """Run each job that arrives, and exit with 1 if one fails. The argument is the runner's id."""
    runner_pid = int(sys.argv[1]) if len(sys.argv) > 1 else os.getppid()
    threading.Thread(target=die_with, args=[runner_pid], daemon=True).start()
    papermill_engines.register("saving", SavingEngine)
    order = FOLDER / "job.json"
    while True:
        while not order.exists():
            time.sleep(_IDLE_SECONDS)
        try:
            _run(**json.loads(order.read_text(encoding="utf-8")))
        except Exception as error:
            (FOLDER / "error.txt").write_text(describe(error), encoding="utf-8")
            sys.exit(1)
        order.unlink()


def _run(parameters: dict[str, Any], cwd: str) -> None:
    """Execute `in.ipynb` in a fresh kernel, which is shut down afterwards."""
    papermill.execute_notebook(
        "in.ipynb",
        "out.ipynb",
        parameters=parameters,
        cwd=cwd,
        engine_name="saving",
        kernel_name="python3",
        language="python",
        kernel_manager_class=OwnKernel,
        progress_bar=False,
        request_save_on_cell_execute=False,
        autosave_cell_every=0,
    )


if __name__ == "__main__":
    main()
