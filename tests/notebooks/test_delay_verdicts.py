"""In notebooks 03 and 04, a parameter moves the recomputed numbers and never a verdict."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

from epilib.compendium import processes

ROOT = Path(__file__).parents[2]


def reproduction(notebook):
    """The notebook up to "Beyond the paper", where it has judged every claim."""
    document = json.loads((ROOT / "notebooks" / f"{notebook}.ipynb").read_text("utf-8"))
    beyond = ["## Beyond the paper" in "".join(cell["source"]) for cell in document["cells"]]
    return json.dumps(document | {"cells": document["cells"][: beyond.index(True)]}).encode()


@pytest.mark.parametrize(
    ("notebook", "parameters", "must_move"),
    [
        # At this setting, Italy's forecast would fail its rule.
        (
            "03_delay_model",
            {
                "lag": 9,
                "window": "whole wave",
                "abstract_window": 14,
                "incubation": 2,
                "country": "Samoa",
            },
            ["delay-rates", "delay-linear", "delay-forecast-italy", "delay-august"],
        ),
        (
            "04_baroyan_rvachev",
            {"rho": 2000, "alpha": 0.9, "T": 4, "days": 30},
            ["br-continuous", "br-compensation"],
        ),
    ],
    ids=["03", "04"],
)
def test_parameters_move_the_numbers_and_no_verdict(notebook, parameters, must_move, tmp_path):
    parameters = parameters | {"output_dir": str(tmp_path)}
    job = processes.Job(notebook, reproduction(notebook), parameters, ROOT / "notebooks")
    (outcome,) = processes.execute([job])
    assert outcome.error is None

    folders = ROOT / "figures" / notebook, tmp_path
    committed, rerun = (pd.read_csv(folder / "claims.csv", index_col="id") for folder in folders)
    judged = ["rule", "share", "verdict", "turns_on"]
    pd.testing.assert_frame_equal(rerun[judged], committed[judged])
    assert ((rerun.recomputed - committed.recomputed)[must_move].abs() > 1e-3).all()


@pytest.mark.parametrize("notebook", ["03_delay_model", "04_baroyan_rvachev"])
def test_the_verdicts_in_brief_are_the_computed_ones(notebook):
    document = json.loads((ROOT / "notebooks" / f"{notebook}.ipynb").read_text("utf-8"))
    text = "\n".join("".join(cell["source"]) for cell in document["cells"])
    stated = dict(re.findall(r"^\| \[.*\]\(#([\w-]+)\) \| ([a-z ]+) \|$", text, re.MULTILINE))
    computed = pd.read_csv(ROOT / "figures" / notebook / "claims.csv", index_col="id")
    assert stated == computed.verdict.to_dict()
