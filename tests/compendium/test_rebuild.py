"""What the runner starts, publishes, keeps and removes. test_kernels.py has the real kernels."""

import json
import shutil
import signal

import pytest

from epilib.compendium import CompendiumError, rebuild, store

WRITES = 'open(output_dir + "/{}", "w").close()'.format


def started(toy):
    return [line.split()[0] for line in toy.log if line.endswith(" started")]


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("start.txt", None, "start.txt is missing"),
        ("start.txt", "1001", "start.txt is altered"),
        ("SHA256SUMS", None, "SHA256SUMS is missing"),
    ],
)
def test_bad_data_stop_the_run_by_name_before_any_notebook_starts(quick_toy, file, text, message):
    (quick_toy.data / file).unlink()
    if text:
        quick_toy.write(f"data/{file}", text)
    before = quick_toy.contents()
    with pytest.raises(CompendiumError, match=message):
        quick_toy.run()
    assert quick_toy.log == []
    assert quick_toy.contents() == before


def test_the_overview_runs_last_and_sees_every_claim(quick_toy):
    claims = 'open(output_dir + "/claims.csv", "w").write("id,notebook,share,verdict\\nb,,,\\n")'
    quick_toy.notebook("02_more", claims)
    quick_toy.run()
    assert started(quick_toy) == ["02_more", "01_decay", "00_overview"]
    assert quick_toy.read("figures/claims.csv").split()[1:] == [
        "slow,01_decay,0.9,reproduced",
        "b,,,",
    ]
    assert "2 claims" in quick_toy.read("notebooks/00_overview.ipynb")


@pytest.mark.parametrize(
    ("only", "chosen"), [("02", ["02_more"]), ("2", ["02_more"]), ("02_m", ["02_more"]), ("00", [])]
)
def test_one_notebook_can_be_run_and_the_overview_follows_it(quick_toy, only, chosen):
    quick_toy.notebook("02_more", WRITES("more.csv"))
    quick_toy.run(only)
    assert started(quick_toy) == [*chosen, "00_overview"]
    assert (quick_toy.figures / "01_decay/decay.csv").exists()
    assert "01_decay" in quick_toy.read("figures/claims.csv")


def test_an_unknown_notebook_is_refused_with_the_choices(quick_toy):
    with pytest.raises(CompendiumError, match="No notebook starts with '7'.*01_decay"):
        quick_toy.run("7")


def test_a_folder_with_no_notebooks_is_refused(tmp_path):
    with pytest.raises(CompendiumError, match="holds no notebooks"):
        rebuild.run(tmp_path, tmp_path)


def test_a_failure_spares_the_other_notebooks_and_skips_the_overview(quick_toy):
    quick_toy.notebook("02_bad", WRITES("half.csv"), "1 / 0")
    quick_toy.pin("2000")
    with pytest.raises(CompendiumError, match="(?s)02_bad failed.*00_overview was not run"):
        quick_toy.run()
    assert started(quick_toy) == ["02_bad", "01_decay"]
    assert "0,2000" in quick_toy.read("figures/01_decay/decay.csv")
    assert not (quick_toy.figures / "02_bad").exists()


def test_the_failed_copy_goes_once_the_notebook_is_mended(quick_toy):
    quick_toy.edit("notebooks/01_decay.ipynb", "rate = 0.5", "rate = 1 / 0")
    with pytest.raises(CompendiumError, match="The failed copy is .*01_decay.ipynb"):
        quick_toy.run()
    assert (quick_toy.root / "failed/01_decay.ipynb").exists()
    quick_toy.edit("notebooks/01_decay.ipynb", "rate = 1 / 0", "rate = 0.5")
    quick_toy.run()
    assert not (quick_toy.root / "failed/01_decay.ipynb").exists()


def test_an_edit_made_during_the_run_is_not_overwritten(quick_toy):
    quick_toy.notebook("02_more", 'open("02_more.ipynb", "w").write("my edit")')
    with pytest.raises(CompendiumError, match="02_more was edited while it ran"):
        quick_toy.run()
    assert quick_toy.read("notebooks/02_more.ipynb") == "my edit"


def test_a_figure_that_is_no_longer_made_is_removed_and_a_users_file_never(quick_toy):
    mine = ["figures/01_decay/mine.png", "figures/01_decay/drafts/a.csv", "figures/mine.png"]
    for file in mine:
        quick_toy.write(file, "mine")
    quick_toy.run()
    quick_toy.edit("notebooks/01_decay.ipynb", "decay.png", "renamed.png")
    quick_toy.run()
    assert not (quick_toy.figures / "01_decay/decay.png").exists()
    assert (quick_toy.figures / "01_decay/renamed.png").exists()
    assert [quick_toy.read(file) for file in mine] == ["mine"] * 3


@pytest.mark.parametrize("mine", [[], ["mine.txt"]])
def test_a_renamed_notebook_leaves_only_the_users_files_in_its_old_folder(quick_toy, mine):
    for file in mine:
        quick_toy.write(f"figures/01_decay/{file}", "mine")
    notebooks = quick_toy.root / "notebooks"
    (notebooks / "01_decay.ipynb").rename(notebooks / "01_fall.ipynb")
    quick_toy.run()
    assert store.files_in(quick_toy.figures / "01_decay") == mine
    assert (quick_toy.figures / "01_decay").exists() == bool(mine)
    assert quick_toy.read("figures/claims.csv").count("slow") == 1


