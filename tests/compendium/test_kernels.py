"""Toy notebooks through papermill and real kernels. Each kernel costs seconds: start few."""

import json
import os
import signal
import subprocess
import time
from contextlib import suppress

import nbformat
import psutil
import pytest

from epilib.compendium import CompendiumError
from epilib.compendium.processes import Job, execute

PATIENCE = 300  # seconds before a test gives up, so that a hang is reported


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.05)


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def test_a_run_publishes_the_figures_and_says_where(first_run):
    assert first_run.read("figures/01_decay/decay.csv") == (
        "day,people\n0,1000\n1,606.53066\n2,367.87944\n"
    )
    assert sorted(os.listdir(first_run.root)) == ["data", "figures", "notebooks"]
    progress = [line.partition(" in ")[0] for line in first_run.log if line.startswith("[")]
    assert progress == ["[1/2] 01_decay done", "[2/2] 00_overview done"]
    assert f"3 files to {first_run.figures}" in first_run.log[-1]


def test_the_saved_notebook_is_valid_and_holds_no_trace_of_the_run(first_run):
    text = first_run.read("notebooks/01_decay.ipynb")
    nbformat.validate(json.loads(text))
    cells = [(cell["id"], cell["execution_count"]) for cell in json.loads(text)["cells"]]
    assert cells == [("cell-0", 1), ("cell-1", 2), ("cell-2", 3), ("cell-3", 4)]
    assert [word for word in ("papermill", "staging", "iopub", "version") if word in text] == []


def test_printed_text_is_saved_whole_however_the_kernel_happened_to_send_it(first_run):
    outputs = json.loads(first_run.read("notebooks/01_decay.ipynb"))["cells"][2]["outputs"]
    assert [output["text"] for output in outputs] == [["Days: 3\n"]]


def test_a_second_run_gives_the_same_bytes_in_another_folder_and_with_another_users_settings(
    first_run, real_toy, tmp_path, monkeypatch
):
    kernel = tmp_path / "kernels" / "python3" / "kernel.json"
    start_up = tmp_path / "profile_default" / "startup" / "mine.py"
    for file, text in [
        (kernel, json.dumps({"argv": [str(tmp_path / "no python")], "display_name": "Mine"})),
        (start_up, "print = None"),
    ]:
        file.parent.mkdir(parents=True)
        file.write_text(text)
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    (real_toy.figures / "01_decay" / "decay.csv").unlink()
    real_toy.run()
    assert real_toy.contents() == first_run.contents()


def test_a_failure_is_named_and_kept_and_changes_nothing_else(real_toy):
    real_toy.edit("notebooks/01_decay.ipynb", "rate = 0.5", "rate = 0.7")  # a new decay.csv
    real_toy.edit("notebooks/01_decay.ipynb", "print(verdict)", "print(1 / 0)")
    before = real_toy.contents()
    command = real_toy.command("figures")
    _, errors = command.communicate(timeout=PATIENCE)
    assert command.returncode == 1
    assert "01_decay failed in code cell 4 (`verdict = " in errors
    assert "ZeroDivisionError: division by zero" in errors
    assert os.path.join("failed", "01_decay.ipynb") in errors
    assert "Traceback" not in errors
    after = real_toy.contents()
    assert b"ZeroDivisionError" in after.pop("failed/01_decay.ipynb")
    assert after == before | {"failed": False}


def test_a_kernel_that_dies_and_a_broken_file_are_both_reported(blank_toy):
    blank_toy.notebook("01_decay", "import os; os._exit(1)")
    blank_toy.write("notebooks/02_broken.ipynb", "<<<<<<< HEAD")
    with pytest.raises(CompendiumError) as failure:
        blank_toy.run()
    assert "01_decay failed in code cell 2 (`import os; os._exit(1)`)" in str(failure.value)
    assert "os._exit(1)" in blank_toy.read("failed/01_decay.ipynb")
    assert "02_broken could not start" in str(failure.value)


def test_a_misspelt_parameter_is_an_error(blank_toy):
    cell = "from epilib.compendium.results import Results\nResults('01_decay', output_dir)"
    blank_toy.notebook("01_decay", cell)
    source = blank_toy.read("notebooks/01_decay.ipynb").encode()
    [outcome] = execute([Job("01_decay", source, {"raet": 2}, blank_toy.root)])
    assert "has no parameter raet; it has output_dir, rate" in outcome.error


