"""In notebook 05, a parameter moves the figures and the recomputed numbers, and never a verdict."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

from epilib.compendium import processes

ROOT = Path(__file__).parents[2]
NOTEBOOK = "05_multi_exponent"
COMMITTED = ROOT / "figures" / NOTEBOOK
DOCUMENT = json.loads((ROOT / "notebooks" / f"{NOTEBOOK}.ipynb").read_text("utf-8"))
SOURCES = ["".join(cell["source"]) for cell in DOCUMENT["cells"]]


def claims_in(folder):
    return pd.read_csv(folder / "claims.csv", index_col="id")


def cell_with(heading):
    (position,) = [i for i, source in enumerate(SOURCES) if f"# {heading}" in source]
    return position


def test_the_verdicts_in_brief_are_the_computed_ones():
    stated = {}
    for row in SOURCES[cell_with("The verdicts in brief")].splitlines():
        for claim in re.findall(r"\(#(exp-[a-z-]+)\)", row):
            stated[claim] = row.split("|")[-2].strip()
    assert stated == claims_in(COMMITTED).verdict.to_dict()


def test_the_recomputed_numbers_for_belarus_are_within_one_percent_of_the_print():
    claims = claims_in(COMMITTED).loc[["exp-belarus-m", "exp-belarus-slow", "exp-belarus-fast"]]
    assert claims.recomputed.tolist() == pytest.approx([71_721, 0.0485, 0.17], rel=0.01)


def test_parameters_move_the_numbers_and_no_verdict(tmp_path):
    through_the_claims = DOCUMENT["cells"][: cell_with("Is the recovered setting a rule")]
    notebook = json.dumps(DOCUMENT | {"cells": through_the_claims}).encode()
    parameters = {"first_total": 1000, "incubation": 14, "last_day": "2020-06-05"}
    parameters |= {"country": "Poland", "output_dir": str(tmp_path)}
    (outcome,) = processes.execute(
        [processes.Job(NOTEBOOK, notebook, parameters, ROOT / "notebooks")]
    )
    assert outcome.error is None

    committed = claims_in(COMMITTED)
    rerun = claims_in(tmp_path)
    judged = ["rule", "share", "verdict", "turns_on"]
    pd.testing.assert_frame_equal(rerun[judged], committed[judged])

    # Judged at one setting alone, each of these would change sides.
    for claims, holds in (committed, False), (rerun, True):
        assert (claims.recomputed["exp-earlier"] >= 80) == holds
        assert (claims.recomputed["exp-best"] == 1) != holds
    moved = ["exp-belarus-m", "exp-stable", "exp-shift-largest", "exp-w"]
    assert ((rerun.recomputed - committed.recomputed)[moved].abs() > 0.01).all()
    for figure in "fig3_belarus_total.csv", "fig4_italy_w.csv":
        assert (COMMITTED / figure).read_bytes() != (tmp_path / figure).read_bytes()
