"""What `verify` compares with, and which changes fail it. test_kernels.py runs it for real."""

import os
import shutil
import subprocess

import pytest

from epilib.compendium import CompendiumError

NOTEBOOK, TABLE = "notebooks/01_decay.ipynb", "figures/01_decay/decay.csv"
CLAIMS = "figures/01_decay/claims.csv"


@pytest.fixture(autouse=True)
def none_of_the_users_git(monkeypatch, tmp_path):
    for name in [name for name in os.environ if name.startswith("GIT_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(tmp_path.parent))


def git(folder, *arguments):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    return subprocess.check_output(["git", *identity, *arguments], cwd=folder, text=True).strip()


def commit(folder, path="."):
    git(folder, "init", "-q", "-b", "main")
    git(folder, "add", path)
    git(folder, "commit", "-qm", "Add the results")
    return git(folder, "rev-parse", "--short", "HEAD")


def verified(toy):
    toy.verify()
    return toy.log[-1].startswith("Verified")


def differences(toy, shipped=None):
    """The lines that name a difference, from a verification that must fail and change nothing."""
    before = toy.contents()
    with pytest.raises(CompendiumError, match="Not verified"):
        toy.verify(shipped)
    assert toy.contents() == before
    return [line.strip() for line in toy.log if line.startswith(" ")]


def test_without_git_it_compares_with_the_disk_and_states_its_terms(quick_toy, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert verified(quick_toy)
    assert "the files on disk" in quick_toy.log[0]
    assert "Images are not compared" in quick_toy.log[1]
    assert "0.01%" in quick_toy.log[1] and "2 points" in quick_toy.log[1]


@pytest.mark.parametrize("top", [".", ".."], ids=["a repository", "a folder of one"])
def test_with_git_it_compares_with_head_and_leaves_even_git_untouched(quick_toy, top):
    head = commit(quick_toy.root / top)
    os.utime(quick_toy.root / TABLE, (0, 0))  # a plain `git status` would now rewrite the index
    before = quick_toy.contents()
    assert verified(quick_toy)
    assert quick_toy.log[0].endswith(f"git's HEAD ({head}).")
    assert quick_toy.contents() == before


def test_in_a_repository_that_does_not_hold_the_results_it_compares_with_the_disk(quick_toy):
    commit(quick_toy.root, "data")
    assert verified(quick_toy)
    assert "the files on disk" in quick_toy.log[0]


def test_it_says_so_when_the_figures_on_disk_are_not_the_ones_compared(quick_toy):
    commit(quick_toy.root)
    quick_toy.edit(TABLE, "606.53066", "700")
    assert verified(quick_toy)
    assert "not the changed figures/ on disk" in quick_toy.log[0]


def test_running_the_figures_again_does_not_hide_a_wrong_commit(quick_toy):
    quick_toy.edit(TABLE, "606.53066", "700")
    commit(quick_toy.root)
    quick_toy.run()
    [line] = differences(quick_toy)
    assert "was '700'" in line


def test_a_result_edited_by_a_thousandth_is_named_with_its_column_and_size(quick_toy):
    quick_toy.edit(TABLE, "606.53066", "607.13780")
    assert differences(quick_toy) == [
        f"{TABLE}: column 'people' differs in 1 of 3 rows; "
        "at 1 it was '607.13780' and is now '606.53066', 0.1% apart"
    ]
    assert "DIFFERS 01_decay (5 files)" in quick_toy.log
    assert "same    00_overview (2 files)" in quick_toy.log


@pytest.mark.parametrize("file", [CLAIMS, "figures/claims.csv"])
def test_an_edited_verdict_fails(quick_toy, file):
    quick_toy.edit(file, "reproduced", "sensitive")
    [line] = differences(quick_toy)
    assert line.startswith(f"{file}: column 'verdict'")
    assert "at slow it was 'sensitive' and is now 'reproduced'" in line


def test_a_changed_parameter_fails(quick_toy):
    quick_toy.edit(NOTEBOOK, "rate = 0.5", "rate = 0.55")
    [line] = differences(quick_toy)
    assert line.startswith(f"{TABLE}: column 'people'") and line.endswith("9.52% apart")


def test_a_claim_that_is_not_reproduced_is_no_failure_but_a_changed_verdict_is(quick_toy):
    quick_toy.edit(NOTEBOOK, "rate < 1", "rate > 1")
    files = [line.partition(":")[0] for line in differences(quick_toy)]
    assert files == [CLAIMS, NOTEBOOK, "figures/claims.csv"]
    quick_toy.run()
    assert "not reproduced" in quick_toy.read(CLAIMS)
    assert verified(quick_toy)


def test_a_changed_input_fails_by_its_checksum(quick_toy):
    quick_toy.write("data/start.txt", "1001")
    with pytest.raises(CompendiumError, match="start.txt is altered"):
        quick_toy.verify()


def test_a_changed_input_with_a_new_checksum_fails_by_its_results(quick_toy):
    quick_toy.pin("1001")
    [line] = differences(quick_toy)
    assert line.startswith(f"{TABLE}: column 'people' differs in 3 of 3 rows")
    assert line.endswith("0.0999% apart")


@pytest.mark.parametrize("file", [TABLE, "figures/01_decay/decay.png", "figures/claims.csv"])
def test_a_missing_file_fails(quick_toy, file):
    (quick_toy.root / file).unlink()
    assert differences(quick_toy) == [f"{file}: is made now, but is not committed"]


@pytest.mark.parametrize("file", ["figures/01_decay/extra.csv", "figures/09_gone/a.png"])
def test_an_added_file_fails(quick_toy, file):
    quick_toy.write(file, "extra")
    assert differences(quick_toy) == [f"{file}: is committed, but nothing makes it now"]


def test_other_images_pdfs_and_hidden_files_do_not_fail_it(quick_toy):
    for file in ("decay.png", "decay.pdf", ".DS_Store"):
        quick_toy.write(f"figures/01_decay/{file}", "from another machine")
    assert verified(quick_toy)


def test_a_share_may_move_by_two_points_and_no_more(quick_toy):
    quick_toy.edit(CLAIMS, "0.9,", "0.92,")
    assert verified(quick_toy)
    quick_toy.edit(CLAIMS, "0.92,", "0.925,")
    [line] = differences(quick_toy)
    assert line.startswith(f"{CLAIMS}: column 'share'")


def test_a_table_published_rounded_may_move_in_its_last_place(quick_toy):
    quick_toy.notebook(
        "02_rounded",
        """open(output_dir + "/fit.csv", "w").write("K\\n2.5\\n")""",
        """open(output_dir + "/manifest.json", "w").write('{"fit.csv": {"decimals": 1}}')""",
    )
    quick_toy.run()
    quick_toy.edit("figures/02_rounded/fit.csv", "2.5", "2.6")
    assert verified(quick_toy)
    quick_toy.edit("figures/02_rounded/fit.csv", "2.6", "2.7")
    [line] = differences(quick_toy)
    assert "column 'K'" in line


def test_a_shipped_table_is_compared_with_the_one_made_afresh(quick_toy):
    shipped = {"01_decay/decay.csv": quick_toy.root / "ours.csv"}
    quick_toy.write("ours.csv", quick_toy.read(TABLE))
    quick_toy.verify(shipped)
    quick_toy.edit("ours.csv", "1000", "900")
    [line] = differences(quick_toy, shipped)
    assert line.startswith("shipped ours.csv: column 'people'")


def test_a_notebook_that_fails_is_named_with_its_error_and_no_vanished_copy(quick_toy):
    quick_toy.notebook("01_decay", 'open(output_dir + "/absent.csv")')
    with pytest.raises(CompendiumError, match="01_decay failed in .*absent.csv") as failure:
        quick_toy.verify()
    assert "failed copy" not in str(failure.value)
    assert not (quick_toy.root / "failed").exists()
