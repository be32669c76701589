"""What the documents and the committed results promise of each other."""

import csv
import json
import re
import runpy
from pathlib import Path

import pandas as pd
import pytest
import yaml

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))
PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), ROOT / "data" / "README.md"]


def cells(notebook):
    return json.loads(notebook.read_text("utf-8"))["cells"]


def test_the_readme_and_the_codecheck_manifest_are_in_step_with_the_results():
    for path, text in runpy.run_path(str(ROOT / "scripts" / "sync.py"))["in_step"](ROOT).items():
        assert path.read_text("utf-8") == text, f"{path.name} is out of date: run `make sync`"
    manifest = yaml.safe_load((ROOT / "codecheck.yml").read_text("utf-8"))["manifest"]
    assert manifest and all((ROOT / entry["file"]).is_file() for entry in manifest)


def test_the_readmes_scores_are_the_back_tests():
    folder, readme = ROOT / "figures" / "06_backtest", (ROOT / "README.md").read_text("utf-8")
    first = pd.read_csv(folder / "leaderboard.csv", index_col=0)
    later = pd.read_csv(folder / "later_waves.csv", index_col=[0, 1]).loc["default", "all"]
    theirs = first.pooled[["sir", "delay", "exponents", "logistic", "richards"]]
    assert f"{theirs.min():.2f} to {theirs.max():.2f}" in readme
    for scores in (first.loc["default"], later):
        assert f"| {scores.pooled:.2f} | {scores['95% coverage']:.2f} |" in readme


def test_the_readmes_scores_on_other_diseases_are_notebook_09s():
    folder, readme = ROOT / "figures" / "09_any_disease", (ROOT / "README.md").read_text("utf-8")
    means = pd.read_csv(folder / "summary.csv", index_col="role").default
    sets = pd.read_csv(folder / "by_disease.csv").query("~set.str.startswith('COVID')")
    for role, coverage in sets.groupby("role").coverage:
        assert f"| {means[role]:.2f} | {coverage.min():.2f} to {coverage.max():.2f} |" in readme


def test_the_back_test_bears_out_when_notebook_07_gives_a_peak_and_a_final_size():
    stages = pd.read_csv(ROOT / "figures" / "06_backtest" / "stages.csv")
    known = stages[["the peak stood, %", "final size within 25%, %"]].min(axis=1) >= 80
    assert known.tolist() == [False, False, False, True]


def test_every_claim_is_whole_and_has_its_own_id():
    with open(ROOT / "figures" / "claims.csv", encoding="utf-8", newline="") as file:
        claims = list(csv.DictReader(file))
    assert " ".join(claims[0]) == (
        "id notebook source claim printed recomputed rule share verdict note turns_on measure"
    )
    assert len({claim["id"] for claim in claims}) == len(claims) >= 64
    assert all(c[column] for c in claims for column in ("source", "claim", "rule", "note"))


def test_the_papers_17_figures_are_there_with_their_numbers():
    images = [path for path in ROOT.glob("figures/*/*.png") if re.search(r"fig\d_", path.name)]
    assert len(images) == 17 and all(path.with_suffix(".csv").exists() for path in images)


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_saved_whole_and_clean_and_writes_to_scratch(notebook):
    code = [cell for cell in cells(notebook) if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    outputs = [output for cell in code for output in cell["outputs"]]
    assert not [o for o in outputs if o["output_type"] == "error" or o.get("name") == "stderr"]
    (parameters,) = (cell for cell in code if "parameters" in cell["metadata"].get("tags", []))
    assert f'output_dir = "scratch/{notebook.stem}"' in parameters["source"]


@pytest.mark.parametrize("page", PAGES, ids=lambda path: str(path.relative_to(ROOT)))
def test_the_documents_link_to_files_that_exist(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
