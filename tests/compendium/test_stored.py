"""What users stored still opens. `version_1` and `version_2` are parts of `--out` folders."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import epilib
from epilib.compendium import rebuild, report, store
from epilib.compendium.compare import compare_tables
from epilib.datasets.pinned import johns_hopkins

STORED = Path(__file__).with_name("version_1")
NOTEBOOKS = ["01_sir_belarus", "04_baroyan_rvachev"]


@pytest.fixture
def out(tmp_path):
    return shutil.copytree(STORED, tmp_path / "out")


def read(path):
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def test_old_claims_are_joined_to_the_bytes_that_they_were(out):
    (out / "figures/claims.csv").unlink()
    store.gather_claims(out / "figures", NOTEBOOKS)
    assert (out / "figures/claims.csv").read_bytes() == (STORED / "figures/claims.csv").read_bytes()


@pytest.mark.parametrize("rerun", NOTEBOOKS)
def test_old_and_new_claims_are_joined_whole_whichever_notebook_is_rerun(out, rerun):
    table, turns_on = out / "figures" / rerun / "claims.csv", "lag: 0% at 7, 50% at 14"
    read(table).assign(turns_on=turns_on).to_csv(table, index=False)
    store.gather_claims(out / "figures", NOTEBOOKS)
    expected = read(STORED / "figures/claims.csv")
    expected["turns_on"] = [turns_on * (notebook == rerun) for notebook in expected.notebook]
    pd.testing.assert_frame_equal(read(out / "figures/claims.csv"), expected)


def test_old_claims_are_verified_in_the_columns_that_they_have(out):
    old, new = STORED / "figures/claims.csv", out / "figures/claims.csv"
    read(old).assign(turns_on="lag", measure="days").to_csv(new, index=False)
    assert compare_tables(old, new) == []
    assert "the columns were" in compare_tables(new, old)[0]
    read(old).assign(turns_on="lag", verdict="misprint").to_csv(new, index=False)
    assert "column 'verdict'" in compare_tables(old, new)[0]


def test_an_old_manifest_is_read_whole_and_says_what_a_new_run_may_remove(out, tmp_path):
    folder, staged = out / "figures/07_your_outbreak", tmp_path / "staged"
    assert store.read_manifest(folder) == json.loads((folder / "manifest.json").read_bytes())
    store.change_together({staged / "new.csv": "new", folder / "mine.csv": "mine"})
    store.publish(staged, folder)
    assert store.files_in(folder) == ["manifest.json", "mine.csv", "new.csv"]


def test_an_old_notebook_is_kept_and_makes_a_report_with_its_claims(out):
    old, log = out / "notebooks/04_baroyan_rvachev.ipynb", []
    page = report.build(out).read_text("utf-8")
    claims = store.read_claims(out / "figures" / old.stem)
    assert claims and all(f'id="{claim["id"]}"' in page for claim in claims)
    rebuild.seed(out, Path(__file__).parents[2], log.append)
    assert old.read_bytes() == (STORED / "notebooks" / old.name).read_bytes()


def test_an_old_forecast_lines_up_with_todays_row_for_row():
    dates = ["reference_date", "target_end_date"]
    old = pd.read_csv(STORED / "figures/07_your_outbreak/forecast.csv", parse_dates=dates)
    new = epilib.forecast(johns_hopkins().India[:"2021-06-19"])
    assert list(new) == list(old)
    for column in old.columns.drop("value"):
        assert new[column].tolist() == old[column].tolist(), column


def test_the_second_releases_claims_join_todays_whole_and_gain_an_empty_measure(tmp_path):
    figures = shutil.copytree(STORED.with_name("version_2") / "figures", tmp_path / "figures")
    old = read(figures / "03_delay_model/claims.csv")
    assert old.columns[-1] == "turns_on" and (old.turns_on != "").any()
    rerun = figures / "01_sir_belarus/claims.csv"
    stored = shutil.copy(rerun, tmp_path / "claims.csv")
    read(rerun).assign(measure="days").to_csv(rerun, index=False)
    assert compare_tables(stored, rerun) == []

    store.gather_claims(figures, ["01_sir_belarus", "03_delay_model"])
    joined = read(figures / "claims.csv").query("notebook == '03_delay_model'")
    pd.testing.assert_frame_equal(joined.reset_index(drop=True), old.assign(measure=""))
