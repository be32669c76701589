"""The template works as docs/adding-a-paper.md says."""

import shutil
from pathlib import Path

from epilib.compendium import rebuild, store

ROOT = Path(__file__).parents[2]


def test_a_copy_of_the_template_runs_and_joins_the_claims_and_the_overview(tmp_path):
    shutil.copytree(ROOT / "figures", tmp_path / "figures")
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    template = (ROOT / "docs" / "template.ipynb").read_text("utf-8")
    notebook = tmp_path / "notebooks" / "99_mine.ipynb"
    notebook.write_text(template.replace("10_template", notebook.stem), "utf-8")

    rebuild.run(tmp_path, ROOT / "data", only="99", log=lambda line: None)

    *earlier, added = store.read_claims(tmp_path / "figures")
    assert earlier == store.read_claims(ROOT / "figures")
    assert added["notebook"] == "99_mine" and added["measure"]
    assert "99_mine" in (tmp_path / "figures/00_overview/verdicts.csv").read_text("utf-8")
