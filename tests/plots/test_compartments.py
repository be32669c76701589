"""The figures of the compartment models draw the numbers that they are given."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from epilib.models.seihdr import AS_RUN
from epilib.plots import compartments

TABLE = pd.DataFrame(
    {"reported": [1, 2], "first": [3, 4], "second": [6, 7], "low": [5, 6], "high": [8, 9]}
)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_each_panel_has_its_own_rows_and_the_band_belongs_to_the_line_before_it():
    figure = compartments.against_reports(pd.concat({"Z": TABLE, "A": 10 * TABLE}), "cases")
    assert [ax.get_title(loc="left") for ax in figure.axes] == ["Z", "A"]
    dots, first, second = figure.axes[1].lines
    assert [list(line.get_ydata()) for line in (dots, first)] == [[10, 20], [30, 40]]
    assert len({line.get_linestyle() for line in (dots, first, second)}) == 3

    (band,) = figure.axes[1].collections
    assert set(band.get_paths()[0].vertices[:, 1]) == {50, 60, 80, 90}
    assert plt.matplotlib.colors.same_color(band.get_facecolor()[0, :3], second.get_color())
    assert len(figure.legends[0].texts) == 4


def test_three_panels_are_refused():
    with pytest.raises(ValueError, match="one or two panels"):
        compartments.against_reports(pd.concat(dict.fromkeys("ABC", TABLE)), "cases")


def test_the_diagram_has_an_arrow_for_each_flow_of_the_equations_and_no_other():
    _, flows = compartments.seihdr_flows()
    between_groups = flows[(flows["from"].str.len() == 1) & (flows["to"].str.len() == 1)]
    arrows = set(between_groups["from"] + "→" + between_groups["to"])
    assert arrows == {"S→E", "E→I", *AS_RUN["Italy"].rates()}


def test_each_bar_lies_beside_its_label():
    table = pd.DataFrame({"China": [4, -2], "Italy": [1, -3]}, ["top", "bottom"])
    (ax,) = compartments.paired_bars(table, "%").axes
    labels = [label.get_text() for label in ax.get_yticklabels()]
    drawn = [(labels[int(np.round(bar.get_center()[1]))], bar.get_width()) for bar in ax.patches]
    assert drawn == [("top", 4), ("bottom", -2), ("top", 1), ("bottom", -3)]
    assert ax.yaxis_inverted()
