"""No run loses a file. `stored/` has folders that the two releases wrote, less the large files."""

import json
import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epilib import __main__ as cli
from epilib.compendium import store

STORED = Path(__file__).with_name("stored")
FORECASTS = ["version_1/one_region", "version_2/one_region", "version_2/all_regions"]
FIGURES = ["version_1/figures/07_your_outbreak", "version_2/figures/07_your_outbreak"]
REPORTS = ["version_1/report", "version_2/report"]
SENT = "2026-01-17-team-model.csv"
COUNTS = 200 + 30 * np.arange(7)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def submit(write, out, no_kernel):
    file = write({"06": COUNTS, "48": COUNTS, "US": 9 * COUNTS})

    def submit(*flags, target="wk inc flu hosp"):
        hub = ["--submit", target, "--model-id=team-model", f"--out={out}"]
        assert cli.main(["forecast", str(file), *hub, *(flags or ["--all-regions"])]) == 0

    return submit


def restore(stored, folder):
    """The stored folder, with a stand-in for each large file."""
    shutil.copytree(STORED / stored, folder)
    for name in store.read_manifest(folder):
        if not (folder / name).exists():
            store.write_text(folder / name, f"the earlier {name}")
    return contents(folder)


def contents(folder):
    return {name: (folder / name).read_bytes() for name in store.files_in(folder)}


def publish(folder, maker, **texts):
    """Publish these files, with a dot for the underscore of each name. Return what was said."""
    said = []
    with store.staging(folder.parent) as staged:
        for name, text in texts.items():
            (staged / name.replace("_", ".")).write_text(text)
        store.publish(staged, folder, maker=maker, log=said.append)
    return said


def forecasts_in(folder):
    """The targets and places of each submission."""
    tables = [pd.read_csv(path, dtype=str) for path in folder.glob("2026-01-17*")]
    return sorted((*set(table.target), *sorted(set(table.location))) for table in tables)


@pytest.mark.parametrize(
    "manifest",
    [
        '{"index.html": {"file": "a"}}',
        '{"index.html": {}}',
        '{"index.html": {}, "forecast.html": {}, "forecast.csv": {}}',
        '{"forecast.html": {"file": "a"}, "forecast.csv": {"file": "b"}}',
        '{".": {"made by": "another"}, "index.html": {}}',
        '{"name": "app"}',
        '["index.html"]',
        "{}",
        "not JSON \x00",
    ],
)
def test_another_programs_manifest_and_files_are_kept(submit, out, capsys, manifest):
    store.change_together({out / "manifest.json": manifest, out / "index.html": "my site"})
    before = contents(out)
    submit()
    assert "manifest.json was not written by `epilib forecast`" in capsys.readouterr().out
    submit("--all-regions", "--complete")
    assert "not written by" not in capsys.readouterr().out
    assert before.items() <= contents(out).items()
    assert not list(out.glob("*set-aside*"))


@pytest.mark.parametrize("stored", FIGURES + REPORTS)
def test_another_commands_folder_loses_nothing(submit, out, stored):
    before = restore(stored, out)
    submit()
    after = contents(out)
    assert set(before.values()) <= set(after.values())
    assert all(after[name] == before[name] for name in before.keys() - {"forecast.csv"})


def test_a_copy_of_a_folder_of_todays_figures_loses_nothing(submit, out):
    publish(out, "figures", fan_png="a fan", forecast_csv="a table", forecast_html="a page")
    before = contents(out)
    submit()
    assert set(before.values()) <= set(contents(out).values())


@pytest.mark.parametrize("name", ["forecast.csv", "forecast.html", SENT])
@pytest.mark.parametrize("after_a_run", [False, True])
def test_a_users_file_is_moved_aside_and_named(submit, out, capsys, name, after_a_run):
    if after_a_run:
        submit()
    for number, text in enumerate(["mine", "mine too"], start=1):
        store.write_text(out / name, text)
        submit()
        aside = (out / name).with_stem(f"{Path(name).stem}.set-aside-{number}")
        assert aside.read_text() == text and aside.name in capsys.readouterr().out


