"""Where one region's forecast starts."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epilib import outbreak
from epilib.outbreak import series

GONE = np.nan


@pytest.mark.parametrize("freq", ["D", "7D"])
def test_a_sparse_county_starts_at_the_files_last_date(write, freq):
    file = write(
        {"county": [2, GONE, 1, GONE, GONE] * 6 + [GONE] * 40, "city": [50] * 70}, freq=freq
    )
    _, known, table, notes = outbreak.load(file, "county", None)
    assert set(table.reference_date) == {pd.Timestamp("2026-01-10")} and series.SPARSE in notes
    assert len(known) == 70 and known.iloc[-1] == 18 and table.value[11] < 1
    assert outbreak.load(file, "county", "2026-01-03").known.index[-1].day == 3


@pytest.mark.parametrize(
    "counts",
    [[300, GONE, 200] * 10, [2, GONE, 0] * 10, [2, 3, 1] * 10],
    ids=["large", "writes its zeros", "never missed a day"],
)
def test_other_silence_is_not_taken_for_no_cases_and_the_page_says_why(write, counts):
    file = write({"county": counts + [GONE] * 40, "city": [50] * 70}, freq="D")
    _, known, _, notes = outbreak.load(file, "county", None)
    assert known.index[-1] == pd.Timestamp("2025-12-01")
    assert "2025-12-01, where this region's reports end" in notes[0] and "2026-01-10" in notes[0]


@given(
    st.lists(st.integers(0, 6), min_size=20, max_size=80).filter(lambda c: np.count_nonzero(c) > 0)
)
def test_filling_in_gives_back_the_series_that_lost_its_zeros(counts):
    new = pd.Series(counts, pd.date_range("2025-03-03", periods=len(counts)), float)
    written = new.cumsum()[new > 0]
    written.attrs["file_dates"] = str(new.index[0].date()), str(new.index[-1].date())
    filled = series.with_zeros(written)
    assert filled.to_dict() == new.cumsum()[filled.index].to_dict()
    assert set(written.index) <= set(filled.index) and filled.index[-1] > new.index[-8]


def test_in_a_list_of_patients_silence_is_no_cases(tmp_path):
    days = pd.date_range("2025-01-01", periods=90)
    rows = [(day, "A") for day in days] + [(day, "B") for day in days[:20:3]]
    patients = pd.DataFrame(rows, columns=["date", "county"]).rename_axis("patient id")
    patients.to_csv(tmp_path / "list.csv")
    quiet, busy = (outbreak.load(tmp_path / "list.csv", county, None) for county in "BA")
    assert (quiet.known.index[-1], quiet.known.iloc[-1]) == (days[-1], 7)
    assert series.SPARSE in quiet.repairs and series.SPARSE not in busy.repairs