def test_a_users_copy_of_a_figure_folder_is_kept(quick_toy):
    shutil.copytree(quick_toy.figures / "01_decay", quick_toy.figures / "01_decay_before")
    before = quick_toy.contents()
    quick_toy.run()
    assert quick_toy.contents() == before


def test_a_folder_made_in_a_run_that_failed_still_goes_with_its_notebook(quick_toy):
    quick_toy.notebook("02_more", WRITES("more.csv"))
    quick_toy.notebook("03_bad", "1 / 0")
    with pytest.raises(CompendiumError):
        quick_toy.run()
    assert (quick_toy.figures / "02_more").exists()
    for name in ("02_more", "03_bad"):
        (quick_toy.root / "notebooks" / f"{name}.ipynb").unlink()
    quick_toy.run()
    assert not (quick_toy.figures / "02_more").exists()


def test_the_gathered_claims_go_with_the_last_claim(quick_toy):
    quick_toy.notebook("00_overview")
    quick_toy.notebook("01_decay")
    quick_toy.run()
    assert not (quick_toy.figures / "claims.csv").exists()


def test_a_claims_file_of_the_users_own_is_not_taken_for_ours(tmp_path):
    (tmp_path / "claims.csv").write_text("policy,amount\n")
    store.gather_claims(tmp_path, ["01_decay"])
    assert (tmp_path / "claims.csv").read_text() == "policy,amount\n"


def test_a_manifest_cannot_have_a_file_outside_its_folder_removed(quick_toy):
    quick_toy.write("figures/mine.txt", "mine")
    entries = {"../mine.txt": {}, str(quick_toy.figures / "mine.txt"): {}}
    quick_toy.write("figures/01_decay/manifest.json", json.dumps(entries))
    quick_toy.run()
    assert quick_toy.read("figures/mine.txt") == "mine"


def test_a_damaged_manifest_is_named_and_nothing_is_published(quick_toy):
    quick_toy.write("figures/01_decay/manifest.json", "<<<<<<< HEAD")
    quick_toy.pin("2000")
    before = quick_toy.contents()
    with pytest.raises(CompendiumError, match="01_decay.manifest.json is damaged"):
        quick_toy.run()
    assert quick_toy.contents() == before


@pytest.mark.parametrize("name", [n for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)])
def test_a_signal_while_publishing_waits_until_the_notebook_matches_its_figures(
    quick_toy, monkeypatch, name
):
    number, publish = getattr(signal, name), store.publish

    def publish_and_signal(*folders, **options):
        count = publish(*folders, **options)
        signal.raise_signal(number)
        return count

    monkeypatch.setattr(store, "publish", publish_and_signal)
    quick_toy.edit("notebooks/01_decay.ipynb", "range(3)", "range(77)")
    handler = signal.signal(number, signal.default_int_handler)  # as the command line sets it
    try:
        with pytest.raises(KeyboardInterrupt):
            quick_toy.run()
    finally:
        signal.signal(number, handler)
    assert "\n76," in quick_toy.read("figures/01_decay/decay.csv")
    assert "Days: 77" in quick_toy.read("notebooks/01_decay.ipynb")


def test_seeding_a_folder_copies_the_notebooks_and_keeps_one_that_was_changed(quick_toy, tmp_path):
    out, log = tmp_path / "out" / "notebooks", []
    rebuild.seed(out.parent, quick_toy.root, log.append)
    changed = (out / "01_decay.ipynb").read_text().replace("rate = 0.5", "rate = 0.7")
    (out / "01_decay.ipynb").write_text(changed)
    rebuild.seed(out.parent, quick_toy.root, log.append)
    assert (out / "00_overview.ipynb").read_text() == quick_toy.read("notebooks/00_overview.ipynb")
    assert "rate = 0.7" in (out / "01_decay.ipynb").read_text()
    assert len(log) == 1 and "as they are: 01_decay.ipynb. Delete" in log[0]


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("figures/01_decay/decay.csv", "mine"),
        ("figures/01_decay/manifest.json", '{"mine.txt": {"file": "a"}}'),
        ("figures/manifest.json", '{"mine.txt": {"title": "a"}}'),
        ("figures/manifest.json", '{"mine": {"file": "a"}}'),
        ("figures/claims.csv", "policy,amount\n"),
    ],
)
def test_a_file_in_the_way_of_the_figures_is_moved_aside(quick_toy, file, text):
    shutil.rmtree(quick_toy.figures)
    theirs = {file: text, "figures/01_decay/mine.txt": "also mine"}
    for name, content in theirs.items():
        quick_toy.write(name, content)
    quick_toy.run()
    quick_toy.run()
    stem, ending = file.split(".")
    assert quick_toy.read(f"{stem}.set-aside-1.{ending}") == text != quick_toy.read(file)
    assert quick_toy.read("figures/01_decay/mine.txt") == "also mine"
    assert sum("moved aside" in line for line in quick_toy.log) == 1


def test_a_failed_copy_that_was_edited_is_never_lost(quick_toy):
    quick_toy.notebook("02_bad", "1 / 0")
    for _ in range(2):
        with pytest.raises(rebuild.NotebooksFailedError):
            quick_toy.run()
        quick_toy.edit("failed/02_bad.ipynb", "1 / 0", "my_attempt()")
    quick_toy.notebook("02_bad", "1 / 1")
    quick_toy.run()
    assert store.files_in(quick_toy.root / "failed") == ["02_bad.ipynb", "02_bad.set-aside-1.ipynb"]