def test_an_edited_file_that_is_not_made_again_stays(out):
    publish(out, "forecast", fan_png="a fan", reports_csv="a table")
    (out / "reports.csv").write_text("a table, with my notes")
    assert publish(out, "forecast", forecast_csv="new") == []
    assert store.files_in(out) == ["forecast.csv", "manifest.json", "reports.csv"]


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege there")
def test_a_link_in_the_way_is_moved_and_not_followed(out, tmp_path):
    publish(out, "figures", fan_png="ours")
    (tmp_path / "mine.png").write_text("mine")
    (out / "fan.png").unlink()
    (out / "fan.png").symlink_to(tmp_path / "mine.png")
    publish(out, "figures", fan_png="new")
    assert (out / "fan.set-aside-1.png").is_symlink()
    assert (tmp_path / "mine.png").read_text() == "mine"


def test_a_failure_puts_back_what_was_moved_aside(out):
    store.change_together({out / "a.csv": "mine", out / "b.csv" / "inside": "a folder"})
    before = contents(out)
    with pytest.raises(store.WriteError):
        publish(out, "forecast", a_csv="ours", b_csv="ours")
    assert contents(out) == before


@pytest.mark.parametrize("stored", FORECASTS)
def test_a_released_folder_is_taken_over_and_keeps_its_submission(submit, out, capsys, stored):
    before = restore(stored, out)
    (out / "notes.txt").write_text("mine")
    submit()
    sent = {name: data for name, data in before.items() if name.startswith("2026")}
    assert sent.items() <= contents(out).items() and "aside" not in capsys.readouterr().out
    expected = {*sent, SENT, "forecast.csv", "forecast.html", "manifest.json", "notes.txt"}
    assert set(store.files_in(out)) == expected
    assert json.loads((out / "manifest.json").read_bytes())["."] == {"made by": "epilib forecast"}


@pytest.mark.parametrize("stored", FORECASTS[1:])
@pytest.mark.parametrize(("scope", "is_kept"), [("--all-regions", False), ("--region=US", True)])
def test_a_released_submission_gives_way_only_to_a_whole_one(submit, out, stored, scope, is_kept):
    earlier = restore(stored, out)["2026-01-10-team-model.csv"]
    submit(scope, "--date=2026-01-03")
    assert [path.read_bytes() for path in out.glob("*set-aside*")] == [earlier] * is_kept


@pytest.mark.parametrize("stored", FORECASTS + FIGURES + REPORTS)
@pytest.mark.parametrize("maker", ["forecast", "figures", "report", "article"])
def test_an_unmarked_manifest_is_obeyed_by_its_maker_alone(out, stored, maker):
    before = restore(stored, out)
    publish(out, maker, new_txt="new")
    if stored in {"forecast": FORECASTS, "figures": FIGURES, "report": REPORTS}.get(maker, []):
        assert store.files_in(out) == ["manifest.json", "new.txt"]
    else:
        assert set(before.values()) <= set(contents(out).values())


def test_the_report_and_the_article_share_a_folder(out):
    for text in ("first", "second"):
        assert publish(out, "article", article_pdf=text) == []
        assert publish(out, "report", index_html=text) == []
    assert {contents(out)[name] for name in ("article.pdf", "index.html")} == {b"second"}
    assert len(contents(out)) == 4


ACTORS = st.sampled_from(["user", "forecast", "report", "article"])
NAMES = st.sets(st.sampled_from(["a_csv", "b_png", "c_html"]), min_size=1)


@given(steps=st.lists(st.tuples(ACTORS, NAMES), max_size=8))
def test_whatever_the_order_a_command_removes_only_its_own_files(tmp_path_factory, steps):
    out = tmp_path_factory.mktemp("shared") / "out"
    for step, (actor, names) in enumerate(steps):
        before = set(contents(out).values())
        texts = {name: f"{actor} {step} {name}" for name in names}
        if actor == "user":
            store.change_together({out / name.replace("_", "."): texts[name] for name in names})
            continue
        publish(out, actor, **texts)
        after = contents(out)
        lost = [text for text in before - set(after.values()) if not text.startswith(b"{")]
        assert all(text.startswith(actor.encode()) for text in lost)
        assert all(after[name.replace("_", ".")].decode() == texts[name] for name in names)


