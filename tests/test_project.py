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
PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), ROOT / "data" / "README.md"]


def cells(notebook):
    return json.loads(notebook.read_text("utf-8"))["cells"]


def test_the_readme_and_the_codecheck_manifest_are_in_step_with_the_results():
    for path, text in runpy.run_path(str(ROOT / "scripts" / "sync.py"))["in_step"](ROOT).items():
        assert path.read_text("utf-8") == text, f"{path.name} is out of date: run `make sync`"
    manifest = yaml.safe_load((ROOT / "codecheck.yml").read_text("utf-8"))["manifest"]
    assert manifest and all((ROOT / entry["file"]).is_file() for entry in manifest)


def results(name, **options):
    return pd.read_csv(ROOT / "figures" / f"{name}.csv", **options)


def test_the_readmes_links_lead_to_claims_and_findings_and_quote_their_values():
    readme = (ROOT / "README.md").read_text("utf-8")
    findings = results("findings", index_col="id")
    notebooks = pd.concat([results("claims", index_col="id"), findings]).notebook
    links = re.findall(r"\[([^\]]+)\]\(notebooks/(\w+)\.ipynb#([\w-]+)\)", readme)
    assert len(links) > 10
    for text, notebook, id in links:
        assert notebooks[id] == notebook
        quoted = re.search(r"\d+(\.\d+)?", text)
        if quoted and id in findings.index:
            values = findings.loc[id, ["value", "control_value"]].astype(float).round(2)
            assert float(quoted[0]) in values.tolist(), id


def test_the_readmes_other_numbers_are_the_notebooks():
    readme = (ROOT / "README.md").read_text("utf-8")
    control = results("findings", index_col="id").control_value
    claims = results("claims", index_col="id")
    later = results("06_backtest/later_waves", index_col=[0, 1]).loc["default", "all"]
    measles = results("09_any_disease/summary", index_col="role").loc["test"]
    origin = results("06_backtest/models", index_col="model").origin
    board = results("06_backtest/leaderboard", index_col="model")
    theirs = board.pooled[origin.index[origin == "the paper's"]]
    for phrase in [
        f"for {claims.recomputed['sir-short-term']:.0f} days",
        f"Three weeks after the peak, {control['size-unknown-before-peak']:.0f}% do",
        f"steady fall [scores {control['papers-beat-a-steady-fall']:.2f}]",
        f"against {control['steps-fit-the-cases']:.0f}% with",
        f"{later['pooled low']:.2f} to {later['pooled high']:.2f}",
        f"{measles.low:.2f} to {measles.high:.2f}, from {measles.forecasts:,.0f} forecasts",
        f"scores {control['default-beats-baseline-covid']:.2f} and {measles['damped trend']:.2f}",
        f"A straight line lasts {control['sir-outlasts-a-line']:.0f}",
        f"scores of {theirs.min():.2f} to {theirs.max():.2f}",
    ]:
        assert phrase in readme


def test_every_finding_has_a_control_and_the_overview_lacks_nothing():
    findings = results("findings")
    assert " ".join(findings) == "id notebook finding measure value control control_value holds"
    assert findings.id.is_unique and len(findings) >= 6 and findings.notna().all(axis=None)
    shown = json.dumps(cells(ROOT / "notebooks" / "00_overview.ipynb"))
    assert "to see `" not in shown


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
    assert len({claim["id"] for claim in claims}) == len(claims) >= 67
    assert all(
        c[column] for c in claims for column in ("source", "claim", "rule", "note", "measure")
    )


def test_the_five_papers_17_figures_are_there_with_their_numbers():
    images = [
        path for path in ROOT.glob("figures/0[1-5]_*/*.png") if re.search(r"fig\d_", path.name)
    ]
    assert len(images) == 17 and all(path.with_suffix(".csv").exists() for path in images)


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_saved_whole_and_clean_and_writes_to_scratch(notebook):
    code = [cell for cell in cells(notebook) if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    outputs = [output for cell in code for output in cell["outputs"]]
    assert not [o for o in outputs if o["output_type"] == "error" or o.get("name") == "stderr"]
    (parameters,) = (cell for cell in code if "parameters" in cell["metadata"].get("tags", []))
    assert f'output_dir = "scratch/{notebook.stem}"' in "".join(parameters["source"])


@pytest.mark.parametrize("page", PAGES, ids=lambda path: str(path.relative_to(ROOT)))
def test_the_documents_link_to_files_that_exist(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
