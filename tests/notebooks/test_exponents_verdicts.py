"""In notebook 05, a parameter moves the figures and the recomputed numbers, and never a verdict."""

import json
from pathlib import Path

import pandas as pd

from epilib.compendium import processes

ROOT, NOTEBOOK = Path(__file__).parents[2], "05_multi_exponent"


def reproduction():
    """The notebook up to "Beyond the paper", where it has judged every claim."""
    document = json.loads((ROOT / "notebooks" / f"{NOTEBOOK}.ipynb").read_text("utf-8"))
    beyond = ["## Beyond the paper" in "".join(cell["source"]) for cell in document["cells"]]
    return json.dumps(document | {"cells": document["cells"][: beyond.index(True)]}).encode()


def test_parameters_move_the_numbers_and_no_verdict(tmp_path):
    ours = {"first_total": 1000, "incubation": 14, "last_day": "2020-06-05"}
    parameters = ours | {"output_dir": str(tmp_path)}
    job = processes.Job(NOTEBOOK, reproduction(), parameters, ROOT / "notebooks")
    (outcome,) = processes.execute([job])
    assert outcome.error is None

    folders = ROOT / "figures" / NOTEBOOK, tmp_path
    committed, rerun = (pd.read_csv(folder / "claims.csv", index_col="id") for folder in folders)
    judged = ["rule", "share", "verdict", "turns_on"]
    pd.testing.assert_frame_equal(rerun[judged], committed[judged])

    # Judged at one setting alone, each of these three would change sides.
    for claims, holds in (committed, False), (rerun, True):
        assert (claims.recomputed["exp-richards"] <= 75) == holds
        assert (claims.recomputed["exp-earlier"] >= 80) == holds
        assert (claims.recomputed["exp-best"] == 1) != holds
    moved = ["exp-belarus-m", "exp-stable", "exp-shift", "exp-w"]
    assert ((rerun.recomputed - committed.recomputed)[moved].abs() > 0.01).all()
    for figure in "fig3_belarus_total.csv", "fig4_italy_w.csv":
        assert (folders[0] / figure).read_bytes() != (folders[1] / figure).read_bytes()
