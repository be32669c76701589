"""The article is typeset from the committed results, and from nothing else."""

import re
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from epilib.compendium import CompendiumError, article, store

pytest.importorskip("typst")
ROOT = Path(__file__).parents[2]
SOURCE = ROOT / "docs" / "article"


@pytest.fixture
def root(tmp_path):
    shutil.copytree(ROOT / "figures", tmp_path / "figures", ignore=shutil.ignore_patterns("*.pdf"))
    return tmp_path


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


def test_it_has_10_to_20_pages_and_changes_only_when_a_result_does(root):
    first = article.build(root, SOURCE).read_bytes()
    assert 10 <= len(re.findall(rb"/Type\s*/Page\b", first)) <= 20
    assert article.build(root, SOURCE).read_bytes() == first
    edit(root / "figures" / "claims.csv", ",reproduced,", ",misprint,")
    assert article.build(root, SOURCE).read_bytes() != first


@pytest.mark.parametrize(
    "name", ["claims.csv", "06_backtest/leaderboard.csv", "06_backtest/final_size_profile.png"]
)
def test_a_missing_file_is_an_error_that_names_it(root, name):
    (root / "figures" / name).unlink()
    with pytest.raises(CompendiumError, match=Path(name).name):
        article.build(root, SOURCE)
    assert not (root / "report").exists()


def test_a_missing_claim_is_an_error_that_names_it(root):
    edit(root / "figures" / "claims.csv", "br-reduction,", "br-other,")
    with pytest.raises(CompendiumError, match="br-reduction"):
        article.build(root, SOURCE)


def test_a_finding_that_no_longer_holds_stops_the_text_that_states_it(root):
    findings = pd.read_csv(root / "figures" / store.FINDINGS, index_col="id")
    findings.loc["exp-rule", "holds"] = False
    findings.to_csv(root / "figures" / store.FINDINGS)
    with pytest.raises(CompendiumError, match="exp-rule"):
        article.build(root, SOURCE)


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_it_names_the_commit_that_it_is_built_from(tmp_path):
    def git(*arguments):
        identity = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
        return subprocess.check_output(["git", *identity, *arguments], cwd=tmp_path, text=True)

    notebook = tmp_path / "notebooks" / "00_overview.ipynb"
    store.write_text(notebook, "{}")
    assert "no commit" in article._origin(tmp_path)
    git("init", "-q")
    git("add", ".")
    git("commit", "-qm", "Add a notebook")
    assert article._origin(tmp_path).endswith(git("rev-parse", "--short", "HEAD").strip())
    notebook.write_text("[]")
    assert "uncommitted changes" in article._origin(tmp_path)
