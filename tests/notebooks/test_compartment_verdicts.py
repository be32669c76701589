"""Notebooks 01 and 02: the verdicts in brief are the computed ones, and no parameter moves them."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

from epilib.compendium import processes

ROOT = Path(__file__).parents[2]
SIR = "01_sir_belarus"
SEIHDR = "02_seihdr_china_italy"


def document_of(notebook):
    return json.loads((ROOT / "notebooks" / f"{notebook}.ipynb").read_text("utf-8"))


def claims_in(folder):
    return pd.read_csv(folder / "claims.csv", index_col="id")


@pytest.mark.parametrize("notebook", [SIR, SEIHDR])
def test_the_verdicts_in_brief_are_those_that_part_2_computed(notebook):
    text = "\n".join("".join(cell["source"]) for cell in document_of(notebook)["cells"])
    stated = re.findall(r"^\| \[.+\]\(#([\w-]+)\) \|.+\| \*\*(.+)\*\* \|$", text, re.MULTILINE)
    assert stated == list(claims_in(ROOT / "figures" / notebook).verdict.items())


@pytest.mark.parametrize(
    ("notebook", "parameters", "figure"),
    [
        # With this γ the curve ends below the reports, and the paper's claim would fail.
        (SIR, {"gamma": 0.117, "infected": 900, "country": "Holy See"}, "fig4_sir.csv"),
        # With this start hardly anyone dies, and the claim of small losses would hold.
        (SEIHDR, {"exposed_share": 1e-6, "infectious_share": 0, "days": 30}, "fig3_italy.csv"),
    ],
    ids=["01", "02"],
)
def test_parameters_move_the_figures_and_no_claim(notebook, parameters, figure, tmp_path):
    document = document_of(notebook)
    beyond = ["### Beyond the paper" in "".join(cell["source"]) for cell in document["cells"]]
    document["cells"] = document["cells"][: beyond.index(True)]
    parameters = parameters | {"output_dir": str(tmp_path)}
    job = processes.Job(notebook, json.dumps(document).encode(), parameters, ROOT / "notebooks")
    (outcome,) = processes.execute([job])
    assert outcome.error is None

    committed = ROOT / "figures" / notebook
    pd.testing.assert_frame_equal(claims_in(tmp_path), claims_in(committed), atol=1e-9)
    assert (tmp_path / figure).read_text("utf-8") != (committed / figure).read_text("utf-8")