def test_a_submission_for_another_disease_is_kept(submit, out, capsys):
    submit(target="wk inc covid hosp")
    submit()
    assert [targets for targets, *_ in forecasts_in(out)] == [
        "wk inc covid hosp",
        "wk inc flu hosp",
    ]
    assert "the new one lacks ('wk inc covid hosp'" in capsys.readouterr().out
    assert set(pd.read_csv(out / SENT).target) == {"wk inc flu hosp"}


def test_a_submission_for_another_place_is_kept_and_a_smaller_one_is_replaced(submit, out):
    submit("--region=06")
    submit("--region=US")
    assert [places for _, *places in forecasts_in(out)] == [["06"], ["US"]]
    submit()
    assert [places for _, *places in forecasts_in(out)] == [["06"], ["06", "48", "US"]]


def test_a_run_without_a_submission_keeps_the_earlier_one(submit, run, out, tmp_path):
    submit()
    sent = (out / SENT).read_bytes()
    run(tmp_path / "cases.csv")
    assert (out / SENT).read_bytes() == sent and SENT in store.read_manifest(out)


@pytest.mark.parametrize("date", ["2026-01-03", "2026-01-10"])
def test_a_slow_run_keeps_what_a_second_run_submitted_meanwhile(submit, out, monkeypatch, date):
    meanwhile = {}

    def slow_notebook(home, staged, parameters):
        (staged / "forecast.csv").write_text("slow")
        submit("--all-regions", f"--date={date}")
        meanwhile.update({path: path.read_bytes() for path in out.glob("2026*")})

    monkeypatch.setattr("epilib.outbreak.command._run_notebook", slow_notebook)
    submit("--region=06")
    assert len(meanwhile) == 1 and set(meanwhile.values()) <= set(contents(out).values())
    assert (out / "forecast.csv").read_text() == "slow"


def test_runs_that_finish_together_publish_in_turn(out):
    def keep(earlier, new):
        time.sleep(0.002)  # long enough for another thread to cut in, if it could
        return "is a record"

    def work(number):
        with store.staging(out) as staged:
            (staged / f"{number}.csv").write_text(str(number))
            store.publish(staged, out, maker="forecast", reason_to_keep=keep)

    threads = [threading.Thread(target=work, args=[number]) for number in range(6)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    names = [f"{number}.csv" for number in range(6)]
    assert sorted(store.read_manifest(out)) == names
    assert sorted(os.listdir(out)) == [*names, "manifest.json"]


def test_a_staging_folder_is_cleared_once_its_run_is_killed_and_no_sooner(submit, out):
    program = (
        "import pathlib, sys; from epilib.compendium import store\n"
        "with store.staging(pathlib.Path(sys.argv[1])) as staged:\n"
        "    (staged / 'half.csv').touch(); print(flush=True); sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program, out], **pipes) as other:
        other.stdout.readline()
        submit()
        assert list(out.rglob("half.csv"))
        other.kill()
    submit()
    assert not list(out.glob(".*"))


@pytest.mark.parametrize(
    ("folder", "file", "hours", "is_cleared"),
    [
        (".staging-k3j_9xq2", "fan.png", 2, True),
        (".staging-k3j_9xq2", "fan.png", 0, False),
        (".staging-database", "patients.csv", 2, False),
        (".staging-mine", "fan.png", 2, False),
    ],
)
def test_a_releases_staging_folder_is_cleared_when_it_is_stale(
    out, folder, file, hours, is_cleared
):
    store.write_text(out / folder / file, "left")
    then = time.time() - 3600 * hours
    for path in (out / folder / file, out / folder):
        os.utime(path, (then, then))
    with store.staging(out):
        assert (out / folder).exists() != is_cleared


def test_a_staging_folder_is_as_open_as_any_other(out):
    with store.staging(out) as staged:
        assert staged.stat().st_mode == staged.parent.stat().st_mode == out.stat().st_mode
    assert not out.exists()