def test_a_worker_gives_each_notebook_a_fresh_kernel_and_is_replaced_after_a_failure(tmp_path):
    def job(name, code):
        cells = [nbformat.v4.new_code_cell(code)]
        return Job(
            name, nbformat.writes(nbformat.v4.new_notebook(cells=cells)).encode(), {}, tmp_path
        )

    show = "import os; print(os.getppid(), 'left' in dir()); left = 1"
    broken = Job("broken", b"<<<<<<< HEAD", {}, tmp_path)
    jobs = [job("first", show), job("second", show), broken, job("last", show)]
    first, second, failed, last = execute(jobs)

    def printed(outcome):
        assert outcome.error is None
        return json.loads(outcome.notebook)["cells"][0]["outputs"][0]["text"][0].split()

    assert failed.error and failed.notebook == ""  # not the notebook of the job before
    assert [printed(outcome)[1] for outcome in (first, second, last)] == ["False"] * 3
    if os.name == "posix":  # on Windows, a launcher may stand between worker and kernel
        assert printed(first)[0] == printed(second)[0] != printed(last)[0]


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_an_interrupt_leaves_no_kernel_running_and_the_results_as_they_were(
    real_toy, tmp_path, monkeypatch, name
):
    temporary = tmp_path / "t"
    temporary.mkdir()
    monkeypatch.setenv("TMPDIR", str(temporary))
    sign = tmp_path / "busy"
    half_done = f'open(output_dir + "/decay.csv", "w").close()\nopen({str(sign)!r}, "w").close()'
    real_toy.notebook("01_decay", half_done + "\nimport time\nwhile True: time.sleep(1)")
    before, family = real_toy.contents(), []
    with real_toy.command("figures") as command:
        try:
            wait_until(lambda: sign.exists() or command.poll() is not None)
            family = psutil.Process(command.pid).children(recursive=True)
            assert any("ipykernel_launcher" in process.cmdline() for process in family)
            command.send_signal(getattr(signal, name))
            _, errors = command.communicate(timeout=PATIENCE)
            wait_until(lambda: not any(map(alive, family)))
        finally:
            command.kill()
            for process in filter(alive, family):
                process.kill()
    assert list(temporary.iterdir()) == []  # not even the kernel's connection file
    after = real_toy.contents()
    if name == "SIGKILL":
        after = {file: data for file, data in after.items() if not file.startswith(".staging-")}
    else:
        assert (command.returncode, "interrupted" in errors) == (130, True)
    assert after == before


def test_on_windows_a_worker_gets_a_process_group_of_its_own(tmp_path, monkeypatch):
    def start(command, **options):
        raise OSError(f"flags {options['creationflags']}")

    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 512, raising=False)
    monkeypatch.setattr(subprocess, "Popen", start)
    with pytest.raises(OSError, match="flags 512"):
        list(execute([Job("01_decay", b"", {}, tmp_path)]))


def test_verify_passes_on_an_unchanged_toy_and_leaves_it_untouched(real_toy):
    before = real_toy.contents()
    command = real_toy.command("verify")
    report, errors = command.communicate(timeout=PATIENCE)
    assert (command.returncode, errors) == (0, "")
    assert "same    00_overview" in report and "same    01_decay" in report
    assert report.splitlines()[-1].startswith("Verified")
    assert real_toy.contents() == before


def test_verify_exits_non_zero_and_names_each_difference(real_toy):
    real_toy.edit("notebooks/01_decay.ipynb", "rate = 0.5", "rate = 0.5005")
    real_toy.edit("notebooks/00_overview.ipynb", "1 claims", "2 claims")
    real_toy.edit("figures/01_decay/claims.csv", "reproduced", "misprint")
    before = real_toy.contents()
    command = real_toy.command("verify")
    report, errors = command.communicate(timeout=PATIENCE)
    assert command.returncode == 1
    assert "Not verified: 3 differences" in errors
    assert (
        "decay.csv: column 'people' differs in 2 of 3 rows" in report and "0.0999% apart" in report
    )
    assert "claims.csv: column 'verdict'" in report
    assert "00_overview.ipynb: the output of code cell 2 had 2" in report
    assert real_toy.contents() == before
