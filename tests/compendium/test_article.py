"""The article is typeset from the committed results, and from nothing else."""

import re
import shutil
from pathlib import Path

import pytest

from epilib.compendium import CompendiumError, article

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


def test_it_has_6_to_12_pages_and_changes_only_when_a_result_does(root):
    first = article.build(root, SOURCE).read_bytes()
    assert 6 <= len(re.findall(rb"/Type\s*/Page\b", first)) <= 12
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
